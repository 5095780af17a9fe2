//! IT-GP: greedy steps over the proposals of the heuristics. Each mapping is judged with its own best
//! translations and indexes, first roughly by the model, and the most promising by the engine's plans.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::evaluator::{Candidate, Costing, Evaluator, LEAST_GAIN, Score};
use super::heuristics::{Proposal, proposals};
use super::usage::Usage;
use super::{Progress, Step};
use crate::Result;
use crate::mapping::moves::Move;

/// A round looks again at this many of the proposals that earlier rounds found best, and at all new ones.
const REVISITED: usize = 10;
/// The engine is asked about this many at a time, until one pays or the second figure is reached.
const FINALISTS: usize = 2;
const MOST_FINALISTS: usize = 6;

/// Storing data twice must earn as much as a table for each such share by which the tables grow.
const GROWTH: f64 = 0.1;
/// So many more columns must earn as much as a table, which decides between moves that save the same.
const COLUMNS: f64 = 25.0;

/// A mapping with its indexes.
pub(super) struct Tuned {
    pub candidate: Candidate,
    pub costing: Costing,
}

pub(super) struct Greedy<'a> {
    pub evaluator: &'a Evaluator<'a>,
    pub progress: &'a dyn Progress,
}

struct Trial {
    moves: Vec<Move>,
    candidate: Candidate,
    rough: Score,
}

impl Greedy<'_> {
    pub fn run(&self, mut current: Tuned) -> Result<(Tuned, Vec<Step>)> {
        let study = self.evaluator.study;
        let usage = Usage::new(study);
        // What each proposal saved when it was last tried.
        let mut savings: BTreeMap<Proposal, f64> = BTreeMap::new();
        let (mut steps, mut is_thorough) = (Vec::new(), true);
        for round in 1.. {
            let mut offered: Vec<Proposal> =
                proposals(&study.places, &usage, &current.candidate.mapping).into_iter().collect();
            if !is_thorough {
                let (mut known, new): (Vec<_>, Vec<_>) =
                    offered.into_iter().partition(|proposal| savings.contains_key(proposal));
                known.sort_by(|a, b| savings[b].total_cmp(&savings[a]));
                offered = known.into_iter().take(REVISITED).chain(new).collect();
            }
            let trials = self.screen(&current, offered, &mut savings, round);
            match self.choose(&current, trials)? {
                Some((better, step)) => {
                    steps.push(step);
                    (current, is_thorough) = (better, false);
                }
                None if is_thorough || self.evaluator.clock.has_run_out() => break,
                None => is_thorough = true,
            }
        }
        // Indexes that were handed down from step to step may not be the best for where the steps have led.
        if !steps.is_empty() && !self.evaluator.clock.has_run_out() {
            let fresh = self.evaluator.tune(&current.candidate, &[])?;
            let is_leaner = fresh.indexes.len() < current.costing.indexes.len();
            if fresh.score.cost < current.costing.score.cost * if is_leaner { 1.0 + LEAST_GAIN } else { 1.0 }
            {
                current.costing = fresh;
            }
        }
        Ok((current, steps))
    }

    /// The proposals that the model expects to pay, best first.
    fn screen(
        &self,
        current: &Tuned,
        offered: Vec<Proposal>,
        savings: &mut BTreeMap<Proposal, f64>,
        round: usize,
    ) -> Vec<Trial> {
        let (evaluator, study) = (self.evaluator, self.evaluator.study);
        let toll = LEAST_GAIN * current.costing.score.cost;
        let like = evaluator.candidate(current.candidate.mapping.clone(), Some(&current.candidate));
        let before = evaluator.rough(like.as_ref().unwrap_or(&current.candidate), toll);
        let mut applied = Vec::new();
        for proposal in offered {
            match proposal.apply(&study.places, &current.candidate.mapping) {
                Some((mapping, moves)) if applied.iter().all(|(_, known, _)| *known != mapping) => {
                    applied.push((proposal, mapping, moves))
                }
                _ => _ = savings.insert(proposal, f64::NEG_INFINITY),
            }
        }
        self.progress.round(round, applied.len());
        let try_out = |(proposal, mapping, moves)| {
            // A mapping on which some query is no plain SQL is never recommended.
            let candidate = (!self.evaluator.clock.has_run_out())
                .then(|| evaluator.candidate(mapping, Some(&current.candidate)).ok())
                .flatten();
            self.progress.costed();
            let trial = candidate.map(|candidate| {
                let mut rough = evaluator.rough(&candidate, toll);
                rough.cost += toll
                    * (added_tables(&current.candidate, &candidate) + bulk(&current.candidate, &candidate));
                Trial { moves, candidate, rough }
            });
            let saving = trial.as_ref().map_or(f64::NEG_INFINITY, |trial| before.cost - trial.rough.cost);
            let limit = study.space_limit();
            let hoped = Score { cost: before.cost - toll / 2.0, ..before };
            (proposal, saving, trial.filter(|trial| trial.rough.rank(limit) < hoped.rank(limit)))
        };
        let tried: Vec<(Proposal, f64, Option<Trial>)> = applied.into_par_iter().map(try_out).collect();
        let mut trials = Vec::new();
        for (proposal, saving, trial) in tried {
            savings.insert(proposal, saving);
            trials.extend(trial);
        }
        let rank = |trial: &Trial| trial.rough.rank(study.space_limit());
        trials.sort_by(|a, b| rank(a).0.total_cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)));
        trials
    }

    /// The best of the first finalists among which one earns its place.
    fn choose(&self, current: &Tuned, trials: Vec<Trial>) -> Result<Option<(Tuned, Step)>> {
        let (places, limit) = (&self.evaluator.study.places, self.evaluator.study.space_limit());
        let (before, mut trials) =
            (current.costing.score, trials.into_iter().take(MOST_FINALISTS).peekable());
        while trials.peek().is_some() && !self.evaluator.clock.has_run_out() {
            let group: Vec<Trial> = trials.by_ref().take(FINALISTS).collect();
            let tune = |Trial { moves, candidate, .. }| {
                let candidate = self.evaluator.candidate(candidate.mapping, None)?;
                Ok((
                    moves,
                    Tuned { costing: self.evaluator.tune(&candidate, &current.costing.indexes)?, candidate },
                ))
            };
            let mut finalists = group.into_par_iter().map(tune).collect::<Result<Vec<_>>>()?;
            let charged = |tuned: &Tuned| {
                let toll = LEAST_GAIN
                    * before.cost
                    * (added_tables(&current.candidate, &tuned.candidate).max(1.0)
                        + bulk(&current.candidate, &tuned.candidate));
                Score { cost: tuned.costing.score.cost + toll, ..tuned.costing.score }.rank(limit)
            };
            finalists.sort_by(|a, b| {
                charged(&a.1).partial_cmp(&charged(&b.1)).unwrap_or(std::cmp::Ordering::Equal)
            });
            let describe = |moves: &[Move]| {
                moves.iter().map(|made| made.describe(places)).collect::<Vec<_>>().join(". ")
            };
            let runner_up =
                finalists.get(1).map(|(moves, tuned)| (describe(moves), tuned.costing.score.cost));
            let (moves, best) = finalists.swap_remove(0);
            if charged(&best) < before.rank(limit) {
                let costs = |tuned: &Tuned| {
                    tuned.costing.queries.iter().map(|(_, estimate)| estimate.nanoseconds).collect::<Vec<_>>()
                };
                let step = Step {
                    name: moves[0].name(),
                    description: describe(&moves),
                    queries: costs(current).into_iter().zip(costs(&best)).collect(),
                    cost: (before.cost, best.costing.score.cost),
                    bytes: best.costing.score.bytes,
                    runner_up,
                };
                return Ok(Some((best, step)));
            }
        }
        Ok(None)
    }
}

fn added_tables(before: &Candidate, after: &Candidate) -> f64 {
    after.statistics.stored_tables().count().saturating_sub(before.statistics.stored_tables().count()) as f64
}

/// What the growth in bytes and in columns must earn, in tables.
fn bulk(before: &Candidate, after: &Candidate) -> f64 {
    let columns = |candidate: &Candidate| {
        candidate.statistics.tables.iter().map(|own| own.table.columns.len()).sum::<usize>()
    };
    let bytes = (after.statistics.table_bytes() / before.statistics.table_bytes() - 1.0).max(0.0);
    bytes / GROWTH + columns(after).saturating_sub(columns(before)) as f64 / COLUMNS
}
