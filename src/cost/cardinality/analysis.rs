//! The facts about a statement that pricing needs and that no index changes. They are computed once.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::conditions::{Condition, cardinality};
use crate::sql::ddl::Restriction;

/// The query blocks of a statement, each after the blocks that it uses. The last is the statement itself.
#[derive(Debug, Clone, Default)]
pub struct Analysis {
    pub blocks: Vec<Block>,
}

/// A query block: the statement, a subquery or a CTE.
#[derive(Debug, Clone, Default)]
pub struct Block {
    pub ctes: Vec<usize>,
    pub selections: Vec<Selection>,
    /// Whether it has `ORDER BY` or `DISTINCT`.
    pub sorts: bool,
    pub rows: f64,
    /// The bytes of a row, as far as its columns are known.
    pub width: f64,
    pub is_correlated: bool,
}

/// One `SELECT` of a query block.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    /// The cost of the conditions that are tested before the first loop, and their selectivity.
    pub before: EvaluationCost,
    pub selectivity: f64,
    pub loops: Vec<Loop>,
    /// The cardinality of the join, and the cost of computing the output for each of its rows.
    pub found: f64,
    pub output: EvaluationCost,
    /// The number of rows after which it can stop, provided that they arrive in the required order.
    pub wanted: Option<f64>,
    pub order: Order,
    /// Whether rows that arrive in another order must be sorted. An aggregate only has to read them all.
    pub sorts: bool,
    /// The model's plans so far, by a hash of all that they depend on: the indexes on its tables, and the prices of its
    /// subqueries. One more index changes the plans of few of a statement's selections.
    pub plans: Arc<Mutex<FxHashMap<u64, SelectionPlan>>>,
}

/// The price of a selection, once per statement and for each run, and the hashes of the indexes that it uses.
#[derive(Debug, Clone)]
pub struct SelectionPlan {
    pub once: f64,
    pub each: f64,
    pub indexes: Vec<u64>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    Any,
    /// By the ids of this loop's rows.
    ById(usize),
    Other,
}

/// One source of a `SELECT`, which is one level of the nested-loop join.
#[derive(Debug, Clone)]
pub struct Loop {
    pub alias: Arc<str>,
    /// `None` for a subquery.
    pub table: Option<Arc<str>>,
    pub rows: f64,
    pub width: f64,
    /// The rows of each stratum.
    pub strata: Vec<f64>,
    /// Whether it must be joined after all the sources that are written before it.
    pub is_fixed: bool,
    pub is_outer_join: bool,
    /// In the order in which they are tested.
    pub conditions: Vec<Condition>,
    /// The columns that the select uses.
    pub needed: Vec<Arc<str>>,
    /// Those of them that it only tests for NULL.
    pub null_tested: Vec<Arc<str>>,
    /// The cardinalities computed so far, by the serial numbers of their conditions.
    pub cardinalities: Arc<Mutex<FxHashMap<Vec<usize>, f64>>>,
}

/// The cost of evaluating some expressions for one row.
#[derive(Debug, Clone, Default)]
pub struct EvaluationCost {
    pub nanoseconds: f64,
    /// The cost that is paid once per statement, however many rows there are.
    pub once: f64,
    /// The blocks of its subqueries, each with whether it is the list of an `IN`.
    pub blocks: Vec<(usize, bool)>,
}

impl Analysis {
    pub fn loops(&self) -> impl Iterator<Item = &Loop> {
        self.blocks.iter().flat_map(|block| &block.selections).flat_map(|selection| &selection.loops)
    }
}

impl Loop {
    /// Whether a partial index with this restriction tells all that the select asks about `column`.
    pub fn is_settled_by(&self, restriction: &Restriction, column: &Arc<str>) -> bool {
        restriction.fixes(column) || (restriction.column() == column && self.null_tested.contains(column))
    }

    /// The estimated cardinality after the single-table conditions. `None` unless an index could serve one of them.
    pub fn filtered_rows(&self) -> Option<f64> {
        let local: Vec<&Condition> = self.conditions.iter().filter(|condition| condition.is_local).collect();
        local.iter().any(|condition| condition.term.is_some()).then(|| cardinality(self, &local))
    }

    /// The mean cost of testing one row against the single-table conditions, the cheapest first and without subqueries.
    pub fn testing_cost(&self) -> f64 {
        let mut local: Vec<&Condition> =
            self.conditions.iter().filter(|condition| condition.is_local).collect();
        local.sort_by(|a, b| a.evaluation.nanoseconds.total_cmp(&b.evaluation.nanoseconds));
        let reached = |number: usize| cardinality(self, &local[..number]) / self.rows.max(1.0);
        local
            .iter()
            .enumerate()
            .map(|(number, condition)| reached(number) * condition.evaluation.nanoseconds)
            .sum()
    }
}
