//! The complexity penalty: what a step must save to justify the tables, columns and bytes that it adds, and
//! the legibility that it costs. A step that removes tables earns some of that back.
//!
//! The unit is one table, which must save [`MIN_GAIN`] of the cost.

use super::candidate::Candidate;
use super::evaluator::{CostSource, CostedDesign, Evaluator, MIN_GAIN, Score};
use super::legibility::Obscurity;
use crate::Result;
use crate::error::ErrorKind;
use crate::mapping::Mapping;
use crate::sql::ddl::Index;

/// Growing the tables by this share is penalised like one more table.
const GROWTH_PER_TABLE: f64 = 0.2;
/// This many more columns are penalised like one more table. It breaks ties between moves that save the same.
const COLUMNS_PER_TABLE: f64 = 25.0;
/// Merging two names into one table, or splitting a table by an optional element. A smaller gain is within the error
/// of the estimates, and everyone who reads the tables pays for it.
const MERGE_OR_PARTITION: f64 = 10.0;
/// Each further name in a merge.
const FURTHER_NAME: f64 = 3.0;
/// Giving one element a further table.
const SPLIT: f64 = 5.0;
/// A name in general storage, which is harder to read than a table.
const GENERALISED: f64 = 2.0;
/// A single-valued element that is not a column, on top of its table.
const NOT_INLINED: f64 = 0.5;
/// The most that one step earns, however many tables it removes.
const MAX_CREDIT: f64 = 3.0;

/// The indexes with which a mapping is costed.
#[derive(Clone, Copy)]
pub enum IndexChoice<'a> {
    /// Only those that the mapping requires.
    KeysOnly,
    /// Those that index selection finds, starting from these.
    Tuned(&'a [Index]),
}

impl Evaluator<'_> {
    /// Costs a mapping that a search may skip. `None` if some query cannot be plain SQL on it.
    pub fn try_design(&self, mapping: Mapping, indexing: IndexChoice<'_>) -> Result<Option<CostedDesign>> {
        self.try_candidate(self.candidate(mapping, None), indexing)
    }

    /// Like [`Self::try_design`] for a mapping that is one step from `current`, starting from its indexes.
    pub fn try_step(&self, mapping: Mapping, current: &CostedDesign) -> Result<Option<CostedDesign>> {
        self.try_candidate(self.finalist(mapping, current), IndexChoice::Tuned(&current.costing.indexes))
    }

    fn try_candidate(
        &self,
        candidate: Result<Candidate>,
        indexing: IndexChoice<'_>,
    ) -> Result<Option<CostedDesign>> {
        let Ok(candidate) = candidate else { return Ok(None) };
        match self.choose_indexes(candidate, indexing) {
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(None),
            other => other.map(Some),
        }
    }

    /// Costs a mapping that cannot be skipped, so that a query without a translation is an error.
    pub fn design(&self, mapping: Mapping, indexing: IndexChoice<'_>) -> Result<CostedDesign> {
        let candidate = self.candidate(mapping, None)?;
        candidate.statistics.layout.check_limits(&self.input.paths, &candidate.mapping)?;
        self.choose_indexes(candidate, indexing)
    }

    /// The score of `after`, plus the complexity penalty and the migration cost of choosing it over `before`.
    pub fn penalised(&self, before: &CostedDesign, after: &CostedDesign) -> Score {
        let penalty = MIN_GAIN
            * before.costing.score.cost
            * self.complexity_penalty(&before.candidate, &after.candidate);
        Score {
            cost: after.costing.score.cost + penalty + self.migration_cost(before, after),
            ..after.costing.score
        }
    }

    /// The penalty of the step from `before` to `after`. It is at least 1, unless the step removes tables. Removing a
    /// deployed table earns nothing, since a migration must make the workload faster.
    pub fn complexity_penalty(&self, before: &Candidate, after: &Candidate) -> f64 {
        let (added, growth) = (charged_tables(after) - charged_tables(before), growth_penalty(before, after));
        match clear_win(before.obscurity, after.obscurity) {
            None if added < 0.0 && self.horizon.is_none() => (added + growth).max(-MAX_CREDIT),
            least => added.max(least.unwrap_or(1.0)) + growth,
        }
    }

    fn choose_indexes(&self, candidate: Candidate, indexing: IndexChoice<'_>) -> Result<CostedDesign> {
        let costing = match indexing {
            IndexChoice::KeysOnly => self.cost(&candidate, Vec::new(), CostSource::Engine)?,
            IndexChoice::Tuned(inherited) => self.tune(&candidate, inherited)?,
        };
        Ok(CostedDesign { candidate, costing })
    }
}

/// The tables that a design is charged for. An element that is hidden in another's table or in general storage still
/// counts, so that hiding it earns nothing.
fn charged_tables(candidate: &Candidate) -> f64 {
    // A trigram index or a materialised view takes as much looking after as a table.
    let tables = candidate.statistics.stored_tables().count()
        + candidate.keys.iter().filter(|key| !key.is_ordered()).count()
        + candidate.views.len()
        + candidate.statistics.layout.all_path_tables().count();
    let Obscurity { merged, generalised, not_inlined, .. } = candidate.obscurity;
    (tables + merged) as f64 + GENERALISED * generalised as f64 + NOT_INLINED * not_inlined as f64
}

/// What a step must save because it merges, splits or partitions. `None` if it does none of these.
fn clear_win(before: Obscurity, after: Obscurity) -> Option<f64> {
    match after.merged.saturating_sub(before.merged) {
        names @ 1.. => Some(MERGE_OR_PARTITION + FURTHER_NAME * (names - 1) as f64),
        0 if after.partitioned > before.partitioned => Some(MERGE_OR_PARTITION),
        0 => (after.split > before.split).then_some(SPLIT),
    }
}

/// The penalty for more bytes and columns, counted in tables.
fn growth_penalty(before: &Candidate, after: &Candidate) -> f64 {
    let columns = |candidate: &Candidate| {
        candidate.statistics.tables.iter().map(|stored| stored.table.columns.len()).sum::<usize>()
    };
    let bytes = (after.statistics.table_bytes() / before.statistics.table_bytes() - 1.0).max(0.0);
    bytes / GROWTH_PER_TABLE + columns(after).saturating_sub(columns(before)) as f64 / COLUMNS_PER_TABLE
}
