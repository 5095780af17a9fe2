//! Finds the files that documents and schemas name, without a network.
//!
//! A system identifier and an optional public identifier go in. A local path comes out, or an error that lists
//! the paths tried. Read `resolver.rs` first: it has the search order, and the rules on what a document may read.

mod catalog;
mod resolver;
mod system_id;

pub(super) use resolver::Access;
pub use resolver::Resolver;
pub(super) use system_id::folder_of;
