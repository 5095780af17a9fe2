//! The keyed views of the workload's queries. A query that reads one costs the same on every mapping.

use std::sync::Arc;

use super::evaluator::Evaluator;
use super::translations::TranslationSet;
use crate::cost::{KeyedViewCost, Purpose, Statistics};
use crate::mapping::NodePath;
use crate::workload::Write;
use crate::{Error, Result};

impl Evaluator<'_> {
    /// `None` if the query at this position can have none.
    pub fn keyed_view(&self, query: usize) -> Option<Arc<KeyedViewCost>> {
        let estimate = || {
            let statistics = Statistics::new(self.layout(&self.input.start), &self.input.paths, self.scale)
                .at(self.prices);
            let alternatives =
                self.alternatives(&statistics, (query, Purpose::AdHoc), self.cardinality(query));
            let has_trigrams = self.estimator.check_trigrams().is_ok();
            Ok(KeyedViewCost::new(&alternatives, &self.input.paths, has_trigrams).map(Arc::new))
        };
        Option::clone(&*self.cache.keyed_views.get_or_compute(query, |_| true, estimate).ok()?)
    }

    /// The one translation of a query that has a keyed view.
    pub(super) fn through_keyed_view(
        &self,
        statistics: &Statistics,
        query: usize,
    ) -> Result<Arc<TranslationSet>> {
        let view = self.keyed_view(query).ok_or_else(|| Error::unsupported("no view can keep its answer"))?;
        let (paths, workload) = (&self.input.paths, &self.input.workload);
        // A write changes one of the nodes on its path, and so that share of the view's rows.
        let share = |write: &Write| {
            let nodes = paths.select(&write.path).into_iter().map(|NodePath { path, .. }| paths[path].count);
            write.weight / (nodes.sum::<f64>() * self.scale).max(1.0)
        };
        let fills = workload.writes.iter().map(share).sum::<f64>()
            / workload.queries[query].weight.max(f64::MIN_POSITIVE);
        let draft = self
            .alternatives(statistics, (query, Purpose::AdHoc), None)
            .through_view(&view, fills * view.fill);
        TranslationSet::of(statistics, &[], vec![draft]).map(Arc::new)
    }
}
