//! All that pricing needs to know of a statement and that no index changes, worked out once.

use std::sync::Arc;

use super::conditions::{Condition, rows_meeting};

/// A statement's queries, each after those that it uses. The last is the statement itself.
#[derive(Debug, Clone, Default)]
pub(super) struct Analysis {
    pub blocks: Vec<Block>,
}

/// A query.
#[derive(Debug, Clone, Default)]
pub(super) struct Block {
    pub commons: Vec<usize>,
    pub selections: Vec<Selection>,
    /// Its rows are sorted, or their repeats removed.
    pub sorts: bool,
    pub rows: f64,
    /// The bytes of a row, as far as its columns are known.
    pub width: f64,
    pub is_correlated: bool,
}

/// A select.
#[derive(Debug, Clone, Default)]
pub(super) struct Selection {
    /// Before the first loop, and the chance that the loops then run.
    pub before: Effort,
    pub chance: f64,
    pub loops: Vec<Loop>,
    /// The rows that the loops find, and what each then takes.
    pub found: f64,
    pub output: Effort,
    /// It stops after so many rows, if they come in the order that it needs.
    pub wanted: Option<f64>,
    pub order: Order,
    /// Rows out of that order must be sorted, not just looked at.
    pub sorts: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Order {
    #[default]
    Any,
    /// By the ids of this loop's rows.
    ById(usize),
    Other,
}

/// A source of a select.
#[derive(Debug, Clone)]
pub(super) struct Loop {
    pub alias: Arc<str>,
    /// `None` for a subquery.
    pub table: Option<Arc<str>>,
    pub rows: f64,
    pub width: f64,
    /// The rows of each stratum.
    pub strata: Vec<f64>,
    /// It must come after all the sources that are written before it.
    pub is_fixed: bool,
    pub is_outer_join: bool,
    /// In the order in which they are tested.
    pub conditions: Vec<Condition>,
    /// The columns that the select uses.
    pub needed: Vec<Arc<str>>,
}

/// What computing some expressions for one row takes.
#[derive(Debug, Clone, Default)]
pub(super) struct Effort {
    pub nanoseconds: f64,
    /// For the whole statement, however many rows there are.
    pub once: f64,
    /// Its subqueries, each with whether it is a list for `IN`.
    pub blocks: Vec<(usize, bool)>,
}

impl Analysis {
    pub fn loops(&self) -> impl Iterator<Item = &Loop> {
        self.blocks.iter().flat_map(|block| &block.selections).flat_map(|selection| &selection.loops)
    }
}

impl Loop {
    /// The rows that meet the conditions which need no other row, if one of them seeks a value.
    pub fn sought_rows(&self) -> Option<f64> {
        let local: Vec<&Condition> = self.conditions.iter().filter(|own| own.is_local).collect();
        local.iter().any(|own| own.term.is_some()).then(|| rows_meeting(self, &local))
    }
}
