//! Events to rows, and rows to events.

mod deriver;
mod rebuild;
mod results;
mod row;
mod scope;
mod shredder;

pub use rebuild::{FetchedRow, Rebuilder};
pub use results::{Documents, Fragments};
pub use shredder::{Shredder, Unpacker};
