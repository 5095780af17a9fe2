//! Turns the result of a search into a finished design.

use super::annotations::{ProposalTrial, propagate_annotations};
use super::free_moves::apply_free_moves;
use crate::Result;
use crate::search::advice::outcome;
use crate::search::evaluate::{CostedDesign, Evaluator};
use crate::search::strategies::evaluator_for;
use crate::search::{Outcome, Step, Strategy};

/// A finished design, with the steps that led to it.
#[derive(Clone)]
pub struct Finalist {
    pub outcome: Outcome,
    pub steps: Vec<Step>,
    pub trials: Vec<ProposalTrial>,
}

/// Applies the free moves, unless the strategy is a fixed one, and then propagates the user's annotations.
pub fn refine(
    evaluator: &Evaluator<'_>,
    strategy: Strategy,
    tuned: CostedDesign,
    mut steps: Vec<Step>,
) -> Result<Finalist> {
    let evaluator = &evaluator_for(evaluator, strategy);
    let tuned = match strategy {
        Strategy::Fixed { .. } => tuned,
        _ => apply_free_moves(evaluator, tuned, &mut steps)?,
    };
    let (tuned, trials) = propagate_annotations(evaluator, strategy, tuned, &mut steps);
    Ok(Finalist { outcome: outcome(evaluator, &tuned)?, steps, trials })
}
