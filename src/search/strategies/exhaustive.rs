//! Brute force over all mappings, and the check that it can finish.

use std::ops::ControlFlow;

use indicatif::HumanCount;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::history::{SearchHistory, remember};
use super::mapping_space::MappingSpace;
use crate::mapping::Mapping;
use crate::search::Strategy;
use crate::search::evaluate::{CostedDesign, Evaluator, MAX_TRANSLATIONS, Score, translation_count};
use crate::{Error, Result};

/// Costing a mapping of a small schema takes milliseconds, so this many take minutes. A server is a hundred times
/// slower.
const MAX_MAPPINGS: usize = 50_000;
const MAX_MAPPINGS_ON_SERVER: usize = 500;
/// A design replaces the best so far only if it is cheaper by this share. Ties thus go to the design with fewer
/// changes.
pub const TIE: f64 = 0.001;
/// This many mappings are costed against the same best score. It is a constant so that the result does not depend on
/// the number of threads.
const BATCH: usize = 32;

/// Refuses a search whose space is too large.
pub fn check_size(evaluator: &Evaluator<'_>, strategy: Strategy) -> Result<()> {
    let (input, most) =
        (evaluator.input, if evaluator.asks_server { MAX_MAPPINGS_ON_SERVER } else { MAX_MAPPINGS });
    let refusal = |size: String, most: String, remedy: &str| {
        Err(Error::unsupported(format!("{strategy} cannot finish: {size}, and it can try {most}")).remedy(
            format!("use it-gr or it-gp, {remedy}, or take the best that it finds within a --time-limit"),
        ))
    };
    let space = MappingSpace::new(input, input.start.clone());
    let size = match space.magnitude() {
        power if power >= 6.0 => Some(format!("at least 10^{}", power.floor())),
        _ => (count(&space, most) > most).then(|| format!("more than {}", HumanCount(most as u64))),
    };
    if let Some(size) = size {
        let remedy = "settle parts of the schema with `final` annotations";
        return refusal(
            format!("the schema has {size} mappings"),
            HumanCount(most as u64).to_string(),
            remedy,
        );
    }
    let layout = evaluator.layout(&input.start);
    for (number, (query, request)) in input.workload.queries.iter().zip(&input.requests).enumerate() {
        let count =
            translation_count(&layout, request).map_err(|error| evaluator.about_query(number, error))?;
        if count > MAX_TRANSLATIONS {
            let size = format!("the query {} has {count} translations", query.name);
            return refusal(size, MAX_TRANSLATIONS.to_string(), "simplify the query");
        }
    }
    Ok(())
}

/// Costs a mapping. It receives the best score so far, and may return `None` for a mapping that cannot beat it.
pub type CostMapping<'a> = &'a (dyn Fn(Mapping, Score) -> Result<Option<CostedDesign>> + Sync);

/// Costs every mapping with `cost_mapping`, those with the fewest changes first. The mappings that it does not prune are
/// costed again with `refine` at the end, when the score to beat is lowest.
pub fn best_mapping(
    evaluator: &Evaluator<'_>,
    start: CostedDesign,
    cost_mapping: CostMapping<'_>,
    refine: Option<CostMapping<'_>>,
) -> Result<SearchHistory> {
    let space = MappingSpace::new(evaluator.input, start.candidate.mapping.clone());
    let (mut found, mut best, mut seen) = (Vec::new(), start.costing.score, FxHashSet::default());
    let mut cost_batch = |batch: Vec<Mapping>, cost_mapping: CostMapping<'_>| -> Result<Vec<Mapping>> {
        let (ceiling, mut survivors) = (best, Vec::new());
        let cost =
            |mapping| if evaluator.deadline.has_passed() { Ok(None) } else { cost_mapping(mapping, ceiling) };
        for tuned in batch.into_par_iter().map(cost).collect::<Result<Vec<_>>>()?.into_iter().flatten() {
            survivors.extend(refine.map(|_| tuned.candidate.mapping.clone()));
            if evaluator.order(tuned.costing.score, Score { cost: best.cost * (1.0 - TIE), ..best }).is_lt() {
                best = tuned.costing.score;
                remember(&mut found, tuned);
            }
        }
        Ok(survivors)
    };
    let counted = |mapping, ceiling| {
        evaluator.count();
        cost_mapping(mapping, ceiling)
    };
    let mut survivors = Vec::new();
    let mut flush = |batch| cost_batch(batch, &counted).map(|more| survivors.extend(more));
    evaluator
        .progress
        .round(1, if space.magnitude() < 6.0 { count(&space, MAX_MAPPINGS) } else { MAX_MAPPINGS });
    for level in 0.. {
        let (mut batch, mut has_any) = (Vec::new(), false);
        let walked = space.walk(level, &mut |mapping, changes| {
            has_any |= changes == level;
            if changes == level && seen.insert(space.identity(mapping)) {
                batch.push(mapping.clone());
            }
            match (batch.len() == BATCH).then(|| flush(std::mem::take(&mut batch))) {
                Some(Err(error)) => ControlFlow::Break(Err(error)),
                _ if evaluator.deadline.has_passed() => ControlFlow::Break(Ok(())),
                _ => ControlFlow::Continue(()),
            }
        });
        walked.break_value().transpose()?;
        flush(batch)?;
        if !has_any || evaluator.deadline.has_passed() {
            break;
        }
    }
    if let Some(refine) = refine {
        survivors.chunks(BATCH).try_for_each(|batch| cost_batch(batch.to_vec(), refine).map(drop))?;
    }
    Ok(SearchHistory::new(start).jump_to(&evaluator.input.paths, "exhaustive search", found))
}

/// The number of mappings, counted no further than `most + 1`.
fn count(space: &MappingSpace<'_>, most: usize) -> usize {
    let mut seen = FxHashSet::default();
    _ = space.walk(usize::MAX, &mut |mapping, _| {
        seen.insert(space.identity(mapping));
        if seen.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    seen.len()
}
