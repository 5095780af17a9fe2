//! The greedy manner: cost every neighbour, step to the best, and end when none earns its place.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::Result;
use crate::mapping::Mapping;
use crate::search::evaluator::{Evaluator, Tuned};
use crate::search::heuristics::Proposal;
use crate::search::memory::hash;
use crate::search::trail::{Offer, Trail};
use crate::search::worth::Physical;

/// So many neighbours are held in memory at a time.
const BATCH: usize = 32;

pub(super) struct Descent<'a> {
    pub evaluator: &'a Evaluator<'a>,
    /// Each neighbour gets the index search, or only its keys.
    pub tunes: bool,
}

impl Descent<'_> {
    pub fn run(&self, start: Tuned, offered: impl Fn(&Mapping) -> BTreeSet<Proposal>) -> Result<Trail> {
        let (evaluator, mut trail) = (self.evaluator, Trail::new(start));
        for round in 1.. {
            let proposals = self.distinct(&trail.best, offered(&trail.best.candidate.mapping));
            evaluator.progress.round(round, proposals.len());
            let mut best = Vec::new();
            for batch in proposals.chunks(BATCH) {
                best.extend(self.offers(&trail.best, batch)?);
                best.sort_by(|a, b| evaluator.order(a.charged, b.charged));
                best.truncate(2);
            }
            if !trail.take_best(evaluator, best) || evaluator.clock.has_run_out() {
                break;
            }
        }
        Ok(trail)
    }

    /// Those that apply, and of those that lead to one mapping the first.
    pub fn distinct(&self, from: &Tuned, proposals: BTreeSet<Proposal>) -> Vec<Proposal> {
        let mut seen = FxHashSet::default();
        let is_new = |proposal: &Proposal| {
            let after = proposal.apply(&self.evaluator.study.places, &from.candidate.mapping);
            after.is_some_and(|(mapping, _)| seen.insert(hash(mapping)))
        };
        proposals.into_iter().filter(is_new).collect()
    }

    /// In the order of `proposals`, as far as there is time.
    pub fn offers(&self, from: &Tuned, proposals: &[Proposal]) -> Result<Vec<Offer>> {
        let evaluator = self.evaluator;
        let physical = if self.tunes { Physical::Tuned(&from.costing.indexes) } else { Physical::Keys };
        let offer = |proposal: &Proposal| {
            if evaluator.clock.has_run_out() {
                return Ok(None);
            }
            let Some((mapping, moves)) = proposal.apply(&evaluator.study.places, &from.candidate.mapping)
            else {
                return Ok(None);
            };
            let tuned = evaluator.appraise(mapping, physical)?;
            evaluator.count();
            Ok(tuned.map(|tuned| Offer::new(evaluator, from, moves, tuned)))
        };
        Ok(proposals.par_iter().map(offer).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }
}
