//! Turns a document into rows.
//!
//! XML events go in, and batches of rows come out. Read `layout.rs` first: it numbers the nodes and finds each one's
//! slot. `document.rs` runs it for a layout and each redundant copy, and `deriver.rs` computes the derived columns.

mod approximations;
mod deriver;
mod document;
mod general_use;
mod layout;
mod node_rows;
mod route_matcher;
mod row;
mod unpacker;

pub use approximations::Approximations;
pub use document::Shredder;
pub use general_use::GeneralUse;
pub use unpacker::Unpacker;
