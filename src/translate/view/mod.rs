//! Materialised views, in which the loader does a query's work beforehand.
//!
//! A query with no parameters has its whole answer stored: see `whole.rs`. One with parameters has a *keyed* view, with
//! a row for each node that it could select, and a column for each value that it compares with a parameter.
//!
//! Read `keyed.rs` first. `lift.rs` makes a keyed view of a query, `fill.rs` plans the statements that give its rows,
//! and `read.rs` the statement that answers the query from them.

mod fill;
mod keyed;
mod lift;
mod read;
mod tables;
mod whole;

pub use keyed::{Filter, KeyedView, Output, Test, ViewColumn};
pub use tables::ViewStorage;
