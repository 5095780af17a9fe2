//! Steepest descent, which several searches share: cost every neighbour, step to the best, and stop when none saves
//! enough.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::history::{Neighbour, SearchHistory};
use crate::Result;
use crate::mapping::Mapping;
use crate::search::evaluate::{CostedDesign, Evaluator, IndexChoice, hash};
use crate::search::propose::Proposal;

/// How many neighbours are held in memory at a time.
const BATCH: usize = 32;

pub struct Descent<'a> {
    pub evaluator: &'a Evaluator<'a>,
    /// Whether each neighbour gets index selection, or only its required indexes.
    pub tunes: bool,
}

impl Descent<'_> {
    pub fn run(
        &self,
        start: CostedDesign,
        offered: impl Fn(&Mapping) -> BTreeSet<Proposal>,
    ) -> Result<SearchHistory> {
        let (evaluator, mut history) = (self.evaluator, SearchHistory::new(start));
        for round in 1.. {
            let proposals = self.distinct(&history.best, offered(&history.best.candidate.mapping));
            evaluator.progress.round(round, proposals.len());
            let mut best = Vec::new();
            for batch in proposals.chunks(BATCH) {
                best.extend(self.cost_all(&history.best, batch)?);
                best.sort_by(|a, b| evaluator.order(a.penalised, b.penalised));
                best.truncate(2);
            }
            if !history.take_best(evaluator, best) || evaluator.deadline.has_passed() {
                break;
            }
        }
        Ok(history)
    }

    /// The proposals that apply. Of several that give the same mapping, only the first is kept.
    pub fn distinct(&self, from: &CostedDesign, proposals: BTreeSet<Proposal>) -> Vec<Proposal> {
        let mut seen = FxHashSet::default();
        let is_new = |proposal: &Proposal| {
            let after = proposal.apply(&self.evaluator.input.paths, &from.candidate.mapping);
            after.is_some_and(|(mapping, _)| seen.insert(hash(mapping)))
        };
        proposals.into_iter().filter(is_new).collect()
    }

    /// Costs the proposals in order, skipping those that remain at the deadline.
    pub fn cost_all(&self, from: &CostedDesign, proposals: &[Proposal]) -> Result<Vec<Neighbour>> {
        let evaluator = self.evaluator;
        let indexing =
            if self.tunes { IndexChoice::Tuned(&from.costing.indexes) } else { IndexChoice::KeysOnly };
        let neighbour = |proposal: &Proposal| {
            if evaluator.deadline.has_passed() {
                return Ok(None);
            }
            let Some((mapping, moves)) = proposal.apply(&evaluator.input.paths, &from.candidate.mapping)
            else {
                return Ok(None);
            };
            let tuned = evaluator.try_design(mapping, indexing)?;
            evaluator.count();
            Ok(tuned.map(|tuned| Neighbour::new(evaluator, from, moves, tuned)))
        };
        Ok(proposals.par_iter().map(neighbour).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }
}
