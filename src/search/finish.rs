//! What follows any search: the moves that families and patterns suggest, as far as they cost the workload nothing.

use std::collections::VecDeque;

use super::evaluator::{Evaluator, Judge, Tuned};
use super::families::Membership;
use super::patterns::Patterns;
use super::worth::Physical;
use super::{Motive, Step};
use crate::Result;
use crate::mapping::Mapping;
use crate::mapping::moves::Move;

/// Suggestions of one kind are tried all at once, and those that cost something in halves, this many times in all.
const MOST_TRIALS: usize = 15;

/// A description names this many moves, and counts the rest.
const MOVES_SHOWN: usize = 2;

type Suggest<'a> = &'a dyn Fn(&Mapping) -> Vec<Vec<Move>>;

/// The design with those moves made. Adds a step for each kind that had any.
pub(super) fn finish(evaluator: &Evaluator<'_>, mut design: Tuned, steps: &mut Vec<Step>) -> Result<Tuned> {
    let study = evaluator.study;
    let (places, membership) = (&study.places, Membership::new(study));
    let patterns = Patterns::new(study, &membership);
    let kinds: [(Motive, Suggest<'_>); 4] = [
        (Motive::FamilyOutline, &|mapping| membership.outlines(places, mapping)),
        (Motive::FamilySplit, &|mapping| membership.splits(places, mapping)),
        (Motive::RelationalPattern, &|mapping| patterns.relational(mapping)),
        (Motive::DnaPattern, &|mapping| patterns.dna(mapping)),
    ];
    for (motive, suggest) in kinds {
        let mut suggestions = suggest(&design.candidate.mapping);
        suggestions
            .retain(|moves| moves.iter().any(|own| own.apply(places, &design.candidate.mapping).is_some()));
        if suggestions.is_empty() || evaluator.clock.has_run_out() {
            continue;
        }
        // A search takes shortcuts in costing, and a promise about cost must rest on none.
        design.costing = evaluator.cost(&design.candidate, design.costing.indexes.clone(), Judge::Engine)?;
        if let Some((better, made)) = take_free(evaluator, &design, &suggestions)? {
            let shown = made.iter().take(MOVES_SHOWN).map(|own| own.describe(places));
            let more = (made.len() > MOVES_SHOWN)
                .then(|| format!("Make {} more such moves", made.len() - MOVES_SHOWN));
            steps.push(Step::between(
                motive,
                shown.chain(more).collect::<Vec<_>>().join(". "),
                &design,
                &better,
            ));
            design = better;
        }
    }
    Ok(design)
}

/// The design after the suggestions that are free, if any are, and their moves.
fn take_free(
    evaluator: &Evaluator<'_>,
    start: &Tuned,
    suggestions: &[Vec<Move>],
) -> Result<Option<(Tuned, Vec<Move>)>> {
    let (mut pending, mut best, mut made) = (VecDeque::from([suggestions]), None, Vec::new());
    for _ in 0..MOST_TRIALS {
        let Some(group) = pending.pop_front().filter(|_| !evaluator.clock.has_run_out()) else { break };
        let design = best.as_ref().unwrap_or(start);
        let (mut mapping, mut applied) = (design.candidate.mapping.clone(), Vec::new());
        for next in group.iter().flatten() {
            if let Some(after) = next.apply(&evaluator.study.places, &mapping) {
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

/// The design with this mapping, if that is no slower and keeps to the space limit as well.
fn if_free(evaluator: &Evaluator<'_>, design: &Tuned, mapping: Mapping) -> Result<Option<Tuned>> {
    let tuned = evaluator.appraise(mapping, Physical::Tuned(&design.costing.indexes))?;
    let Some(Tuned { candidate, costing }) = tuned else { return Ok(None) };
    let costing = evaluator.cost(&candidate, costing.indexes, Judge::Engine)?;
    let [(excess, cost), (old_excess, old_cost)] =
        [costing.score, design.costing.score].map(|score| score.rank(evaluator.study.space_limit()));
    Ok((excess <= old_excess && cost <= old_cost).then_some(Tuned { candidate, costing }))
}
