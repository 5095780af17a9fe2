//! The estimators of a statement's cost. Either the built-in model or an engine chooses the plan, and the prices are
//! always ours.

use super::pricing::price;
use super::{Statement, Statistics};
use crate::Result;
use crate::engine::{LoopPlan, StatisticsPlanner};
use crate::sql::ddl::Index;

/// An estimate, as opposed to a measurement.
#[derive(Debug, Clone, Default)]
pub struct Estimate {
    pub nanoseconds: f64,
    /// The part of the cost that refreshes the query's materialised view. Loads pay it, not the query.
    pub refresh: f64,
    pub rows: f64,
    /// Those of the offered indexes that the plan uses.
    pub indexes: Vec<Index>,
    /// The plan as the engine prints it. Empty if no engine was asked.
    pub plan: String,
}

pub trait Estimator: Sync {
    /// What `statement` costs if the layout has `indexes`, which need no names.
    fn estimate(&self, statistics: &Statistics, indexes: &[Index], statement: &Statement)
    -> Result<Estimate>;

    /// Fails if the database cannot have trigram indexes.
    fn check_trigrams(&self) -> Result<()> {
        Ok(())
    }

    /// Gives up any connection to a server until the next estimate, so that a small pool has room for other work.
    fn disconnect(&self) {}

    /// The text of the plan. `estimate` may omit it if getting it takes another request to the engine.
    fn plan(&self, statistics: &Statistics, indexes: &[Index], statement: &Statement) -> Result<String> {
        Ok(self.estimate(statistics, indexes, statement)?.plan)
    }
}

/// The built-in planner. It takes microseconds, so a search uses it to prune before asking an engine.
pub struct Model;

/// Prices the plan that an engine chooses from the statistics alone.
pub struct StatisticsEstimator(pub StatisticsPlanner);

impl Estimator for Model {
    fn estimate(
        &self,
        statistics: &Statistics,
        indexes: &[Index],
        statement: &Statement,
    ) -> Result<Estimate> {
        statement.with_given_indexes(indexes, |indexes| {
            Ok(estimate(statistics.version(statement.version), indexes, indexes, statement, None))
        })
    }
}

impl Estimator for StatisticsEstimator {
    fn estimate(
        &self,
        statistics: &Statistics,
        indexes: &[Index],
        statement: &Statement,
    ) -> Result<Estimate> {
        if !statement.can_be_planned {
            return Model.estimate(statistics, indexes, statement);
        }
        statement.with_given_indexes(indexes, |indexes| {
            let named = statistics.layout.name_indexes(indexes.to_vec());
            let statistics = statistics.version(statement.version);
            let tables = statement.tables.iter().filter_map(|name| statistics.table(name));
            let usable: Vec<Index> = named
                .iter()
                .filter(|index| index.is_ordered() || statement.can_use(index))
                .cloned()
                .collect();
            let sketches: Vec<_> = tables.map(|table| statistics.sketch(table, &usable)).collect();
            let plan = (self.0)(&sketches, &statement.printed, &statement.arguments())?;
            Ok(estimate(statistics, indexes, &named, statement, Some(&plan)))
        })
    }
}

/// Prices `plan`, or else the model's cheapest plan. `named` are the `indexes` with the names that the plan uses.
fn estimate(
    statistics: &Statistics,
    indexes: &[Index],
    named: &[Index],
    statement: &Statement,
    plan: Option<&LoopPlan>,
) -> Estimate {
    let (nanoseconds, used) = price(statistics, &statement.analysis, named, plan);
    let searched = indexes.iter().filter(|index| !index.is_ordered() && statement.can_use(index));
    Estimate {
        indexes: used.into_iter().map(|number| &indexes[number]).chain(searched).cloned().collect(),
        plan: plan.map(|plan| plan.text.clone()).unwrap_or_default(),
        ..statement.estimate(nanoseconds, statement.usually_replanned())
    }
}
