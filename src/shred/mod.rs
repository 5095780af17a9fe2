//! Events to rows, and rows to events.

mod approximations;
mod deriver;
mod fetched;
mod indenter;
mod item;
mod rebuild;
mod results;
mod row;
mod scope;
mod shredder;
mod walk;

pub use approximations::Approximations;
pub use fetched::FetchedRow;
pub use rebuild::Rebuilder;
pub use results::{Documents, Fragments};
pub use shredder::{Shredder, Unpacker};
