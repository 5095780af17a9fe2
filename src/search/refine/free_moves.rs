//! After any search, applies the moves that document families and patterns suggest, as long as they do not slow the
//! workload. Only a move that removes tables may cost as much as keeping them is charged.

use std::collections::VecDeque;

use super::families::Membership;
use super::patterns::Patterns;
use crate::Result;
use crate::mapping::Mapping;
use crate::mapping::moves::Move;
use crate::search::evaluate::{Candidate, CostSource, CostedDesign, Evaluator, MIN_GAIN};
use crate::search::{Step, StepCause};

/// All suggestions of one kind are tried together. A group that raises the cost is halved and tried again, up to this
/// many trials in total.
const MAX_TRIALS: usize = 15;

/// A description names this many moves, and counts the rest.
const MOVES_SHOWN: usize = 2;

type Suggest<'a> = &'a dyn Fn(&Mapping) -> Vec<Vec<Move>>;

/// Returns the design with the free moves applied, and adds a step for each kind of suggestion that had any.
pub fn apply_free_moves(
    evaluator: &Evaluator<'_>,
    mut design: CostedDesign,
    steps: &mut Vec<Step>,
) -> Result<CostedDesign> {
    let input = evaluator.input;
    let (paths, membership) = (&input.paths, Membership::new(input));
    let patterns = Patterns::new(input, &membership);
    let kinds: [(StepCause, Suggest<'_>); 3] = [
        (StepCause::FamilyOutline, &|mapping| membership.outlines(paths, mapping)),
        (StepCause::FamilySplit, &|mapping| membership.splits(paths, mapping)),
        (StepCause::DnaPattern, &|mapping| patterns.dna(mapping)),
    ];
    for (cause, suggest) in kinds {
        let mut suggestions = suggest(&design.candidate.mapping);
        suggestions.retain(|moves| {
            moves.iter().any(|change| change.apply(paths, &design.candidate.mapping).is_some())
        });
        if suggestions.is_empty() || evaluator.deadline.has_passed() {
            continue;
        }
        // The search costs incrementally, which is approximate. The promise that these moves are free needs a full
        // costing.
        design.costing =
            evaluator.cost(&design.candidate, design.costing.indexes.clone(), CostSource::Engine)?;
        let slowest = steps.first().map_or(0.0, |first| first.cost.0);
        if let Some((better, made)) = take_free(evaluator, &design, slowest, &suggestions)? {
            let shown = made.iter().take(MOVES_SHOWN).map(|change| change.describe(paths));
            let more = (made.len() > MOVES_SHOWN)
                .then(|| format!("Make {} more such moves", made.len() - MOVES_SHOWN));
            steps.push(Step::between(
                cause,
                shown.chain(more).collect::<Vec<_>>().join(". "),
                &design,
                &better,
            ));
            design = better;
        }
    }
    Ok(design)
}

/// Applies the suggestions that are free. Returns the new design and the moves made, or `None` if there are none.
/// No move takes the cost above `slowest`, that of the design with which the search began.
fn take_free(
    evaluator: &Evaluator<'_>,
    start: &CostedDesign,
    slowest: f64,
    suggestions: &[Vec<Move>],
) -> Result<Option<(CostedDesign, Vec<Move>)>> {
    let (mut pending, mut best, mut made) = (VecDeque::from([suggestions]), None, Vec::new());
    let screened = evaluator.candidate(start.candidate.mapping.clone(), Some(&start.candidate))?;
    for _ in 0..MAX_TRIALS {
        let Some(group) = pending.pop_front().filter(|_| !evaluator.deadline.has_passed()) else { break };
        let design = best.as_ref().unwrap_or(start);
        let (mut mapping, mut applied) = (design.candidate.mapping.clone(), Vec::new());
        for next in group.iter().flatten() {
            if let Some(after) = next.apply(&evaluator.input.paths, &mapping) {
                mapping = after;
                applied.push(next.clone());
            }
        }
        if applied.is_empty() {
            continue;
        }
        match if_free(evaluator, (start, &screened), slowest, design, mapping)? {
            Some(better) => {
                best = Some(better);
                made.extend(applied);
            }
            None if group.len() > 1 => pending.extend(group.chunks(group.len().div_ceil(2))),
            None => {}
        }
    }
    Ok(best.map(|best| (best, made)))
}

/// The design with this mapping, provided that it is no further over the space limit than `design`, and no slower
/// than `start` but for the tables that it removes. `screened` is `start` as its own neighbour.
fn if_free(
    evaluator: &Evaluator<'_>,
    (start, screened): (&CostedDesign, &Candidate),
    slowest: f64,
    design: &CostedDesign,
    mapping: Mapping,
) -> Result<Option<CostedDesign>> {
    let Ok(moved) = evaluator.moved(mapping, &start.candidate, screened) else { return Ok(None) };
    let (before, min_gain) = (start.costing.score.cost, MIN_GAIN * start.costing.score.cost);
    let earned = -min_gain * evaluator.complexity_penalty(&start.candidate, &moved);
    let allowance = earned.min(slowest - before).max(0.0);
    let guess = |candidate| evaluator.screen(candidate, min_gain)[1].cost;
    if guess(&moved) > guess(screened) + allowance + min_gain {
        return Ok(None);
    }
    let tuned = evaluator.try_step(moved.mapping, design)?;
    let Some(CostedDesign { candidate, costing }) = tuned else { return Ok(None) };
    let costing = evaluator.cost(&candidate, costing.indexes, CostSource::Engine)?;
    let [(excess, cost), (old_excess, _)] =
        [costing.score, design.costing.score].map(|score| score.rank(evaluator.input.space_limit()));
    Ok((excess <= old_excess && cost <= before + allowance).then_some(CostedDesign { candidate, costing }))
}
