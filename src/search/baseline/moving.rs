//! What it costs to go from the deployed design to another, in estimated nanoseconds at the workload's `scale`.

use std::sync::Arc;

use super::Deployed;
use super::revise::LEAST_CHANGE;
use crate::Result;
use crate::search::Study;
use crate::search::evaluator::{Evaluator, Tuned};
use crate::search::memory::hash;
use crate::store::{Design, Migration};

/// Where tables change, every element is read back twice, to make the rows and to check them.
const READ_ELEMENT: f64 = 2000.0;
/// Setting a row aside, and writing it again.
const MOVE_ROW: f64 = 2000.0;
/// Reading, sorting and writing an entry of a new index.
const INDEX_ROW: f64 = 700.0;

impl Deployed {
    /// The plan with its rows counted, and its cost. `rows` tells those of a table of `new`.
    pub fn plan(
        &self,
        study: &Study,
        new: &Design,
        rows: impl Fn(&str) -> Option<f64>,
    ) -> Result<(Migration, f64)> {
        let mut plan = Migration::between(self.design(), new)?;
        plan.count_rows(|table| rows(table).map(|rows| rows.round() as u64));
        let is_rewritten = |table: &str| plan.steps.iter().any(|step| step.table.as_deref() == Some(table));
        let built = new
            .indexes
            .iter()
            .filter(|index| is_rewritten(&index.table) || !self.design().indexes.contains(index));
        let entries: f64 = built.filter_map(|index| rows(&index.table)).sum();
        let sampled: f64 = study.places.elements().map(|place| study.places[place].count).sum();
        let read = if plan.reads_documents() { sampled * study.workload.scale } else { 0.0 };
        let cost = READ_ELEMENT * read + MOVE_ROW * plan.rows() as f64 + INDEX_ROW * entries;
        Ok((plan, cost))
    }
}

impl Evaluator<'_> {
    /// What a step must save in each operation for all that it adds to the migration: its instalment, and a share of
    /// the cost for each share of the rows that it disturbs. Nothing, unless there is a horizon.
    pub fn upheaval(&self, before: &Tuned, after: &Tuned) -> f64 {
        let (Some(deployed), Some(horizon)) = (&self.study.deployed, self.horizon) else { return 0.0 };
        let toll = |tuned: &Tuned| {
            let (cost, share) = *self.moving(deployed, tuned).ok()?;
            Some(cost / horizon + share * LEAST_CHANGE * before.costing.score.cost)
        };
        // A design to which no plan leads is never worth the move.
        toll(after).map_or(f64::INFINITY, |after| after - toll(before).unwrap_or(0.0))
    }

    /// The cost of the migration, and the share of the rows that it moves.
    fn moving(&self, deployed: &Deployed, Tuned { candidate, costing }: &Tuned) -> Result<Arc<(f64, f64)>> {
        let statistics = &candidate.statistics;
        let price = || {
            let all = candidate.keys.iter().chain(&costing.indexes).cloned().collect();
            let indexes = deployed.name_indexes(&statistics.layout, all);
            let design = Design { indexes, ..Design::bare(statistics.layout.clone()) };
            let table = |name: &str| statistics.stored_tables().find(|own| *own.table.name == *name);
            let (plan, cost) = deployed.plan(self.study, &design, |name| Some(table(name)?.stored_rows()))?;
            let rows: f64 = statistics.stored_tables().map(|own| own.stored_rows()).sum();
            Ok((cost, plan.rows() as f64 / rows.max(1.0)))
        };
        self.learnt.moves.recall(hash((&candidate.mapping, &costing.indexes)), |_| true, price)
    }
}
