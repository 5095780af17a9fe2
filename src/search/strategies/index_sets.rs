//! Finds the best set of indexes for one mapping exactly, by branch and bound.
//!
//! A plan uses few of the indexes on offer. So each query's plans are enumerated once, by withdrawing in turn each
//! index that the last plan used. A set of indexes is then a choice of one plan for each query.

use std::collections::BTreeSet;

use super::exhaustive::TIE;
use crate::Result;
use crate::cost::{Statement, index_candidates};
use crate::search::evaluate::{Candidate, CostSource, Costing, Evaluator};
use crate::sql::ddl::Index;

/// The model and plans on statistics share one pricer, and the model seeks the cheapest plan. But the model orders joins
/// greedily, so the engine's plan may cost as little as this share of the model's.
const MODEL_LOWER_BOUND: f64 = 0.9;
/// The search gives up, and says so, after this many plans of one statement or sets of indexes.
const MAX_TRIALS: usize = 5000;

/// The weighted cost of a plan, and the indexes that it uses.
type Plan = (f64, Vec<Index>);

/// A lower bound on the cost under any set of indexes.
pub fn lower_bound(evaluator: &Evaluator<'_>, candidate: &Candidate) -> f64 {
    lower_bounds(evaluator, candidate).iter().sum::<f64>() + evaluator.writing(candidate, &[])
}

/// The cheapest set of indexes if it costs less than both `known` and `ceiling`, and otherwise `known`.
pub fn best_indexes(
    evaluator: &Evaluator<'_>,
    candidate: &Candidate,
    known: Costing,
    ceiling: f64,
) -> Result<Costing> {
    let statements = || {
        candidate
            .translation_sets
            .iter()
            .flat_map(|set| &set.translations)
            .map(|translation| &translation.statement)
    };
    let useful: BTreeSet<Index> = statements()
        .flat_map(|statement| index_candidates(&candidate.statistics, statement))
        .filter(|index| !candidate.keys.contains(index))
        .collect();
    let ceiling = ceiling.min(known.score.cost) * (1.0 - TIE);
    let mut chooser = Chooser { evaluator, candidate, best: known, ceiling, trials: 0 };
    let (slack, mut plans) = (ceiling - lower_bound(evaluator, candidate), Vec::new());
    for ((set, &weight), lower_bound) in
        candidate.translation_sets.iter().zip(&evaluator.weights).zip(lower_bounds(evaluator, candidate))
    {
        let mut query_plans = Vec::new();
        for translation in &set.translations {
            query_plans.extend(chooser.plans(
                &translation.statement,
                &useful,
                weight,
                lower_bound + slack,
            )?);
        }
        query_plans.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.len().cmp(&b.1.len())));
        plans.push(query_plans);
    }
    chooser.combine(&plans, 0.0, &BTreeSet::new())?;
    Ok(chooser.best)
}

/// The lower bound on each query's weighted cost.
fn lower_bounds(evaluator: &Evaluator<'_>, candidate: &Candidate) -> Vec<f64> {
    let weighted = candidate.translation_sets.iter().zip(&evaluator.weights);
    weighted.map(|(set, weight)| weight * set.translations[0].ideal_cost * bound_factor(evaluator)).collect()
}

/// The share of the model's cost that is a safe lower bound. A server has different prices, so there it is zero.
fn bound_factor(evaluator: &Evaluator<'_>) -> f64 {
    if evaluator.asks_server { 0.0 } else { MODEL_LOWER_BOUND }
}

struct Chooser<'a> {
    evaluator: &'a Evaluator<'a>,
    candidate: &'a Candidate,
    best: Costing,
    ceiling: f64,
    trials: usize,
}

impl Chooser<'_> {
    /// The plans cheaper than `ceiling` that the engine makes with any subset of `useful`.
    fn plans(
        &self,
        statement: &Statement,
        useful: &BTreeSet<Index>,
        weight: f64,
        ceiling: f64,
    ) -> Result<Vec<Plan>> {
        let (evaluator, mut plans) = (self.evaluator, Vec::new());
        // Each entry has the indexes on offer, and those among them that another branch has already tried
        // withdrawing.
        let offered: Vec<Index> = useful.iter().filter(|index| statement.can_use(index)).cloned().collect();
        let mut pending = vec![(offered, Vec::new())];
        for trial in 0.. {
            let Some((offered, mut settled)) = pending.pop().filter(|_| self.may_try(trial)) else { break };
            let estimate = |source| evaluator.estimate(self.candidate, statement, &offered, source);
            if weight * estimate(CostSource::Model)?.nanoseconds * bound_factor(evaluator) >= ceiling {
                continue;
            }
            let estimate = estimate(CostSource::Engine)?;
            let read: Vec<Index> =
                estimate.indexes.iter().filter(|index| offered.contains(index)).cloned().collect();
            for index in &read {
                if !settled.contains(index) {
                    pending.push((
                        offered.iter().filter(|other| *other != index).cloned().collect(),
                        settled.clone(),
                    ));
                    settled.push(index.clone());
                }
            }
            let plan = (weight * estimate.nanoseconds, read);
            if plan.0 < ceiling && !plans.contains(&plan) {
                plans.push(plan);
            }
        }
        Ok(plans)
    }

    /// Chooses a plan for each query that is `left`. The plans chosen so far cost `spent` and use `indexes`.
    fn combine(&mut self, left: &[Vec<Plan>], spent: f64, indexes: &BTreeSet<Index>) -> Result<()> {
        let (evaluator, candidate) = (self.evaluator, self.candidate);
        let listed: Vec<Index> = indexes.iter().cloned().collect();
        let cheapest = |plans: &[Vec<Plan>]| -> f64 {
            plans.iter().map(|query_plans| query_plans.first().map_or(f64::INFINITY, |plan| plan.0)).sum()
        };
        if spent + cheapest(left) + evaluator.writing(candidate, &listed) >= self.ceiling
            || evaluator.bytes(candidate, &listed) > evaluator.input.space_limit()
        {
            return Ok(());
        }
        self.trials += 1;
        let Some((plans, left)) = left.split_first() else {
            // An index for one query may change the plan of another, so only costing the whole set gives the true
            // cost.
            let costing = evaluator.cost(candidate, listed, CostSource::Engine)?;
            if costing.score.cost < self.ceiling {
                (self.ceiling, self.best) = (costing.score.cost * (1.0 - TIE), costing);
            }
            return Ok(());
        };
        for (cost, read) in plans {
            if spent + cost + cheapest(left) >= self.ceiling || !self.may_try(self.trials) {
                break;
            }
            self.combine(left, spent + cost, &indexes.iter().chain(read).cloned().collect())?;
        }
        Ok(())
    }

    fn may_try(&self, trial: usize) -> bool {
        if trial >= MAX_TRIALS {
            self.evaluator.give_up();
        }
        trial < MAX_TRIALS && !self.evaluator.deadline.has_passed()
    }
}
