//! Keeps redundant indexes out of a design: those that another index [subsumes](Index::subsumes), and pairs that
//! one index can replace.

use super::candidate::Candidate;
use super::evaluator::{CostSource, Costing, Evaluator, MIN_GAIN};
use crate::Result;
use crate::cost::merged_index;
use crate::sql::ddl::Index;

/// A second index on the same leading column must save this share of the cost.
const OVERLAP_GAIN: f64 = 3.0 * MIN_GAIN;

impl Evaluator<'_> {
    /// All the indexes of a design: those that its mapping requires, and then the `chosen` ones.
    pub fn all_indexes<'i>(
        &self,
        candidate: &'i Candidate,
        chosen: &'i [Index],
    ) -> impl Iterator<Item = &'i Index> {
        candidate.keys.iter().filter(|key| !self.is_replaced(key, chosen)).chain(chosen)
    }

    /// The share of the cost that `index` must save beside the `chosen` ones.
    pub(super) fn required_gain(&self, candidate: &Candidate, chosen: &[Index], index: &Index) -> f64 {
        let overlaps = self.all_indexes(candidate, chosen).any(|other| other.overlaps(index));
        if overlaps { OVERLAP_GAIN } else { MIN_GAIN }
    }

    /// Replaces two indexes that begin alike by one, wherever the second does not save enough and the one fits
    /// into `limit` bytes.
    pub(super) fn merge_indexes(
        &self,
        candidate: &Candidate,
        mut current: Costing,
        limit: f64,
    ) -> Result<Costing> {
        while let Some(merged) = self.merge_one_pair(candidate, &current, limit)? {
            current = merged;
        }
        Ok(current)
    }

    fn merge_one_pair(
        &self,
        candidate: &Candidate,
        current: &Costing,
        limit: f64,
    ) -> Result<Option<Costing>> {
        let all = &current.indexes;
        let room = current.score.bytes.max(limit);
        for (first, second) in all.iter().flat_map(|first| all.iter().map(move |second| (first, second))) {
            let Some(merged) = merged_index(&candidate.statistics, first, second) else { continue };
            let is_contained = |index: &Index| {
                (*index == merged || index.overlaps(&merged))
                    && merged.only.iter().all(|only| index.only.contains(only))
                    && index.only.iter().all(|only| merged.only.contains(only) || merged.holds(only.column()))
                    && index.columns.iter().all(|name| **name == *"xml_id" || merged.holds(name))
            };
            let indexes = without_redundant(all.iter().filter(|index| !is_contained(index)).chain([&merged]));
            let removed = all.len().saturating_sub(indexes.len()) as f64;
            let is_as_good = |before: &Costing, after: &Costing| {
                removed > 0.0
                    && after.score.cost * (1.0 - OVERLAP_GAIN - MIN_GAIN * (removed - 1.0))
                        < before.score.cost
                    && after.score.bytes <= room
            };
            let modelled = self.cost(candidate, all.clone(), CostSource::Model)?;
            let guess = self.recost(candidate, Some(&modelled), indexes.clone(), CostSource::Model)?;
            if is_as_good(&modelled, &guess) {
                let after = self.recost(candidate, Some(current), indexes, CostSource::Engine)?;
                if is_as_good(current, &after) {
                    return Ok(Some(after));
                }
            }
        }
        Ok(None)
    }

    /// Whether one of the `chosen` indexes does the job of the index on a parent key. A deployed one stays, because
    /// dropping it would be a migration that makes no query faster.
    fn is_replaced(&self, key: &Index, chosen: &[Index]) -> bool {
        let is_key = |index: &Index| {
            (&index.table, &index.columns, &index.only) == (&key.table, &key.columns, &key.only)
        };
        chosen.iter().any(|index| index.subsumes(key))
            && !self
                .input
                .deployed
                .iter()
                .any(|deployed| deployed.design().physical.indexes.iter().any(is_key))
    }
}

/// `indexes` without the redundant ones. Of two that subsume each other, the first stays.
pub fn without_redundant<'i>(indexes: impl IntoIterator<Item = &'i Index>) -> Vec<Index> {
    let mut kept: Vec<Index> = Vec::new();
    for index in indexes {
        if !kept.iter().any(|other| other == index || other.subsumes(index)) {
            kept.retain(|other| !index.subsumes(other));
            kept.push(index.clone());
        }
    }
    kept
}
