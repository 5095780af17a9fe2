//! Where a search has got to, by which steps, and what it has passed on the way.

use super::differences::differences;
use super::evaluator::{Evaluator, LEAST_GAIN, Score, Tuned};
use super::worth::Physical;
use super::{Motive, Step};
use crate::Result;
use crate::mapping::moves::Move;
use crate::mapping::{Mapping, Places};
use crate::sql::ddl::Index;

/// So many of the designs that a search has passed are kept for `--verify`, which loads each.
const RIVALS: usize = 2;
/// So many of the moves that it has refused are kept for the report.
const REFUSED: usize = 5;

pub(super) struct Trail {
    pub best: Tuned,
    pub steps: Vec<Step>,
    /// The latest, and so the best, comes last.
    pub rivals: Vec<Rival>,
    /// The latest comes last.
    pub refused: Vec<Step>,
    pub unfit: Option<Unfit>,
}

/// The move from the best design that would have saved most, had there been room for it.
pub(super) struct Unfit {
    pub description: String,
    pub mapping: Mapping,
}

/// A design that was good, but not the best.
pub(super) struct Rival {
    pub mapping: Mapping,
    pub indexes: Vec<Index>,
    pub steps: Vec<Step>,
}

/// A design that some moves lead to.
pub(super) struct Offer {
    moves: Vec<Move>,
    tuned: Tuned,
    pub charged: Score,
}

impl Offer {
    pub fn new(evaluator: &Evaluator<'_>, from: &Tuned, moves: Vec<Move>, tuned: Tuned) -> Self {
        Self { charged: evaluator.charged(from, &tuned), moves, tuned }
    }
}

impl Trail {
    pub fn new(start: Tuned) -> Self {
        Self { best: start, steps: Vec::new(), rivals: Vec::new(), refused: Vec::new(), unfit: None }
    }

    /// Steps to the best of `offers`, or of equal ones the first, if it earns its place. False if it does not.
    pub fn take_best(&mut self, evaluator: &Evaluator<'_>, mut offers: Vec<Offer>) -> bool {
        offers.sort_by(|a, b| evaluator.order(a.charged, b.charged));
        let (places, mut offers) = (&evaluator.study.places, offers.into_iter());
        let Some(best) = offers.next() else { return false };
        let step = Step {
            candidates: Some(evaluator.mappings_costed()),
            ..Step::between(
                Motive::Move(best.moves[0].clone()),
                describe(places, &best.moves),
                &self.best,
                &best.tuned,
            )
        };
        self.refused.retain(|earlier| earlier.description != step.description);
        if !self.is_beaten_by(evaluator, &best) {
            self.refused.push(step);
            self.refused.drain(..self.refused.len().saturating_sub(REFUSED));
            return false;
        }
        let runner_up =
            offers.next().map(|next| (describe(places, &next.moves), next.tuned.costing.score.cost));
        self.advance(Step { runner_up, ..step }, best.tuned);
        true
    }

    pub fn is_beaten_by(&self, evaluator: &Evaluator<'_>, offer: &Offer) -> bool {
        evaluator.order(offer.charged, self.best.costing.score).is_lt()
    }

    pub fn advance(&mut self, step: Step, better: Tuned) {
        let Tuned { candidate, costing } = std::mem::replace(&mut self.best, better);
        if !self.steps.is_empty() {
            self.pass(Rival {
                mapping: candidate.mapping,
                indexes: costing.indexes,
                steps: self.steps.clone(),
            });
        }
        self.steps.push(step);
        self.unfit = None;
    }

    /// Goes in one step to the last of `found`, which a search without steps has come upon in this order.
    pub fn leap(mut self, places: &Places, name: &'static str, mut found: Vec<Tuned>) -> Self {
        let step = |from: &Tuned, to: &Tuned| {
            let description = differences(places, &from.candidate.mapping, &to.candidate.mapping).join(". ");
            (!description.is_empty()).then(|| Step::between(Motive::Leap(name), description, from, to))
        };
        let Some(last) = found.pop() else { return self };
        for other in found {
            let steps = self.steps.iter().cloned().chain(step(&self.best, &other)).collect();
            self.pass(Rival { mapping: other.candidate.mapping, indexes: other.costing.indexes, steps });
        }
        self.steps.extend(step(&self.best, &last));
        Self { best: last, ..self }
    }

    /// Indexes that were handed down from step to step may not be the best for where the steps have led.
    pub fn retune(&mut self, evaluator: &Evaluator<'_>) -> Result<()> {
        if self.steps.is_empty() || evaluator.clock.has_run_out() {
            return Ok(());
        }
        let (fresh, current) = (evaluator.tune(&self.best.candidate, &[])?, &mut self.best.costing);
        let allowance = if fresh.indexes.len() < current.indexes.len() { 1.0 + LEAST_GAIN } else { 1.0 };
        if fresh.score.cost < current.score.cost * allowance {
            *current = fresh;
        }
        Ok(())
    }

    /// Ends a search that has costed its mappings with their keys alone, by the index search.
    pub fn index(self, evaluator: &Evaluator<'_>) -> Result<Self> {
        let indexed = evaluator.design(self.best.candidate.mapping.clone(), Physical::Tuned(&[]))?;
        Ok(self.end_with(indexed))
    }

    /// `indexed` has the same mapping. Earlier steps had no indexes, so one more accounts for what those save.
    pub fn end_with(mut self, indexed: Tuned) -> Self {
        if !self.steps.is_empty() && !indexed.costing.indexes.is_empty() {
            let description = "Add the indexes, without which the steps before were costed".into();
            self.steps.push(Step::between(Motive::IndexSearch, description, &self.best, &indexed));
        }
        Self { best: indexed, ..self }
    }

    fn pass(&mut self, rival: Rival) {
        self.rivals.push(rival);
        self.rivals.drain(..self.rivals.len().saturating_sub(RIVALS));
    }
}

/// Adds a design to those that [`Trail::leap`] takes, and forgets what that would.
pub(super) fn note(found: &mut Vec<Tuned>, better: Tuned) {
    found.push(better);
    found.drain(..found.len().saturating_sub(RIVALS + 1));
}

impl Step {
    pub(super) fn between(motive: Motive, description: String, before: &Tuned, after: &Tuned) -> Self {
        let costs = before.costing.queries.iter().zip(&after.costing.queries);
        Self {
            motive,
            description,
            queries: costs.map(|((_, before), (_, after))| (before.nanoseconds, after.nanoseconds)).collect(),
            cost: (before.costing.score.cost, after.costing.score.cost),
            bytes: (before.costing.score.bytes, after.costing.score.bytes),
            candidates: None,
            runner_up: None,
        }
    }
}

pub(super) fn describe(places: &Places, moves: &[Move]) -> String {
    moves.iter().map(|made| made.describe(places)).collect::<Vec<_>>().join(". ")
}
