//! IT-BT (Hu and Chen): every mapping, with every translation, with every set of useful indexes.
//!
//! It seeks the lowest cost within the space limit, and asks no table or index to earn its place.

use super::exhaustive::best_mapping;
use super::subsets::{best_indexes, floor};
use crate::Result;
use crate::error::ErrorKind;
use crate::mapping::Mapping;
use crate::search::candidate::Translations;
use crate::search::evaluator::{Evaluator, Score, Tuned};
use crate::search::trail::Trail;

pub(super) fn search(evaluator: &Evaluator<'_>, start: Tuned) -> Result<Trail> {
    let (evaluator, limit) = (&evaluator.with(Translations::All), evaluator.study.space_limit());
    let appraise = |mapping: Mapping, best: Score, tries_all: bool| {
        let Ok(candidate) = evaluator.candidate(mapping, None) else { return Ok(None) };
        let ceiling = if best.bytes > limit { f64::INFINITY } else { best.cost };
        if floor(evaluator, &candidate) >= ceiling || evaluator.bytes(&candidate, &[]) > best.bytes.max(limit)
        {
            return Ok(None);
        }
        let improve = |greedy| {
            if tries_all { best_indexes(evaluator, &candidate, greedy, ceiling) } else { Ok(greedy) }
        };
        match evaluator.tune(&candidate, &[]).and_then(improve) {
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(None),
            costing => Ok(Some(Tuned { costing: costing?, candidate })),
        }
    };
    // Sets of indexes are many, so they wait for the bound that greedy ones give.
    let exactly = |mapping, best| appraise(mapping, best, true);
    best_mapping(evaluator, start, &|mapping, best| appraise(mapping, best, false), Some(&exactly))
}
