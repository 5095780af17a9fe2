//! The best of all sets of useful indexes for one mapping, by branch and bound.
//!
//! A plan reads few of the indexes that it is offered. So each query's plans are listed once, by taking away in turn
//! what the last one read, and a set of indexes is one plan for each query.

use std::collections::BTreeSet;

use super::exhaustive::TIE;
use crate::Result;
use crate::cost::{Statement, index_candidates};
use crate::search::evaluator::{Candidate, Costing, Evaluator, Judge};
use crate::sql::ddl::Index;

/// The model and SQLite's plans have one pricer, and the model seeks the cheapest plan. But it orders joins greedily,
/// so the engine may need as little as this share of its figure.
const LEAST_OF_MODEL: f64 = 0.9;
/// The search gives up, and says so, after this many plans of one statement or sets of indexes.
const MOST_TRIALS: usize = 5000;

/// What a query costs by its weight, with the indexes that it then reads.
type Plan = (f64, Vec<Index>);

/// What no set of indexes brings the cost under.
pub(super) fn floor(evaluator: &Evaluator<'_>, candidate: &Candidate) -> f64 {
    floors(evaluator, candidate).iter().sum::<f64>() + evaluator.writing(candidate, &[])
}

/// `known`, or the cheapest set if that costs less than both it and `ceiling`.
pub(super) fn best_indexes(
    evaluator: &Evaluator<'_>,
    candidate: &Candidate,
    known: Costing,
    ceiling: f64,
) -> Result<Costing> {
    let statements = || candidate.menus.iter().flat_map(|menu| &menu.dishes).map(|dish| &dish.statement);
    let useful: BTreeSet<Index> = statements()
        .flat_map(|statement| index_candidates(&candidate.statistics, statement))
        .filter(|index| !candidate.keys.contains(index))
        .collect();
    let ceiling = ceiling.min(known.score.cost) * (1.0 - TIE);
    let mut chooser = Chooser { evaluator, candidate, best: known, ceiling, trials: 0 };
    let (slack, mut plans) = (ceiling - floor(evaluator, candidate), Vec::new());
    for ((menu, &weight), floor) in
        candidate.menus.iter().zip(&evaluator.weights).zip(floors(evaluator, candidate))
    {
        let mut own = Vec::new();
        for dish in &menu.dishes {
            own.extend(chooser.plans(&dish.statement, &useful, weight, floor + slack)?);
        }
        own.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.len().cmp(&b.1.len())));
        plans.push(own);
    }
    chooser.combine(&plans, 0.0, &BTreeSet::new())?;
    Ok(chooser.best)
}

/// For each query, by its weight.
fn floors(evaluator: &Evaluator<'_>, candidate: &Candidate) -> Vec<f64> {
    let weighted = candidate.menus.iter().zip(&evaluator.weights);
    weighted.map(|(menu, weight)| weight * menu.dishes[0].ideal * trust(evaluator)).collect()
}

/// A server's plans have other prices, of which the model tells nothing for certain.
fn trust(evaluator: &Evaluator<'_>) -> f64 {
    if evaluator.asks_server { 0.0 } else { LEAST_OF_MODEL }
}

struct Chooser<'a> {
    evaluator: &'a Evaluator<'a>,
    candidate: &'a Candidate,
    best: Costing,
    ceiling: f64,
    trials: usize,
}

impl Chooser<'_> {
    /// The plans under `ceiling` that the engine makes with any subset of `useful`.
    fn plans(
        &self,
        statement: &Statement,
        useful: &BTreeSet<Index>,
        weight: f64,
        ceiling: f64,
    ) -> Result<Vec<Plan>> {
        let (evaluator, mut plans) = (self.evaluator, Vec::new());
        // What is offered, and what of that is not to be taken away, for another branch has done so.
        let offered: Vec<Index> = useful.iter().filter(|index| statement.can_use(index)).cloned().collect();
        let mut pending = vec![(offered, Vec::new())];
        for trial in 0.. {
            let Some((offered, mut settled)) = pending.pop().filter(|_| self.may_try(trial)) else { break };
            let estimate = |judge| evaluator.estimate(self.candidate, statement, &offered, judge);
            if weight * estimate(Judge::Model)?.nanoseconds * trust(evaluator) >= ceiling {
                continue;
            }
            let estimate = estimate(Judge::Engine)?;
            let read: Vec<Index> =
                estimate.indexes.iter().filter(|own| offered.contains(own)).cloned().collect();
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

    /// Adds a plan for each of the queries that are left. Those before cost `spent`, and read `indexes`.
    fn combine(&mut self, left: &[Vec<Plan>], spent: f64, indexes: &BTreeSet<Index>) -> Result<()> {
        let (evaluator, candidate) = (self.evaluator, self.candidate);
        let listed: Vec<Index> = indexes.iter().cloned().collect();
        let cheapest = |plans: &[Vec<Plan>]| -> f64 {
            plans.iter().map(|own| own.first().map_or(f64::INFINITY, |plan| plan.0)).sum()
        };
        if spent + cheapest(left) + evaluator.writing(candidate, &listed) >= self.ceiling
            || evaluator.bytes(candidate, &listed) > evaluator.study.space_limit()
        {
            return Ok(());
        }
        self.trials += 1;
        let Some((plans, left)) = left.split_first() else {
            // One query's index may tempt the planner in another, so only the whole set has a true cost.
            let costing = evaluator.cost(candidate, listed, Judge::Engine)?;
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
        if trial >= MOST_TRIALS {
            self.evaluator.give_up();
        }
        trial < MOST_TRIALS && !self.evaluator.clock.has_run_out()
    }
}
