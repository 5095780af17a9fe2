//! IT-GP: greedy steps over the proposals of the heuristics. Each mapping is judged with its own best
//! translations and indexes, first roughly by the model, and the most promising by the engine's plans.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::evaluator::{Evaluator, LEAST_GAIN, Score, Tuned};
use super::heuristics::{Proposal, proposals};
use super::trail::{Offer, Trail, Unfit, describe};
use super::usage::Usage;
use super::worth::{Physical, tolls};
use crate::Result;
use crate::mapping::Mapping;
use crate::mapping::moves::Move;

/// A round looks again at this many of the proposals that earlier rounds found best, and at all new ones.
const REVISITED: usize = 10;
/// The engine is asked about this many at a time, until one pays or the second figure is reached.
const FINALISTS: usize = 2;
const MOST_FINALISTS: usize = 6;
/// The model's guess is rough, so a proposal passes that falls short by this share of the least gain.
const LENIENCE: f64 = 0.5;

pub(super) struct Greedy<'a> {
    pub evaluator: &'a Evaluator<'a>,
}

struct Trial {
    moves: Vec<Move>,
    mapping: Mapping,
    rough: Score,
    /// The same with no limit on space.
    roomy: Score,
}

impl Greedy<'_> {
    pub fn run(&self, start: Tuned) -> Result<Trail> {
        let study = self.evaluator.study;
        let usage = Usage::new(study);
        // What each proposal saved when it was last tried.
        let mut savings: BTreeMap<Proposal, f64> = BTreeMap::new();
        let (mut trail, mut is_thorough) = (Trail::new(start), true);
        for round in 1.. {
            let mut offered: Vec<Proposal> =
                proposals(&study.places, &usage, &trail.best.candidate.mapping).into_iter().collect();
            if !is_thorough {
                let (mut known, new): (Vec<_>, Vec<_>) =
                    offered.into_iter().partition(|proposal| savings.contains_key(proposal));
                known.sort_by(|a, b| savings[b].total_cmp(&savings[a]));
                offered = known.into_iter().take(REVISITED).chain(new).collect();
            }
            let trials;
            (trials, trail.unfit) = self.screen(&trail.best, offered, &mut savings, round);
            match self.choose(&mut trail, trials)? {
                true => is_thorough = false,
                false if is_thorough || self.evaluator.clock.has_run_out() => break,
                false => is_thorough = true,
            }
        }
        trail.retune(self.evaluator)?;
        Ok(trail)
    }

    /// The proposals that the model expects to pay, best first, and the best of those that would but for the limit.
    fn screen(
        &self,
        current: &Tuned,
        offered: Vec<Proposal>,
        savings: &mut BTreeMap<Proposal, f64>,
        round: usize,
    ) -> (Vec<Trial>, Option<Unfit>) {
        let (evaluator, study) = (self.evaluator, self.evaluator.study);
        let least_gain = LEAST_GAIN * current.costing.score.cost;
        let like = evaluator.candidate(current.candidate.mapping.clone(), Some(&current.candidate));
        let [before, roomy] = evaluator.rough(like.as_ref().unwrap_or(&current.candidate), least_gain);
        let mut applied = Vec::new();
        for proposal in offered {
            match proposal.apply(&study.places, &current.candidate.mapping) {
                Some((mapping, moves)) if applied.iter().all(|(_, known, _)| *known != mapping) => {
                    applied.push((proposal, mapping, moves))
                }
                _ => _ = savings.insert(proposal, f64::NEG_INFINITY),
            }
        }
        evaluator.progress.round(round, applied.len());
        let try_out = |(proposal, mapping, moves)| {
            // A mapping on which some query is no plain SQL is never recommended.
            let candidate = (!self.evaluator.clock.has_run_out())
                .then(|| evaluator.candidate(mapping, Some(&current.candidate)).ok())
                .flatten();
            let trial = candidate.map(|candidate| {
                evaluator.count();
                let charge = least_gain * tolls(&current.candidate, &candidate);
                let [rough, roomy] = evaluator
                    .rough(&candidate, least_gain)
                    .map(|score| Score { cost: score.cost + charge, ..score });
                Trial { moves, mapping: candidate.mapping, rough, roomy }
            });
            // One that has no room now may have some after the next step.
            let saved = |trial: &Trial| (before.cost - trial.rough.cost).max(roomy.cost - trial.roomy.cost);
            let saving = trial.as_ref().map_or(f64::NEG_INFINITY, saved);
            (proposal, saving, trial)
        };
        let tried: Vec<(Proposal, f64, Option<Trial>)> = applied.into_par_iter().map(try_out).collect();
        let mut trials = Vec::new();
        for (proposal, saving, trial) in tried {
            savings.insert(proposal, saving);
            trials.extend(trial);
        }
        trials.sort_by(|a, b| evaluator.order(a.rough, b.rough));
        let hoped = Score { cost: before.cost + least_gain * LENIENCE, ..before };
        let rest = trials.split_off(trials.partition_point(|own| evaluator.order(own.rough, hoped).is_lt()));
        let unfit = (rest.into_iter())
            .filter(|own| own.roomy.bytes > study.space_limit() && own.roomy.cost < roomy.cost)
            .min_by(|a, b| a.roomy.cost.total_cmp(&b.roomy.cost))
            .map(|own| Unfit { description: describe(&study.places, &own.moves), mapping: own.mapping });
        (trials, unfit)
    }

    /// Steps to the best of the first finalists among which one earns its place. False if none does.
    fn choose(&self, trail: &mut Trail, trials: Vec<Trial>) -> Result<bool> {
        let evaluator = self.evaluator;
        let mut trials = trials.into_iter().take(MOST_FINALISTS).peekable();
        while trials.peek().is_some() && !evaluator.clock.has_run_out() {
            let group: Vec<Trial> = trials.by_ref().take(FINALISTS).collect();
            let tune = |Trial { moves, mapping, .. }| {
                let tuned = evaluator.appraise(mapping, Physical::Tuned(&trail.best.costing.indexes))?;
                Ok(tuned.map(|tuned| Offer::new(evaluator, &trail.best, moves, tuned)))
            };
            let finalists = group.into_par_iter().map(tune).collect::<Result<Vec<_>>>()?;
            if trail.take_best(evaluator, finalists.into_iter().flatten().collect()) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
