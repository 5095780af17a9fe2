//! Brute force over mappings, and the test of whether it can end.

use std::ops::ControlFlow;

use indicatif::HumanCount;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::space::Space;
use crate::mapping::Mapping;
use crate::search::Strategy;
use crate::search::candidate::{MOST_TRANSLATIONS, translation_count};
use crate::search::evaluator::{Evaluator, Score, Tuned};
use crate::search::trail::{Trail, note};
use crate::{Error, Result};

/// A mapping of a small schema takes milliseconds, so these take minutes. A server needs a hundred times as long.
const MOST_MAPPINGS: usize = 50_000;
const MOST_ON_SERVER: usize = 500;
/// A design must be this much cheaper than one that was found before it, and so has fewer changes.
pub(super) const TIE: f64 = 0.001;
/// So many are costed against the same best design. It is fixed, so that nothing depends on the threads.
const BATCH: usize = 32;

/// Refuses a search whose space is too large.
pub(super) fn admit(evaluator: &Evaluator<'_>, strategy: Strategy) -> Result<()> {
    let (study, most) = (evaluator.study, if evaluator.asks_server { MOST_ON_SERVER } else { MOST_MAPPINGS });
    let refusal = |size: String, most: String, remedy: &str| {
        Err(Error::unsupported(format!("{strategy} cannot finish: {size}, and it can try {most}")).remedy(
            format!("use it-gr or it-gp, {remedy}, or take the best that it finds within a --time-limit"),
        ))
    };
    let space = Space::new(study, study.start.clone());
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
    let layout = evaluator.layout(&study.start);
    for (number, (query, request)) in study.workload.queries.iter().zip(&study.requests).enumerate() {
        let count =
            translation_count(&layout, request).map_err(|error| evaluator.about_query(number, error))?;
        if count > MOST_TRANSLATIONS {
            let size = format!("the query {} has {count} translations", query.name);
            return refusal(size, MOST_TRANSLATIONS.to_string(), "simplify the query");
        }
    }
    Ok(())
}

/// It is told the best score so far, and may give up on a mapping that cannot beat that.
pub(super) type Appraise<'a> = &'a (dyn Fn(Mapping, Score) -> Result<Option<Tuned>> + Sync);

/// Costs every mapping, those with the fewest changes first. Those that `appraise` has not given up on go to `refine`
/// in the end, when the score to beat is at its lowest.
pub(super) fn best_mapping(
    evaluator: &Evaluator<'_>,
    start: Tuned,
    appraise: Appraise<'_>,
    refine: Option<Appraise<'_>>,
) -> Result<Trail> {
    let space = Space::new(evaluator.study, start.candidate.mapping.clone());
    let (mut found, mut best, mut seen) = (Vec::new(), start.costing.score, FxHashSet::default());
    let mut judge = |batch: Vec<Mapping>, appraise: Appraise<'_>| -> Result<Vec<Mapping>> {
        let (ceiling, mut hopeful) = (best, Vec::new());
        let cost =
            |mapping| if evaluator.clock.has_run_out() { Ok(None) } else { appraise(mapping, ceiling) };
        for tuned in batch.into_par_iter().map(cost).collect::<Result<Vec<_>>>()?.into_iter().flatten() {
            hopeful.extend(refine.map(|_| tuned.candidate.mapping.clone()));
            if evaluator.order(tuned.costing.score, Score { cost: best.cost * (1.0 - TIE), ..best }).is_lt() {
                best = tuned.costing.score;
                note(&mut found, tuned);
            }
        }
        Ok(hopeful)
    };
    let counted = |mapping, ceiling| {
        evaluator.count();
        appraise(mapping, ceiling)
    };
    let mut hopeful = Vec::new();
    let mut settle = |batch| judge(batch, &counted).map(|more| hopeful.extend(more));
    evaluator
        .progress
        .round(1, if space.magnitude() < 6.0 { count(&space, MOST_MAPPINGS) } else { MOST_MAPPINGS });
    for level in 0.. {
        let (mut batch, mut has_any) = (Vec::new(), false);
        let walked = space.walk(level, &mut |mapping, changes| {
            has_any |= changes == level;
            if changes == level && seen.insert(space.identity(mapping)) {
                batch.push(mapping.clone());
            }
            match (batch.len() == BATCH).then(|| settle(std::mem::take(&mut batch))) {
                Some(Err(error)) => ControlFlow::Break(Err(error)),
                _ if evaluator.clock.has_run_out() => ControlFlow::Break(Ok(())),
                _ => ControlFlow::Continue(()),
            }
        });
        walked.break_value().transpose()?;
        settle(batch)?;
        if !has_any || evaluator.clock.has_run_out() {
            break;
        }
    }
    if let Some(refine) = refine {
        hopeful.chunks(BATCH).try_for_each(|batch| judge(batch.to_vec(), refine).map(drop))?;
    }
    Ok(Trail::new(start).leap(&evaluator.study.places, "exhaustive search", found))
}

/// The number of mappings, or one more than `most`.
fn count(space: &Space<'_>, most: usize) -> usize {
    let mut seen = FxHashSet::default();
    _ = space.walk(usize::MAX, &mut |mapping, _| {
        seen.insert(space.identity(mapping));
        if seen.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    seen.len()
}
