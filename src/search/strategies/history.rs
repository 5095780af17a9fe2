//! The history of a search: its best design so far, the steps that led there, and the alternatives that it passed
//! over.

use crate::Result;
use crate::mapping::moves::Move;
use crate::mapping::{Mapping, SchemaPaths};
use crate::search::advice::differences;
use crate::search::evaluate::{CostSource, CostedDesign, Evaluator, IndexChoice, MIN_GAIN, Score};
use crate::search::{Step, StepCause};
use crate::sql::ddl::Index;

/// How many runner-up designs to keep for `--verify`, which loads each of them.
const MAX_RUNNERS_UP: usize = 2;
/// How many refused moves to keep for the report.
const MAX_REFUSED: usize = 5;

pub struct SearchHistory {
    pub best: CostedDesign,
    pub steps: Vec<Step>,
    /// Oldest first, so the best comes last.
    pub runners_up: Vec<RunnerUp>,
    /// Oldest first.
    pub refused: Vec<Step>,
    pub over_limit: Option<OverLimitMove>,
}

/// The move from the best design that would have saved most, but exceeds the space limit.
pub struct OverLimitMove {
    pub description: String,
    pub mapping: Mapping,
    /// Its screened cost without the limit.
    pub cost: f64,
}

/// A design that was the best for a while.
pub struct RunnerUp {
    pub mapping: Mapping,
    pub indexes: Vec<Index>,
    pub steps: Vec<Step>,
}

/// A design that is one proposal away from the current one.
pub struct Neighbour {
    moves: Vec<Move>,
    tuned: CostedDesign,
    pub penalised: Score,
}

impl Neighbour {
    pub fn new(
        evaluator: &Evaluator<'_>,
        from: &CostedDesign,
        moves: Vec<Move>,
        tuned: CostedDesign,
    ) -> Self {
        Self { penalised: evaluator.penalised(from, &tuned), moves, tuned }
    }
}

impl SearchHistory {
    pub fn new(start: CostedDesign) -> Self {
        Self { best: start, steps: Vec::new(), runners_up: Vec::new(), refused: Vec::new(), over_limit: None }
    }

    /// Steps to the best of `neighbours` if it beats the current design, and returns whether it did. The first wins a
    /// tie.
    pub fn take_best(&mut self, evaluator: &Evaluator<'_>, mut neighbours: Vec<Neighbour>) -> bool {
        neighbours.sort_by(|a, b| evaluator.order(a.penalised, b.penalised));
        let (paths, mut neighbours) = (&evaluator.input.paths, neighbours.into_iter());
        let Some(best) = neighbours.next() else { return false };
        let step = Step {
            candidates: Some(evaluator.mappings_costed()),
            ..Step::between(
                StepCause::Move(best.moves[0].clone()),
                describe(paths, &best.moves),
                &self.best,
                &best.tuned,
            )
        };
        self.refused.retain(|earlier| earlier.description != step.description);
        if !self.is_beaten_by(evaluator, &best) {
            self.refused.push(step);
            self.refused.drain(..self.refused.len().saturating_sub(MAX_REFUSED));
            return false;
        }
        let runner_up =
            neighbours.next().map(|next| (describe(paths, &next.moves), next.tuned.costing.score.cost));
        self.advance(Step { runner_up, ..step }, best.tuned);
        true
    }

    /// The history of a search that began where `earlier` steps had led.
    pub fn after(mut self, earlier: &[Step]) -> Self {
        for steps in self.runners_up.iter_mut().map(|design| &mut design.steps).chain([&mut self.steps]) {
            steps.splice(0..0, earlier.iter().cloned());
        }
        self
    }

    /// A neighbour with fewer tables may win although it is slower, but never if it is slower than the starting design.
    pub fn is_beaten_by(&self, evaluator: &Evaluator<'_>, neighbour: &Neighbour) -> bool {
        let current = self.best.costing.score;
        let start = self.steps.first().map_or(current.cost, |first| first.cost.0);
        let slowest = Score { cost: start.max(current.cost), ..current };
        evaluator.order(neighbour.penalised, current).is_lt()
            && evaluator.order(neighbour.tuned.costing.score, slowest).is_le()
    }

    pub fn advance(&mut self, step: Step, better: CostedDesign) {
        let CostedDesign { candidate, costing } = std::mem::replace(&mut self.best, better);
        if !self.steps.is_empty() {
            self.add_runner_up(RunnerUp {
                mapping: candidate.mapping,
                indexes: costing.indexes,
                steps: self.steps.clone(),
            });
        }
        self.steps.push(step);
        self.over_limit = None;
    }

    /// For a search that does not proceed move by move: records one step to the last design of `found`, and keeps the
    /// earlier ones as runners-up.
    pub fn jump_to(mut self, paths: &SchemaPaths, name: &'static str, mut found: Vec<CostedDesign>) -> Self {
        let step = |from: &CostedDesign, to: &CostedDesign| {
            let description = differences(paths, &from.candidate.mapping, &to.candidate.mapping).join(". ");
            (!description.is_empty())
                .then(|| Step::between(StepCause::WholeSearch(name), description, from, to))
        };
        let Some(last) = found.pop() else { return self };
        for other in found {
            let steps = self.steps.iter().cloned().chain(step(&self.best, &other)).collect();
            self.add_runner_up(RunnerUp {
                mapping: other.candidate.mapping,
                indexes: other.costing.indexes,
                steps,
            });
        }
        self.steps.extend(step(&self.best, &last));
        Self { best: last, ..self }
    }

    /// Selects the indexes again from scratch. Those inherited from step to step may not be the best for the final
    /// mapping.
    pub fn retune(&mut self, evaluator: &Evaluator<'_>) -> Result<()> {
        if self.steps.is_empty() || evaluator.deadline.has_passed() {
            return Ok(());
        }
        let CostedDesign { candidate, costing: current } = &mut self.best;
        // Index selection costs incrementally, which is too approximate to compare two close results.
        let fresh = evaluator.cost(candidate, evaluator.tune(candidate, &[])?.indexes, CostSource::Engine)?;
        *current = evaluator.cost(candidate, current.indexes.clone(), CostSource::Engine)?;
        let allowance = match fresh.indexes.len() < current.indexes.len() {
            true => 1.0 + MIN_GAIN,
            // An inherited index may have columns that no query reads any longer.
            false if fresh.score.bytes < current.score.bytes => 1.0 + MIN_GAIN / 4.0,
            false => 1.0,
        };
        if fresh.score.cost < current.score.cost * allowance {
            *current = fresh;
        }
        Ok(())
    }

    /// Finishes a search that costed its mappings without extra indexes, by running index selection on its result.
    pub fn index(self, evaluator: &Evaluator<'_>) -> Result<Self> {
        let indexed = evaluator.design(self.best.candidate.mapping.clone(), IndexChoice::Tuned(&[]))?;
        Ok(self.end_with(indexed))
    }

    /// Replaces the best design by `indexed`, which has the same mapping, and adds a step for what its indexes save.
    pub fn end_with(mut self, indexed: CostedDesign) -> Self {
        if !self.steps.is_empty() && !indexed.costing.indexes.is_empty() {
            let description = "Add the indexes, without which the steps before were costed".into();
            self.steps.push(Step::between(StepCause::IndexSearch, description, &self.best, &indexed));
        }
        Self { best: indexed, ..self }
    }

    fn add_runner_up(&mut self, runner_up: RunnerUp) {
        self.runners_up.push(runner_up);
        self.runners_up.drain(..self.runners_up.len().saturating_sub(MAX_RUNNERS_UP));
    }
}

/// Appends a design to the list for [`SearchHistory::jump_to`], and drops those that are too old to be runners-up.
pub fn remember(found: &mut Vec<CostedDesign>, better: CostedDesign) {
    found.push(better);
    found.drain(..found.len().saturating_sub(MAX_RUNNERS_UP + 1));
}

impl Step {
    pub(in crate::search) fn between(
        cause: StepCause,
        description: String,
        before: &CostedDesign,
        after: &CostedDesign,
    ) -> Self {
        let costs = before.costing.queries.iter().zip(&after.costing.queries);
        Self {
            cause,
            description,
            queries: costs.map(|((_, before), (_, after))| (before.nanoseconds, after.nanoseconds)).collect(),
            cost: (before.costing.score.cost, after.costing.score.cost),
            bytes: (before.costing.score.bytes, after.costing.score.bytes),
            candidates: None,
            runner_up: None,
        }
    }
}

pub fn describe(paths: &SchemaPaths, moves: &[Move]) -> String {
    moves.iter().map(|made| made.describe(paths)).collect::<Vec<_>>().join(". ")
}
