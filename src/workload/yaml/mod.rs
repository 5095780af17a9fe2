//! Reads YAML with `serde_yaml`.
//!
//! The text of a file goes in. A tree of [`Node`]s comes out, with aliases and merge keys resolved. Each node
//! knows its line and column, and each scalar keeps its spelling. Read `node.rs` first, then `tree.rs`.

mod node;
mod syntax;
mod tree;

pub(super) use node::{Content, Node, Source, Style};

/// A workload nests five deep.
const MAX_NESTING: usize = 32;

/// The number of nodes once aliases are expanded. A few lines of aliases can stand for billions.
const MAX_NODES: usize = 2_000_000;

/// The bytes of text once aliases are expanded.
const MAX_TEXT_BYTES: usize = 256_000_000;

const TOO_LARGE: &str = "the YAML is too deep, or with its aliases too large, to be a workload";
