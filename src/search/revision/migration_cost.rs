//! The cost of migrating from the deployed design to another, in estimated nanoseconds at the workload's `scale`.

use std::sync::Arc;

use super::deployed::Deployed;
use super::revise::MIN_CHANGE_GAIN;
use crate::Result;
use crate::mapping::Layout;
use crate::search::AdvisorInput;
use crate::search::evaluate::{CostedDesign, Evaluator, hash};
use crate::store::{Design, Migration, Structure};

/// Reading one element back. A migration that reshreds reads each twice: to make the new rows, and to check them.
const READ_ELEMENT: f64 = 2000.0;
/// Copying a row out and writing it again.
const MOVE_ROW: f64 = 2000.0;
/// Reading, sorting and writing an entry of a new index.
const INDEX_ROW: f64 = 700.0;

impl Deployed {
    /// The migration plan to `new`, and its cost. `rows` gives the row count of a table of `new`, and `filling`
    /// the cost of filling the view of a query.
    pub fn plan(
        &self,
        input: &AdvisorInput,
        new: &Design,
        rows: impl Fn(&str) -> Option<f64>,
        filling: impl Fn(&str) -> Option<f64>,
    ) -> Result<(Migration, f64)> {
        let mut plan = Migration::of_tables(self.design(), new)?;
        plan.count_rows(|table| rows(table).map(|rows| rows.round() as u64));
        let is_rewritten = |table: &str| plan.steps.iter().any(|step| step.table.as_deref() == Some(table));
        let is_built = |structure: &Structure<'_>| {
            !self.design().physical.structures().any(|deployed| deployed == *structure)
        };
        let entries = |structure: Structure<'_>| match structure {
            Structure::Index(index) => {
                rows(&index.table).filter(|_| is_rewritten(&index.table) || is_built(&structure))
            }
            Structure::View(_) => None,
            // A path table is charged an entry for each document.
            Structure::PathTable(_) => {
                rows(&new.layout[Layout::DOCUMENTS].name).filter(|_| is_built(&structure))
            }
        };
        let entries: f64 = new.physical.structures().filter_map(entries).sum();
        let new_views = new.physical.views.iter().filter(|view| is_built(&Structure::View(view)));
        let filled: f64 = new_views.filter_map(|view| filling(&view.query)).sum();
        let sampled: f64 = input.paths.elements().map(|path| input.paths[path].count).sum();
        let read = if plan.reads_documents() { sampled * input.workload.scale } else { 0.0 };
        let cost = READ_ELEMENT * read + MOVE_ROW * plan.rows() as f64 + INDEX_ROW * entries + filled;
        Ok((plan, cost))
    }
}

impl Evaluator<'_> {
    /// The cost per operation that a step adds to the migration: the migration's time amortised over the horizon,
    /// plus a penalty in proportion to the rows that move. Zero unless the evaluator has a horizon.
    pub fn migration_cost(&self, before: &CostedDesign, after: &CostedDesign) -> f64 {
        let (Some(deployed), Some(horizon)) = (&self.input.deployed, self.horizon) else { return 0.0 };
        let penalty = |tuned: &CostedDesign| {
            let (cost, share) = *self.migration(deployed, tuned).ok()?;
            Some(cost / horizon + share * MIN_CHANGE_GAIN * before.costing.score.cost)
        };
        // A design that no migration can reach is never chosen.
        penalty(after).map_or(f64::INFINITY, |after| after - penalty(before).unwrap_or(0.0))
    }

    /// The cost of the migration, and the share of the rows that it moves.
    fn migration(
        &self,
        deployed: &Deployed,
        CostedDesign { candidate, costing }: &CostedDesign,
    ) -> Result<Arc<(f64, f64)>> {
        let statistics = &candidate.statistics;
        let price = || {
            let physical = self.physical_design(candidate, &costing.indexes);
            let design = Design { physical, ..Design::bare(statistics.layout.clone()) };
            let table = |name: &str| statistics.stored_tables().find(|stored| *stored.table.name == *name);
            let filling = |name: &str| {
                let query = self.input.workload.queries.iter().position(|query| query.name == name)?;
                Some(candidate.view_filling(costing, query))
            };
            let (plan, cost) =
                deployed.plan(self.input, &design, |name| Some(table(name)?.stored_rows()), filling)?;
            let rows: f64 = statistics.stored_tables().map(|stored| stored.stored_rows()).sum();
            Ok((cost, plan.rows() as f64 / rows.max(1.0)))
        };
        self.cache.migrations.get_or_compute(hash((&candidate.mapping, &costing.indexes)), |_| true, price)
    }
}
