//! Hill climbing (Zheng, Wen and Lu): the first cut or merge that pays, until none does. The indexes come afterwards.
//!
//! A vertical cut is outlining and a horizontal one a type split. The seed gives the order in which they are tried.

use super::descent::Descent;
use super::neighbours::neighbours;
use crate::Result;
use crate::mapping::Mapping;
use crate::mapping::moves::Move;
use crate::profile::Random;
use crate::search::evaluator::Evaluator;
use crate::search::trail::Trail;
use crate::search::usage::Usage;
use crate::search::worth::Physical;

/// So many are costed at once. It is fixed, so that no count depends on the threads.
const BATCH: usize = 4;

pub(super) fn search(evaluator: &Evaluator<'_>, start: Mapping) -> Result<Trail> {
    let (places, usage) = (&evaluator.study.places, Usage::new(evaluator.study));
    let (descent, mut trail) =
        (Descent { evaluator, tunes: false }, Trail::new(evaluator.design(start, Physical::Keys)?));
    'climb: for round in 1.. {
        let all = neighbours(places, &usage, &trail.best.candidate.mapping, is_cut_or_merge);
        let (mut untried, mut random) =
            (descent.distinct(&trail.best, all), Random::new(evaluator.seed, round));
        untried.sort_by_cached_key(|_| random.draw());
        evaluator.progress.round(round as usize, untried.len());
        for batch in untried.chunks(BATCH) {
            let offers = descent.offers(&trail.best, batch)?;
            let first = offers.into_iter().find(|offer| trail.is_beaten_by(evaluator, offer));
            if trail.take_best(evaluator, first.into_iter().collect()) {
                continue 'climb;
            }
        }
        break;
    }
    trail.index(evaluator)
}

fn is_cut_or_merge(own: &Move) -> bool {
    matches!(own, Move::Outline(_) | Move::Inline(_) | Move::TypeSplit(_) | Move::TypeMerge(_))
}
