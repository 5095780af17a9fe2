//! Reads the documents in parallel, and counts the nodes on each path.
//!
//! Files go in, and a [`Profile`](super::Profile) comes out. Read `gather.rs` first. It gives each batch of files to a
//! collector (`collector.rs`), and merges the trees of paths (`tree.rs`) that those build.

mod collector;
mod gather;
mod siblings;
mod subtree_sizes;
mod tree;

pub(super) use subtree_sizes::LEVELS_AROUND;
pub use tree::MAX_PATHS;
