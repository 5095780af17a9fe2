//! Shreds documents into rows, and rebuilds them. Both directions stream, and depend only on the layout.
//!
//! XML events go into a [`Shredder`], and batches of rows come out. Rows in document order go into a [`Rebuilder`], and
//! the same events come out. Read `shredder/layout.rs` first, then `rebuild/rebuilder.rs`.

mod rebuild;
mod scope;
mod shredder;

pub use rebuild::{Documents, FetchedRow, Fragments, Rebuilder};
pub use shredder::{Approximations, GeneralUse, Shredder, Unpacker};
