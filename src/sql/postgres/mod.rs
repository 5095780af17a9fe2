//! PostgreSQL's SQL. It runs on a stock server of version 14 or later, whatever its collation, `DateStyle`
//! and `TimeZone`.

mod comparisons;
mod definitions;
mod kind;
mod typing;
mod words;

pub(super) use definitions::{comments, index_target, type_name};
pub(super) use typing::typed;
pub(super) use words::{number, parameter, template, text};
