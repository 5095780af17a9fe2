//! A user's own `SELECT` over the element views.
//!
//! The database always runs the text as it was written. It is parsed only to check it, to find its parameters, and to
//! make a model of it for costing. Read `statement.rs` first.
//!
//! - `operands` finds the values that it compares with columns, which a log turns into parameters.
//! - `model` makes the SQL tree that costing analyses, with `sources` for `FROM` and `expressions` for the rest.

mod expressions;
mod model;
mod operands;
mod sources;
mod statement;

pub use model::{Model, Reference, Views};
pub use operands::{Operand, OperandValue};
pub use statement::{Select, is_sql};
