//! What the advice would cost if it stored no answers. A materialised view is a gain that the baseline cannot have, so
//! the report gives the comparison both ways.

use super::model::Outcome;
use crate::Result;
use crate::search::evaluate::{CostSource, Evaluator};

/// Estimated nanoseconds per operation, with every query computed on each run.
#[derive(Debug, Clone, Copy)]
pub struct WithoutViews {
    pub cost: f64,
    /// The baseline has views only if an annotated schema asks for them.
    pub baseline_cost: f64,
}

/// `None` if `chosen` has no view. The tables stay as they are. If `may_index`, indexes are selected again, because a
/// query that read a view has had no reason for any.
pub fn without_views(
    evaluator: &Evaluator<'_>,
    (chosen, baseline): (&Outcome, &Outcome),
    may_index: bool,
) -> Result<Option<WithoutViews>> {
    if chosen.views.is_empty() {
        return Ok(None);
    }
    let cost = cost_without_views(evaluator, chosen, may_index)?;
    Ok(Some(WithoutViews { cost, baseline_cost: cost_without_views(evaluator, baseline, true)? }))
}

fn cost_without_views(evaluator: &Evaluator<'_>, design: &Outcome, may_index: bool) -> Result<f64> {
    if design.views.is_empty() {
        return Ok(design.cost);
    }
    let mut mapping = design.mapping.clone();
    mapping.views.clear();
    let (candidate, mut indexes) = (evaluator.candidate(mapping, None)?, design.chosen_indexes());
    if may_index {
        indexes = evaluator.tune(&candidate, &indexes)?.indexes;
    }
    Ok(evaluator.cost(&candidate, indexes, CostSource::Engine)?.score.cost)
}
