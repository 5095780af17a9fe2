//! IT-GP, the default search: greedy steps over the moves that the heuristics propose.
//!
//! Each mapping is costed with its best translations and indexes. In each round the model screens all proposals, and
//! the most promising ones get full index selection with the engine's plans. Merges, splits and partitions wait
//! until no other move pays, so that each is measured against the best design without it.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::history::{Neighbour, OverLimitMove, SearchHistory, describe};
use crate::Result;
use crate::mapping::Mapping;
use crate::mapping::moves::Move;
use crate::search::evaluate::{CostedDesign, Evaluator, MIN_GAIN, Score};
use crate::search::propose::{Proposal, Usage, proposals};

/// A quick round screens all new proposals, and this many of the best from earlier rounds.
const REVISITED: usize = 4;
/// Finalists are tuned until one pays or this many have been tried.
const MAX_FINALISTS: usize = 6;
/// A finalist that pays is taken at once if it saves this share of what screening expects of the next. If not, that
/// one is tuned too.
const CONFIRMED: f64 = 0.7;
/// Screening is approximate, so a proposal passes if it falls short by no more than this share of the minimum gain.
const SCREENING_TOLERANCE: f64 = 0.5;

pub fn search(evaluator: &Evaluator<'_>, start: CostedDesign) -> Result<SearchHistory> {
    ItGp { evaluator }.run(start)
}

struct ItGp<'a> {
    evaluator: &'a Evaluator<'a>,
}

/// Which proposals a round screens. A round that takes no step is followed by one of the next kind, unless it is a quick
/// one and other proposals still look promising.
#[derive(Clone, Copy, PartialEq)]
enum Round {
    /// The new ones, and the best from earlier rounds.
    Quick,
    Thorough,
    /// Those that make the tables harder to understand. The other rounds leave them out, unless the design is
    /// over the space limit.
    Obscuring,
}

/// What a proposal saved when it was last costed, and its complexity penalty then.
#[derive(Clone, Copy)]
struct Saving {
    nanoseconds: f64,
    penalty: f64,
}

impl Saving {
    const NONE: Self = Self { nanoseconds: f64::NEG_INFINITY, penalty: 0.0 };

    /// What is left after the penalty, which shrinks with the cost of the design.
    fn net(self, min_gain: f64) -> f64 {
        self.nanoseconds - self.penalty * min_gain
    }
}

/// A screened proposal.
struct Screened {
    proposal: Proposal,
    moves: Vec<Move>,
    mapping: Mapping,
    score: Score,
    /// The screened score without the space limit.
    unlimited: Score,
    /// What it is expected to save, after its `charge` for complexity.
    gain: f64,
    charge: f64,
}

impl ItGp<'_> {
    fn run(&self, start: CostedDesign) -> Result<SearchHistory> {
        let input = self.evaluator.input;
        let usage = Usage::new(input);
        let mut savings: BTreeMap<Proposal, Saving> = BTreeMap::new();
        // The proposals that have been screened since the last step.
        let mut tried: BTreeSet<Proposal> = BTreeSet::new();
        let (mut history, mut kind) = (SearchHistory::new(start), Round::Thorough);
        for round in 1.. {
            let Score { cost, bytes } = history.best.costing.score;
            let (obscuring, mut offered): (Vec<_>, Vec<_>) =
                proposals(&input.paths, &usage, &history.best.candidate.mapping)
                    .into_iter()
                    .filter(|proposal| !tried.contains(proposal))
                    .partition(|proposal| bytes <= input.space_limit() && proposal.obscures());
            let mut has_more = false;
            match kind {
                Round::Quick => {
                    let (mut known, new): (Vec<_>, Vec<_>) =
                        offered.into_iter().partition(|proposal| savings.contains_key(proposal));
                    let net = |proposal: &Proposal| savings[proposal].net(MIN_GAIN * cost);
                    known.sort_by(|a, b| net(b).total_cmp(&net(a)));
                    has_more = known.get(REVISITED).is_some_and(|next| net(next) > 0.0);
                    offered = known.into_iter().take(REVISITED).chain(new).collect();
                }
                Round::Thorough => {}
                Round::Obscuring => {
                    // The design to beat has its best indexes, one of which may give the same gain.
                    history.retune(self.evaluator)?;
                    offered = obscuring;
                }
            }
            tried.extend(offered.iter().cloned());
            let (shortlist, over_limit) = self.screen(&history.best, offered, &mut savings, round);
            let over_limit = history.over_limit.take().into_iter().chain(over_limit);
            history.over_limit = over_limit.min_by(|a, b| a.cost.total_cmp(&b.cost));
            kind = match (self.choose(&mut history, shortlist, &mut savings)?, kind) {
                (true, _) => {
                    tried.clear();
                    Round::Quick
                }
                (false, Round::Obscuring) => break,
                (false, _) if self.evaluator.deadline.has_passed() => break,
                (false, Round::Quick) if has_more => Round::Quick,
                (false, Round::Quick) => Round::Thorough,
                (false, Round::Thorough) => Round::Obscuring,
            };
        }
        Ok(history)
    }

    /// Returns the proposals that the model expects to pay, best first, and the best one that only the space limit
    /// rules out.
    fn screen(
        &self,
        current: &CostedDesign,
        offered: Vec<Proposal>,
        savings: &mut BTreeMap<Proposal, Saving>,
        round: usize,
    ) -> (Vec<Screened>, Option<OverLimitMove>) {
        let (evaluator, input) = (self.evaluator, self.evaluator.input);
        let min_gain = MIN_GAIN * current.costing.score.cost;
        let rescreened = evaluator.candidate(current.candidate.mapping.clone(), Some(&current.candidate));
        let rescreened = rescreened.as_ref().unwrap_or(&current.candidate);
        let [before, unlimited] = evaluator.screen(rescreened, min_gain);
        let mut applied = Vec::new();
        for proposal in offered {
            match proposal.apply(&input.paths, &current.candidate.mapping) {
                Some((mapping, moves)) if applied.iter().all(|(_, known, _)| *known != mapping) => {
                    applied.push((proposal, mapping, moves))
                }
                _ => _ = savings.insert(proposal, Saving::NONE),
            }
        }
        evaluator.progress.round(round, applied.len());
        let screen_one = |(proposal, mapping, moves): (Proposal, Mapping, Vec<Move>)| {
            // A mapping on which some query cannot be plain SQL is never recommended.
            let candidate = (!self.evaluator.deadline.has_passed())
                .then(|| evaluator.moved(mapping, &current.candidate, rescreened).ok())
                .flatten();
            let trial = candidate.map(|candidate| {
                evaluator.count();
                let charge = min_gain * evaluator.complexity_penalty(&current.candidate, &candidate);
                let [score, unlimited] = evaluator
                    .screen(&candidate, min_gain)
                    .map(|score| Score { cost: score.cost + charge, ..score });
                let gain = before.cost - score.cost;
                Screened {
                    proposal: proposal.clone(),
                    moves,
                    mapping: candidate.mapping,
                    score,
                    unlimited,
                    gain,
                    charge,
                }
            });
            // A proposal that exceeds the space limit now may fit after the next step.
            let saved = |trial: &Screened| Saving {
                nanoseconds: trial.gain.max(unlimited.cost - trial.unlimited.cost) + trial.charge,
                penalty: trial.charge / min_gain,
            };
            let saving = trial.as_ref().map_or(Saving::NONE, saved);
            (proposal, saving, trial)
        };
        let tried: Vec<_> = applied.into_par_iter().map(screen_one).collect();
        let mut shortlist = Vec::new();
        for (proposal, saving, trial) in tried {
            savings.insert(proposal, saving);
            shortlist.extend(trial);
        }
        shortlist.sort_by(|a, b| evaluator.order(a.score, b.score));
        let threshold = Score { cost: before.cost + min_gain * SCREENING_TOLERANCE, ..before };
        let rest = shortlist
            .split_off(shortlist.partition_point(|trial| evaluator.order(trial.score, threshold).is_lt()));
        let over_limit = (rest.into_iter())
            .filter(|trial| {
                trial.unlimited.bytes > input.space_limit() && trial.unlimited.cost < unlimited.cost
            })
            .min_by(|a, b| a.unlimited.cost.total_cmp(&b.unlimited.cost))
            .map(|trial| OverLimitMove {
                description: describe(&input.paths, &trial.moves),
                mapping: trial.mapping,
                cost: trial.unlimited.cost,
            });
        (shortlist, over_limit)
    }

    /// Tunes the trials in turn, and steps to the first that pays, or to the next if that is better. Returns false if
    /// none pays.
    fn choose(
        &self,
        history: &mut SearchHistory,
        shortlist: Vec<Screened>,
        savings: &mut BTreeMap<Proposal, Saving>,
    ) -> Result<bool> {
        let evaluator = self.evaluator;
        let mut shortlist = shortlist.into_iter().take(MAX_FINALISTS).peekable();
        while let Some(trial) = shortlist.next().filter(|_| !evaluator.deadline.has_passed()) {
            let (proposal, expected) = (trial.proposal.clone(), trial.gain);
            let Some(first) = self.tune(&history.best, trial)? else { continue };
            let (cost, pays) = (history.best.costing.score.cost, history.is_beaten_by(evaluator, &first));
            let gain = cost - first.penalised.cost;
            // A proposal that disappoints is not revisited before the others.
            savings.entry(proposal).and_modify(|saving| saving.nanoseconds -= (expected - gain).max(0.0));
            let rival = shortlist.next_if(|next| pays && gain < CONFIRMED * next.gain);
            let rival = rival.map(|next| self.tune(&history.best, next)).transpose()?.flatten();
            if history.take_best(evaluator, [first].into_iter().chain(rival).collect()) {
                let screened = shortlist.next().filter(|next| next.gain <= gain).map(|next| {
                    (describe(&evaluator.input.paths, &next.moves), cost - next.gain - next.charge)
                });
                if let Some(step) = history.steps.last_mut() {
                    step.runner_up = step.runner_up.take().or(screened);
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn tune(&self, current: &CostedDesign, trial: Screened) -> Result<Option<Neighbour>> {
        let tuned = self.evaluator.try_step(trial.mapping, current)?;
        Ok(tuned.map(|tuned| Neighbour::new(self.evaluator, current, trial.moves, tuned)))
    }
}
