//! The two ways of asking an engine's planner about a design that has not been built.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Arguments, Prices};
use crate::Result;
use crate::sql::ddl::{Index, Table};
use crate::sql::{Batch, Printed};

/// What an engine's planner needs in order to plan.
#[derive(Clone, Copy)]
pub enum Planning {
    /// Statistics alone. The plan comes back as nested loops, which `cost/` prices.
    OnStatistics(StatisticsPlanner),
    /// Real rows on a server: see [`super::Target::sample_planner`].
    OnSample,
}

/// Plans a statement on empty tables that have the given statistics. Every index needs a name.
pub type StatisticsPlanner = fn(&[TableSketch], &Printed, &Arguments) -> Result<LoopPlan>;

/// The definition and statistics of a table that does not exist.
#[derive(Debug, Clone)]
pub struct TableSketch {
    pub table: Table,
    pub rows: f64,
    /// Each with its number of rows, and the rows that share a value of its first column, its first two, and so on.
    pub indexes: Vec<(Index, Vec<f64>)>,
}

/// A plan of nested loops.
#[derive(Debug, Clone, Default)]
pub struct LoopPlan {
    /// As the engine prints it.
    pub text: String,
    /// Within one `SELECT`, outer loops come first.
    pub accesses: Vec<TableAccess>,
}

/// The access path of one source.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TableAccess {
    pub alias: String,
    /// There are several if each alternative of an `OR` uses a different one.
    pub methods: Vec<AccessMethod>,
}

impl TableAccess {
    /// A plan may have several copies of one source, as when a union is merged into a join. They count from 1.
    pub fn alias_of_copy(alias: &str, copy: usize) -> String {
        if copy == 1 { alias.into() } else { format!("{alias}#{copy}") }
    }
}

/// `constrained` is the number of leading key columns that the search uses.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum AccessMethod {
    /// Through the table's primary key, or by a full scan if no column is constrained.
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

/// A server that plans on tables of sample rows, and prices its plans at the size of production.
pub trait SamplePlanner: Send {
    /// Fails if the database cannot have trigram indexes.
    fn check_trigrams(&self) -> Result<()>;

    /// Forgets every table if they hold too many of the server's resources.
    fn make_room(&mut self) -> Result<()>;

    /// Gives up the connection, and with it every table. The next request opens another.
    fn disconnect(&mut self);

    /// The rows of the table that was added under `key`. `None` if there is none.
    fn rows(&self, key: u64) -> Option<usize>;

    /// Makes a table of `rows`, whose table numbers are all 0. They need not meet any constraint but the primary key.
    fn add(&mut self, key: u64, table: Table, rows: &Batch) -> Result<()>;

    /// The cheapest plan. `None` if the server's plan is too deep to read.
    fn price(&mut self, request: &PlanRequest<'_>, production: &Production<'_>)
    -> Result<Option<PricedPlan>>;
}

/// A statement, and the tables and indexes to plan it on.
pub struct PlanRequest<'a> {
    pub statement: &'a Printed,
    pub arguments: &'a Arguments,
    /// The sources of the rest of the statement, if this is only the part that selects its results.
    pub other_sources: usize,
    /// The keys under which they were added.
    pub tables: &'a [u64],
    /// Plans call them by the names that they have here.
    pub indexes: &'a [Index],
    /// Whether the plan's text is wanted, which takes a second request.
    pub wants_text: bool,
}

/// What our statistics say of the full data, of which the planner sees only the sample.
pub struct Production<'a> {
    pub prices: &'a Prices,
    /// By the table's name.
    pub tables: BTreeMap<&'a str, TableSize>,
    /// By the source's alias.
    pub sources: BTreeMap<&'a str, SourceEstimate>,
    /// The cardinality of the result.
    pub result_rows: f64,
}

/// What the conditions on one source alone keep of it, and what they cost.
#[derive(Debug, Clone, Copy, Default)]
pub struct SourceEstimate {
    /// The rows that have the values that the statement searches for, if it does. The sample may lack a value.
    pub matching_rows: Option<f64>,
    /// The nanoseconds to test one row, without any subquery.
    pub testing: f64,
}

/// A table's rows in the sample and in production, and the bytes of a row.
#[derive(Debug, Clone, Copy, Default)]
pub struct TableSize {
    pub sampled: f64,
    pub rows: f64,
    pub width: f64,
}

pub struct PricedPlan {
    pub nanoseconds: f64,
    /// Whether the server plans the statement anew for each run, even if it is prepared.
    pub is_replanned: bool,
    /// The positions of the indexes that it uses, among those of the request.
    pub indexes: Vec<usize>,
    /// As the server prints it. Empty unless it was wanted.
    pub text: String,
}

impl TableSize {
    /// How many times larger production is than the sample.
    pub fn growth(self) -> f64 {
        (self.rows / self.sampled.max(1.0)).max(1.0)
    }
}
