//! PostgreSQL's SQL. It runs on a stock server of version 14 or later, whatever its collation, `DateStyle`
//! and `TimeZone`.

mod blocks;
mod comparisons;
mod definitions;
mod kind;
pub(crate) mod locks;
mod typing;
mod words;

pub(super) use blocks::{block, relations};
pub(crate) use definitions::{LONGEST_IN_RADIX_TREE, has_long_value, hash_target};
pub(super) use definitions::{comments, create_text_index, index_target, type_name};
pub(super) use typing::typed;
pub(super) use words::{number, parameter, template, text};
