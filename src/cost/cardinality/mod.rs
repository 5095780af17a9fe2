//! Estimates selectivities and cardinalities. Nothing here depends on the indexes or on the join order.
//!
//! A SQL statement and the statistics go in, and an `Analysis` comes out. Read `analysis.rs` first: it defines that
//! result. `analyzer.rs` builds it, with `conditions.rs` and `selectivity.rs`.

mod analysis;
mod analyzer;
mod conditions;
mod selectivity;

pub(super) use analysis::{Analysis, Block, EvaluationCost, Loop, Order, Selection, SelectionPlan};
pub(super) use conditions::{Condition, Term, cardinality, includes, restricting};
