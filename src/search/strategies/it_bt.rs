//! IT-BT (Hu and Chen): every mapping, with every translation, with every set of useful indexes.
//!
//! It seeks the lowest cost within the space limit, and applies no complexity penalty.

use super::exhaustive::best_mapping;
use super::history::SearchHistory;
use super::index_sets::{best_indexes, lower_bound};
use crate::Result;
use crate::error::ErrorKind;
use crate::mapping::Mapping;
use crate::search::evaluate::{CostedDesign, Evaluator, Score, TranslationSearch};

pub fn search(evaluator: &Evaluator<'_>, start: CostedDesign) -> Result<SearchHistory> {
    let (evaluator, limit) = (&evaluator.with(TranslationSearch::All), evaluator.input.space_limit());
    let cost_mapping = |mapping: Mapping, best: Score, tries_all: bool| {
        let Ok(candidate) = evaluator.candidate(mapping, None) else { return Ok(None) };
        let ceiling = if best.bytes > limit { f64::INFINITY } else { best.cost };
        if lower_bound(evaluator, &candidate) >= ceiling
            || evaluator.bytes(&candidate, &[]) > best.bytes.max(limit)
        {
            return Ok(None);
        }
        let improve = |greedy| {
            if tries_all { best_indexes(evaluator, &candidate, greedy, ceiling) } else { Ok(greedy) }
        };
        match evaluator.tune(&candidate, &[]).and_then(improve) {
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(None),
            costing => Ok(Some(CostedDesign { costing: costing?, candidate })),
        }
    };
    // There are many sets of indexes, so they are enumerated only after greedy selection has given a bound.
    let exactly = |mapping, best| cost_mapping(mapping, best, true);
    best_mapping(evaluator, start, &|mapping, best| cost_mapping(mapping, best, false), Some(&exactly))
}
