//! Turns rows back into XML.
//!
//! Rows in document order go in, and XML events come out. Read `rebuilder.rs` first. `results.rs` writes the events as
//! the results of a query, or as whole documents.

mod fetched;
mod indenter;
mod item;
mod rebuilder;
mod results;

pub use fetched::FetchedRow;
pub use rebuilder::Rebuilder;
pub(super) use rebuilder::damaged;
pub use results::{Documents, Fragments};
