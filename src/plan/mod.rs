//! The logical plan: a tree of relational operators that stands between a query and its SQL.
//!
//! `translate` builds a [`Plan`] and rewrites it. [`Plan::into_query`] lowers it to a SQL tree for any engine, and its
//! `Display` is what `--explain` prints. Nothing here knows of XML or of layouts. Read `operators.rs` first.

mod aliases;
mod display;
mod join_graph;
mod lower;
mod operators;
mod roles;
mod walk;

pub use join_graph::{JoinGraph, Joined};
pub use operators::{Cte, Expr, JoinKind, Origin, Output, Plan, SortKey, Source};
