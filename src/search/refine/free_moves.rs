//! After any search, applies the moves that document families and patterns suggest, as long as they do not slow the
//! workload.

use std::collections::VecDeque;

use super::families::Membership;
use super::patterns::Patterns;
use crate::Result;
use crate::mapping::Mapping;
use crate::mapping::moves::Move;
use crate::search::evaluate::{CostSource, CostedDesign, Evaluator, IndexChoice};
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
    let kinds: [(StepCause, Suggest<'_>); 4] = [
        (StepCause::FamilyOutline, &|mapping| membership.outlines(paths, mapping)),
        (StepCause::FamilySplit, &|mapping| membership.splits(paths, mapping)),
        (StepCause::RelationalPattern, &|mapping| patterns.relational(mapping)),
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
        if let Some((better, made)) = take_free(evaluator, &design, &suggestions)? {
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
fn take_free(
    evaluator: &Evaluator<'_>,
    start: &CostedDesign,
    suggestions: &[Vec<Move>],
) -> Result<Option<(CostedDesign, Vec<Move>)>> {
    let (mut pending, mut best, mut made) = (VecDeque::from([suggestions]), None, Vec::new());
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
        match if_free(evaluator, design, mapping)? {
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

/// The design with this mapping, provided that it is no slower and no further over the space limit.
fn if_free(
    evaluator: &Evaluator<'_>,
    design: &CostedDesign,
    mapping: Mapping,
) -> Result<Option<CostedDesign>> {
    let tuned = evaluator.try_design(mapping, IndexChoice::Tuned(&design.costing.indexes))?;
    let Some(CostedDesign { candidate, costing }) = tuned else { return Ok(None) };
    let costing = evaluator.cost(&candidate, costing.indexes, CostSource::Engine)?;
    let [(excess, cost), (old_excess, old_cost)] =
        [costing.score, design.costing.score].map(|score| score.rank(evaluator.input.space_limit()));
    Ok((excess <= old_excess && cost <= old_cost).then_some(CostedDesign { candidate, costing }))
}
