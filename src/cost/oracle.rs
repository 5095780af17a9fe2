//! Who says what a statement costs: the built-in model, or an engine's own planner.

use super::price::price;
use super::{Statement, Statistics};
use crate::Result;
use crate::engine::{Plan, SqlitePlanner};
use crate::sql::ddl::Index;

/// An estimate, as opposed to a measurement.
#[derive(Debug, Clone, Default)]
pub struct Estimate {
    pub nanoseconds: f64,
    /// The part of them that goes to renewing its view, which loads do and not the query.
    pub renewal: f64,
    pub rows: f64,
    /// Those of the offered indexes that the plan uses.
    pub indexes: Vec<Index>,
    /// In the engine's own words. Empty if no engine was asked.
    pub plan: String,
}

pub trait Oracle: Sync {
    /// What `statement` costs if the layout has `indexes`, which need no names.
    fn estimate(&self, statistics: &Statistics, indexes: &[Index], statement: &Statement)
    -> Result<Estimate>;

    /// Whether the database can have trigram indexes.
    fn has_trigrams(&self) -> bool {
        true
    }

    /// The text of the plan, which an estimate may leave out if it takes another question.
    fn plan(&self, statistics: &Statistics, indexes: &[Index], statement: &Statement) -> Result<String> {
        Ok(self.estimate(statistics, indexes, statement)?.plan)
    }
}

/// Plans by itself, in microseconds, and so can prune before an engine is asked.
pub struct Model;

/// Prices the plan that SQLite's `EXPLAIN QUERY PLAN` gives for the statistics.
pub struct SqliteOracle;

impl Oracle for Model {
    fn estimate(
        &self,
        statistics: &Statistics,
        indexes: &[Index],
        statement: &Statement,
    ) -> Result<Estimate> {
        Ok(estimate(statistics.version(statement.version), indexes, indexes, statement, None))
    }
}

impl Oracle for SqliteOracle {
    fn estimate(
        &self,
        statistics: &Statistics,
        indexes: &[Index],
        statement: &Statement,
    ) -> Result<Estimate> {
        let named = statistics.layout.name_indexes(indexes.to_vec());
        let statistics = statistics.version(statement.version);
        let tables = statement.tables.iter().filter_map(|name| statistics.table(name));
        let usable: Vec<Index> =
            named.iter().filter(|index| index.is_ordered() || statement.can_use(index)).cloned().collect();
        let planner =
            SqlitePlanner::new(&tables.map(|table| statistics.sketch(table, &usable)).collect::<Vec<_>>())?;
        let plan = planner.plan(&statement.printed, &statement.arguments())?;
        Ok(estimate(statistics, indexes, &named, statement, Some(&plan)))
    }
}

/// `named` are `indexes` as the plan calls them.
fn estimate(
    statistics: &Statistics,
    indexes: &[Index],
    named: &[Index],
    statement: &Statement,
    plan: Option<&Plan>,
) -> Estimate {
    let (nanoseconds, used) = price(statistics, &statement.analysis, named, plan);
    let searched = indexes.iter().filter(|index| !index.is_ordered() && statement.can_use(index));
    Estimate {
        indexes: used.into_iter().map(|number| &indexes[number]).chain(searched).cloned().collect(),
        plan: plan.map(|plan| plan.text.clone()).unwrap_or_default(),
        ..statement.estimate(nanoseconds)
    }
}
