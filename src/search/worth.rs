//! What a mapping costs, and what it must save to be worth its tables, columns and bytes.

use super::evaluator::{Candidate, Evaluator, Judge, LEAST_GAIN, Score, Tuned};
use crate::Result;
use crate::error::ErrorKind;
use crate::mapping::Mapping;
use crate::sql::ddl::Index;

/// Storing data twice must earn as much as a table for each such share by which the tables grow.
const GROWTH: f64 = 0.2;
/// So many more columns must earn as much as a table, which decides between moves that save the same.
const COLUMNS: f64 = 25.0;

/// The indexes with which a mapping is costed.
#[derive(Clone, Copy)]
pub(super) enum Physical<'a> {
    /// Only those that every design has.
    Keys,
    /// What the greedy index search finds, starting from these.
    Tuned(&'a [Index]),
}

impl Evaluator<'_> {
    /// `None` if some query cannot be plain SQL on the mapping, for no search recommends such a one.
    pub fn appraise(&self, mapping: Mapping, physical: Physical<'_>) -> Result<Option<Tuned>> {
        let Ok(candidate) = self.candidate(mapping, None) else { return Ok(None) };
        match self.equip(candidate, physical) {
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(None),
            other => other.map(Some),
        }
    }

    /// For a mapping that is not the search's to pass over.
    pub fn design(&self, mapping: Mapping, physical: Physical<'_>) -> Result<Tuned> {
        let candidate = self.candidate(mapping, None)?;
        candidate.statistics.layout.check_limits(&self.study.places, &candidate.mapping)?;
        self.equip(candidate, physical)
    }

    /// The score of `after`, with all that it must save to take the place of `before`.
    pub fn charged(&self, before: &Tuned, after: &Tuned) -> Score {
        let toll = LEAST_GAIN * before.costing.score.cost * tolls(&before.candidate, &after.candidate);
        Score { cost: after.costing.score.cost + toll + self.upheaval(before, after), ..after.costing.score }
    }

    fn equip(&self, candidate: Candidate, physical: Physical<'_>) -> Result<Tuned> {
        let costing = match physical {
            Physical::Keys => self.cost(&candidate, Vec::new(), Judge::Engine)?,
            Physical::Tuned(inherited) => self.tune(&candidate, inherited)?,
        };
        Ok(Tuned { candidate, costing })
    }
}

/// How many times [`LEAST_GAIN`] the step must save.
pub(super) fn tolls(before: &Candidate, after: &Candidate) -> f64 {
    added_tables(before, after).max(1.0) + bulk(before, after)
}

fn added_tables(before: &Candidate, after: &Candidate) -> f64 {
    // A trigram index or a view is as much to look after as a table.
    let count = |own: &Candidate| {
        own.statistics.stored_tables().count() + own.keys.iter().filter(|key| !key.is_ordered()).count()
    };
    count(after).saturating_sub(count(before)) as f64
}

/// What the growth in bytes and in columns must earn, in tables.
fn bulk(before: &Candidate, after: &Candidate) -> f64 {
    let columns = |candidate: &Candidate| {
        candidate.statistics.tables.iter().map(|own| own.table.columns.len()).sum::<usize>()
    };
    let bytes = (after.statistics.table_bytes() / before.statistics.table_bytes() - 1.0).max(0.0);
    bytes / GROWTH + columns(after).saturating_sub(columns(before)) as f64 / COLUMNS
}
