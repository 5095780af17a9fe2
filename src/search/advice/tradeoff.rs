//! Cost against space: what a lower limit would lose, and what a higher one would buy.
//!
//! The search is not repeated. For smaller designs, the advice and the baseline drop their indexes one by one. For
//! larger ones, index selection runs without a limit on the advice's tables, and on those of the best move that did
//! not fit.

use super::model::Outcome;
use crate::Result;
use crate::search::evaluate::{Candidate, CostSource, Costing, Evaluator, MIN_GAIN};
use crate::search::strategies::OverLimitMove;
use crate::sql::ddl::Index;

/// A whole design, costed like [`Outcome`].
#[derive(Debug, Clone)]
pub struct Tradeoff {
    pub bytes: f64,
    pub cost: f64,
    pub tables: Tables,
    /// For each chosen index, the text that follows `ON` in its definition.
    pub indexes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Tables {
    Advised,
    Baseline,
    /// The advice's tables after one more move, which this sentence describes.
    Moved(String),
}

/// The Pareto frontier without `chosen`, smallest design first: each is faster than every smaller design, `chosen`
/// included. `baseline` is `None` for a strategy without index selection, which gets no frontier.
pub fn tradeoffs(
    evaluator: &Evaluator<'_>,
    chosen: &Outcome,
    baseline: Option<&Outcome>,
    over_limit: Option<OverLimitMove>,
) -> Result<Option<Vec<Tradeoff>>> {
    let Some(baseline) = baseline.filter(|_| !evaluator.deadline.has_passed()) else { return Ok(None) };
    let (candidate, indexes) = (evaluator.candidate(chosen.mapping.clone(), None)?, chosen.chosen_indexes());
    let mut all = drop_indexes(evaluator, &candidate, indexes.clone(), &Tables::Advised)?;
    let unlimited = evaluator.tune_within(&candidate, &indexes, f64::INFINITY)?;
    if unlimited.score.bytes > evaluator.input.space_limit() {
        all.extend(drop_indexes(evaluator, &candidate, unlimited.indexes, &Tables::Advised)?);
    }
    if let Some(OverLimitMove { description, mapping, .. }) = over_limit {
        let moved = evaluator.candidate(mapping, None)?;
        let unlimited = evaluator.tune_within(&moved, &indexes, f64::INFINITY)?;
        let designs = drop_indexes(evaluator, &moved, unlimited.indexes, &Tables::Moved(description))?;
        all.extend(designs.into_iter().filter(|design| design.bytes > evaluator.input.space_limit()));
    }
    if baseline.mapping != chosen.mapping {
        let plain = evaluator.candidate(baseline.mapping.clone(), None)?;
        all.extend(drop_indexes(evaluator, &plain, baseline.chosen_indexes(), &Tables::Baseline)?);
    }
    Ok((!evaluator.deadline.has_passed()).then(|| frontier(all, (chosen.bytes, chosen.cost))))
}

/// The design with `indexes`, followed by the designs with one index fewer each. The index that saves least per byte
/// is dropped first.
fn drop_indexes(
    evaluator: &Evaluator<'_>,
    candidate: &Candidate,
    indexes: Vec<Index>,
    tables: &Tables,
) -> Result<Vec<Tradeoff>> {
    let describe = |Costing { score, indexes, .. }: &Costing| Tradeoff {
        bytes: score.bytes,
        cost: score.cost,
        tables: tables.clone(),
        indexes: indexes.iter().map(|index| candidate.statistics.layout.index_target(index)).collect(),
    };
    let modelled = evaluator.cost(candidate, indexes.clone(), CostSource::Model)?;
    let benefit = |index: &Index| {
        let loss = evaluator.without(candidate, &modelled, index, CostSource::Model)?.score.cost
            - modelled.score.cost;
        Ok((loss / candidate.statistics.index_bytes(index).max(1.0), index.clone()))
    };
    let mut order = indexes.iter().map(benefit).collect::<Result<Vec<_>>>()?;
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut current = evaluator.cost(candidate, indexes, CostSource::Engine)?;
    let mut designs = vec![describe(&current)];
    for (_, index) in order.iter().take_while(|_| !evaluator.deadline.has_passed()) {
        current = evaluator.without(candidate, &current, index, CostSource::Engine)?;
        designs.push(describe(&current));
    }
    Ok(designs)
}

fn frontier(mut all: Vec<Tradeoff>, (chosen_bytes, chosen_cost): (f64, f64)) -> Vec<Tradeoff> {
    all.sort_by(|a, b| a.bytes.total_cmp(&b.bytes).then(a.cost.total_cmp(&b.cost)));
    let mut to_beat = f64::INFINITY;
    all.retain(|design| {
        // Allow for rounding: the same sizes summed in another order differ by a fraction of a byte.
        if design.bytes >= chosen_bytes - 1.0 {
            to_beat = to_beat.min(chosen_cost);
        }
        let is_faster = design.cost < to_beat * (1.0 - MIN_GAIN);
        if is_faster {
            to_beat = design.cost;
        }
        is_faster
    });
    all
}
