//! How a plan stands for XML nodes: which row holds a node, its key, and the joins between nodes.
//!
//! Everything here is a function of the layout alone. Read `node_set.rs` first, then `node.rs`.

mod joins;
mod keys;
mod node;
mod node_set;
mod row;
mod step_test;

pub use joins::{parent_join, range_join};
pub use keys::{NodeKey, order_keys, order_keys_of_branch};
pub use node::{Element, Node, Part};
pub use node_set::{Branch, NodeSet, extend, group_by, only, sorted};
pub use row::{DOCUMENT_KIND, Row, heads};
pub use step_test::StepTest;
