//! A planner's answer, in terms that the cost model can price.

use std::sync::Arc;

use crate::sql::ddl::{Index, Table};

/// A table that does not exist, described well enough for a planner.
#[derive(Debug, Clone)]
pub struct Sketch {
    pub table: Table,
    pub rows: f64,
    /// Each with its number of rows, and the rows that share a value of its first column, its first two, ….
    pub indexes: Vec<(Index, Vec<f64>)>,
}

#[derive(Debug, Clone, Default)]
pub struct Plan {
    /// In the engine's own words.
    pub text: String,
    /// Within one select, outer loops come first.
    pub reads: Vec<Read>,
}

/// How the rows of one source are found.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Read {
    pub alias: String,
    /// More than one where each alternative of an `OR` has its own.
    pub ways: Vec<Way>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Way {
    /// Through the table itself, with this many leading columns of its key constrained.
    Table {
        constrained: usize,
    },
    Index {
        name: Arc<str>,
        constrained: usize,
    },
    /// Through an index that the engine builds for this one statement.
    Automatic,
}
