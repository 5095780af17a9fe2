//! What a statement would cost at best, and which of its table scans an index could spare.

use std::sync::Arc;

use super::Statement;
use super::cardinality::{Condition, Loop, cardinality};
use crate::engine::Prices;
use crate::sql::ddl::Index;

/// An index beats a scan clearly if the conditions keep at most this share of the rows.
const SELECTIVE: f64 = 0.02;
/// A scan that takes less of its statement's time is not what makes that slow.
const NOTABLE_SHARE: f64 = 0.1;

/// A plan reads all the rows of a table, and keeps few.
#[derive(Debug, Clone)]
pub struct NeedlessScan {
    pub table: Arc<str>,
    pub rows: f64,
    pub kept: f64,
}

impl Statement {
    /// Estimated nanoseconds to hand over the answer if it lay ready in a table. No design is much faster.
    pub fn floor(&self, prices: &Prices) -> f64 {
        prices.statement + prices.round_trip + prices.selecting.select + self.rows * self.handing_over
    }

    /// The largest needless scan of a plan that costs `nanoseconds`. `scans` are the aliases that the plan reads with
    /// no search, each with the index that it reads, if any.
    pub fn needless_scan(
        &self,
        scans: &[(&str, Option<&str>)],
        indexes: &[Index],
        prices: &Prices,
        nanoseconds: f64,
    ) -> Option<NeedlessScan> {
        let is_partial =
            |name: &str| indexes.iter().any(|index| *index.name == *name && !index.only.is_empty());
        let is_scanned = |source: &&Loop| {
            scans.iter().any(|&(alias, index)| *alias == *source.alias && !index.is_some_and(is_partial))
        };
        let describe = |source: &Loop| {
            let own: Vec<&Condition> =
                source.conditions.iter().filter(|condition| condition.others.is_empty()).collect();
            Some(NeedlessScan {
                table: source.table.clone()?,
                rows: source.rows,
                kept: cardinality(source, &own),
            })
        };
        // A plan that costs less than the whole scan ends it early, or never starts it.
        let weighs = |source: &&Loop| {
            source.rows * prices.selecting.visit(0.0) <= nanoseconds
                && source.rows * prices.selecting.visit(source.width) >= NOTABLE_SHARE * nanoseconds
        };
        (self.analysis.loops().filter(is_scanned).filter(weighs).filter_map(describe))
            .filter(|scan| scan.kept <= SELECTIVE * scan.rows)
            .max_by(|a, b| a.rows.total_cmp(&b.rows))
    }
}
