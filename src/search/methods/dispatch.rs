//! From a strategy's name to its work.

use super::{chaudhuri, exhaustive, flexmap, genetic, hill_climb, it_bt, it_gr, nv_bt, nv_gr, significance};
use crate::Result;
use crate::search::Strategy;
use crate::search::candidate::Translations;
use crate::search::evaluator::{Evaluator, Tuned};
use crate::search::greedy::Greedy;
use crate::search::trail::Trail;
use crate::search::worth::Physical;

/// Refuses a search that would not end.
pub fn admit(evaluator: &Evaluator<'_>, strategy: Strategy) -> Result<()> {
    if strategy.is_exhaustive() { exhaustive::admit(evaluator, strategy) } else { Ok(()) }
}

/// The evaluator as the strategy uses it, for whatever is done to its design afterwards.
pub fn evaluator_for<'a>(evaluator: &Evaluator<'a>, strategy: Strategy) -> Evaluator<'a> {
    evaluator.with(if strategy == Strategy::Chaudhuri { Translations::Usual } else { Translations::Greedy })
}

/// `start` gives a design that has had the index search. Only the strategies that begin there ask for it.
pub fn search(
    evaluator: &Evaluator<'_>,
    strategy: Strategy,
    start: impl FnOnce() -> Result<Tuned>,
) -> Result<Trail> {
    if let Strategy::Fixed { scheme, indexes } = strategy
        && strategy != Strategy::BASELINE
    {
        let physical = if indexes { Physical::Tuned(&[]) } else { Physical::Keys };
        return Ok(Trail::new(evaluator.design(evaluator.study.fixed(scheme), physical)?));
    }
    let start = start()?;
    let (mapping, costing) = (start.candidate.mapping.clone(), start.costing.clone());
    let trail = match strategy {
        Strategy::Fixed { .. } => return Ok(Trail::new(start)),
        Strategy::ItGp => return Greedy { evaluator }.run(start),
        Strategy::ItGr => return it_gr::search(evaluator, start),
        Strategy::ItBt => return it_bt::search(evaluator, start),
        Strategy::Significance => return significance::search(evaluator, start),
        Strategy::Chaudhuri => return chaudhuri::search(evaluator, start),
        Strategy::NvGr => nv_gr::search(evaluator, mapping)?,
        Strategy::NvBt => nv_bt::search(evaluator, mapping)?,
        Strategy::FlexMap => flexmap::search(evaluator, mapping)?,
        Strategy::HillClimb => hill_climb::search(evaluator, mapping)?,
        Strategy::Genetic => genetic::search(evaluator, mapping)?,
    };
    if !evaluator.clock.has_run_out() {
        return Ok(trail);
    }
    // These choose their indexes last. With no time left for that, the start's must do, or else the start itself.
    let candidate = evaluator.candidate(trail.best.candidate.mapping.clone(), None)?;
    let hurried = Tuned { costing: evaluator.inherit(&candidate, &costing.indexes)?, candidate };
    let is_better = |a: &Tuned, b: &Tuned| evaluator.order(a.costing.score, b.costing.score).is_lt();
    let trail = if is_better(&hurried, &trail.best) { trail.end_with(hurried) } else { trail };
    Ok(if is_better(&trail.best, &start) { trail } else { Trail::new(start) })
}
