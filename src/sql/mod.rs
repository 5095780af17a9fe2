//! SQL that no engine owns: a tree for queries, definitions of tables and indexes, and their printer.
//!
//! A [`Query`] or a definition goes in with an engine's [`Dialect`], and the text of a statement comes out. Read
//! `tree.rs` first, then `print.rs`. `ddl.rs`, `index.rs`, `views.rs` and `alter.rs` have the statements that are not queries.

pub mod alter;
mod build;
pub mod case_mapping;
pub mod ddl;
pub mod derived_tables;
mod dialect;
mod identifier;
mod index;
mod lines;
mod print;
mod tree;
mod value;
pub mod views;
mod walk;

pub use dialect::Dialect;
pub use identifier::{MAX_NAME_BYTES, SYSTEM_PREFIXES, comment, is_keyword, quote};
pub use lines::{number_in_group_template, row_number_template};
pub use print::Printed;
pub use tree::{
    Alias, Column, ColumnType, Cte, DatePart, DateType, Expr, Expression, Function, Join, Numerals, Operator,
    Order, Origin, Query, Select, Source,
};
pub use value::{Batch, Cell, Datum, MAX_VALUE_BYTES};
pub use walk::Subquery;
