//! Cost against space: what a lower limit would lose, and what a higher one would buy.
//!
//! No search is repeated. Going down, the advice and the baseline shed their indexes one by one. Going up, the index
//! search runs once with no limit on the advice's tables, and once on those of the best move that did not fit.

use super::Outcome;
use super::evaluator::{Candidate, Costing, Evaluator, Judge, LEAST_GAIN};
use super::trail::Unfit;
use crate::Result;
use crate::sql::ddl::Index;

/// A whole design, costed like [`Outcome`].
#[derive(Debug, Clone)]
pub struct Tradeoff {
    pub bytes: f64,
    pub cost: f64,
    pub tables: Tables,
    /// What follows `ON`, for each of its indexes beyond the keys.
    pub indexes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Tables {
    Advised,
    Baseline,
    /// Those of the advice after a move, which this sentence describes.
    Moved(String),
}

/// Designs other than `chosen`, the smallest first. Each is faster than all that are smaller, `chosen` among them.
/// With no `baseline`, the strategy has had no index search, and gets none here.
pub(super) fn tradeoffs(
    evaluator: &Evaluator<'_>,
    chosen: &Outcome,
    baseline: Option<&Outcome>,
    unfit: Option<Unfit>,
) -> Result<Option<Vec<Tradeoff>>> {
    let Some(baseline) = baseline.filter(|_| !evaluator.clock.has_run_out()) else { return Ok(None) };
    let (candidate, indexes) = (evaluator.candidate(chosen.mapping.clone(), None)?, chosen.chosen_indexes());
    let mut all = shed(evaluator, &candidate, indexes.clone(), &Tables::Advised)?;
    let roomy = evaluator.tune_within(&candidate, &indexes, f64::INFINITY)?;
    if roomy.score.bytes > evaluator.study.space_limit() {
        all.extend(shed(evaluator, &candidate, roomy.indexes, &Tables::Advised)?);
    }
    if let Some(Unfit { description, mapping }) = unfit {
        let moved = evaluator.candidate(mapping, None)?;
        let roomy = evaluator.tune_within(&moved, &indexes, f64::INFINITY)?;
        let designs = shed(evaluator, &moved, roomy.indexes, &Tables::Moved(description))?;
        all.extend(designs.into_iter().filter(|design| design.bytes > evaluator.study.space_limit()));
    }
    if baseline.mapping != chosen.mapping {
        let plain = evaluator.candidate(baseline.mapping.clone(), None)?;
        all.extend(shed(evaluator, &plain, baseline.chosen_indexes(), &Tables::Baseline)?);
    }
    Ok((!evaluator.clock.has_run_out()).then(|| frontier(all, (chosen.bytes, chosen.cost))))
}

/// The design with `indexes`, and with ever fewer. The one that saves least for its bytes goes first.
fn shed(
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
    let guessed = evaluator.cost(candidate, indexes.clone(), Judge::Model)?;
    let worth = |index: &Index| {
        let loss =
            evaluator.without(candidate, &guessed, index, Judge::Model)?.score.cost - guessed.score.cost;
        Ok((loss / evaluator.index_bytes(candidate, index).max(1.0), index.clone()))
    };
    let mut order = indexes.iter().map(worth).collect::<Result<Vec<_>>>()?;
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut current = evaluator.cost(candidate, indexes, Judge::Engine)?;
    let mut designs = vec![describe(&current)];
    for (_, index) in order.iter().take_while(|_| !evaluator.clock.has_run_out()) {
        current = evaluator.without(candidate, &current, index, Judge::Engine)?;
        designs.push(describe(&current));
    }
    Ok(designs)
}

fn frontier(mut all: Vec<Tradeoff>, (own_bytes, own_cost): (f64, f64)) -> Vec<Tradeoff> {
    all.sort_by(|a, b| a.bytes.total_cmp(&b.bytes).then(a.cost.total_cmp(&b.cost)));
    let mut to_beat = f64::INFINITY;
    all.retain(|design| {
        // Sums of the same sizes in another order differ by a fraction of a byte.
        if design.bytes >= own_bytes - 1.0 {
            to_beat = to_beat.min(own_cost);
        }
        let is_faster = design.cost < to_beat * (1.0 - LEAST_GAIN);
        if is_faster {
            to_beat = design.cost;
        }
        is_faster
    });
    all
}
