//! The complexity penalty: what a step must save to justify the tables, columns and bytes that it adds.

use super::candidate::Candidate;
use super::evaluator::{CostSource, CostedDesign, Evaluator, MIN_GAIN, Score};
use crate::Result;
use crate::error::ErrorKind;
use crate::mapping::Mapping;
use crate::sql::ddl::Index;

/// Growing the tables by this share is penalised like one more table.
const GROWTH_PER_TABLE: f64 = 0.2;
/// This many more columns are penalised like one more table. It breaks ties between moves that save the same.
const COLUMNS_PER_TABLE: f64 = 25.0;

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
        let Ok(candidate) = self.candidate(mapping, None) else { return Ok(None) };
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
        let penalty =
            MIN_GAIN * before.costing.score.cost * complexity_penalty(&before.candidate, &after.candidate);
        Score {
            cost: after.costing.score.cost + penalty + self.migration_cost(before, after),
            ..after.costing.score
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

/// The penalty of the step from `before` to `after`, in multiples of [`MIN_GAIN`]. It is at least 1.
pub fn complexity_penalty(before: &Candidate, after: &Candidate) -> f64 {
    added_tables(before, after).max(1.0) + growth_penalty(before, after)
}

fn added_tables(before: &Candidate, after: &Candidate) -> f64 {
    // A trigram index or a materialised view takes as much looking after as a table.
    let count = |candidate: &Candidate| {
        candidate.statistics.stored_tables().count()
            + candidate.keys.iter().filter(|key| !key.is_ordered()).count()
            + candidate.views.len()
            + candidate.statistics.layout.all_path_tables().count()
    };
    count(after).saturating_sub(count(before)) as f64
}

/// The penalty for more bytes and columns, counted in tables.
fn growth_penalty(before: &Candidate, after: &Candidate) -> f64 {
    let columns = |candidate: &Candidate| {
        candidate.statistics.tables.iter().map(|stored| stored.table.columns.len()).sum::<usize>()
    };
    let bytes = (after.statistics.table_bytes() / before.statistics.table_bytes() - 1.0).max(0.0);
    bytes / GROWTH_PER_TABLE + columns(after).saturating_sub(columns(before)) as f64 / COLUMNS_PER_TABLE
}
