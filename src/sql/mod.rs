//! A small SQL tree, and the only code that spells SQL.

pub mod additions;
mod aliases;
pub mod alter;
mod build;
mod cases;
pub mod ddl;
mod dialect;
pub mod directory;
mod identifier;
mod index;
pub mod kept;
mod lines;
pub(crate) mod postgres;
mod print;
mod sqlite;
mod sqlite_numbers;
mod tree;
mod trigrams;
mod value;
mod walk;

pub use dialect::Dialect;
pub use identifier::{MAX_NAME_BYTES, comment, is_keyword, quote};
pub use print::Printed;
pub use tree::{
    Alias, Column, ColumnType, Common, Expr, Function, Join, Numerals, Operator, Order, Origin, Query,
    Select, Source,
};
pub use value::{Batch, Cell, Datum};
