//! Chooses the indexes of one mapping, and with them each query's translation.
//!
//! The model ranks the additions, and the engine confirms each before it is made.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::evaluator::{Candidate, Costing, Evaluator, Judge, LEAST_GAIN};
use crate::Result;
use crate::sql::ddl::Index;

/// The model looks at this many additions at a time. It is fixed, so that no choice depends on the threads.
const BATCH: usize = 4;
/// An addition is made at once if the engine finds at least this share of the worth of the model's next best.
const CONFIRMED: f64 = 0.7;

/// What an addition is worth for: each index that it takes, or each byte.
#[derive(Clone, Copy)]
enum Measure {
    Index,
    Byte,
}

struct Growth<'a> {
    evaluator: &'a Evaluator<'a>,
    candidate: &'a Candidate,
    measure: Measure,
    limit: f64,
    /// Each with its worth when it was last tried, which rarely grows.
    offers: Vec<(f64, Vec<Index>)>,
    /// An addition that would have paid did not fit.
    is_cramped: bool,
}

impl Evaluator<'_> {
    /// The best set of indexes that greedy steps find within the space limit. They start from those of
    /// `inherited`, a like layout's, that are still of use.
    pub fn tune(&self, candidate: &Candidate, inherited: &[Index]) -> Result<Costing> {
        self.tune_within(candidate, inherited, self.study.space_limit())
    }

    /// The same within `limit` bytes.
    pub fn tune_within(&self, candidate: &Candidate, inherited: &[Index], limit: f64) -> Result<Costing> {
        let mut start = self.without_unused(candidate, self.inherit(candidate, inherited)?)?;
        if start.score.bytes > limit {
            start = self.cost(candidate, Vec::new(), Judge::Engine)?;
        }
        let tune = |measure: Measure| -> Result<(Costing, bool)> {
            let offers = bundles(candidate).into_iter().map(|bundle| (f64::INFINITY, bundle)).collect();
            let mut growth = Growth { evaluator: self, candidate, measure, limit, offers, is_cramped: false };
            let mut current = start.clone();
            while let Some(larger) = growth.step(&current)? {
                current = self.without_unused(candidate, larger)?;
            }
            Ok((self.prune(candidate, current)?, growth.is_cramped))
        };
        let (plain, is_cramped) = tune(Measure::Index)?;
        let thrifty = is_cramped.then(|| tune(Measure::Byte)).transpose()?;
        Ok(thrifty
            .map(|(thrifty, _)| thrifty)
            .filter(|thrifty| thrifty.score.cost < plain.score.cost)
            .unwrap_or(plain))
    }

    fn without_unused(&self, candidate: &Candidate, all: Costing) -> Result<Costing> {
        let is_used =
            |index: &&Index| all.queries.iter().any(|(_, estimate)| estimate.indexes.contains(index));
        self.recost(
            candidate,
            Some(&all),
            all.indexes.iter().filter(is_used).cloned().collect(),
            Judge::Engine,
        )
    }

    /// Drops, least useful first, the indexes that later ones have left with too little to do.
    fn prune(&self, candidate: &Candidate, mut current: Costing) -> Result<Costing> {
        let guessed = self.cost(candidate, current.indexes.clone(), Judge::Model)?;
        let guess = |index: &Index| {
            Ok((self.without(candidate, &guessed, index, Judge::Model)?.score.cost, index.clone()))
        };
        let mut order = current.indexes.par_iter().map(guess).collect::<Result<Vec<_>>>()?;
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, index) in order {
            let lighter = self.without(candidate, &current, &index, Judge::Engine)?;
            if current.score.cost > lighter.score.cost * (1.0 - LEAST_GAIN) {
                current = lighter;
            }
        }
        Ok(current)
    }
}

impl Growth<'_> {
    /// `current` with the addition that is worth most, if any pays.
    fn step(&mut self, current: &Costing) -> Result<Option<Costing>> {
        let guessed = self.evaluator.cost(self.candidate, current.indexes.clone(), Judge::Model)?;
        let mut best: Option<(f64, Costing)> = None;
        // The offers before `fresh` have been tried by the model in this step.
        let mut fresh = 0;
        self.offers.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut waiting: Vec<usize> = Vec::new();
        loop {
            waiting.sort_by(|&a, &b| self.offers[a].0.total_cmp(&self.offers[b].0).then(b.cmp(&a)));
            let (top, stale) = (
                waiting.last().map(|&offer| self.offers[offer].0),
                self.offers.get(fresh).map(|offer| offer.0),
            );
            let rival = top.unwrap_or(0.0).max(stale.unwrap_or(0.0));
            if best.as_ref().is_some_and(|(worth, _)| *worth >= CONFIRMED * rival)
                || self.evaluator.clock.has_run_out()
            {
                break;
            } else if stale.is_some() && top.is_none_or(|top| Some(top) < stale) {
                let batch = fresh..self.offers.len().min(fresh + BATCH);
                let worths = batch
                    .clone()
                    .into_par_iter()
                    .map(|offer| self.try_out(&guessed, offer, Judge::Model))
                    .collect::<Result<Vec<_>>>()?;
                for (offer, (worth, after)) in batch.clone().zip(worths) {
                    waiting.extend((self.record(offer, worth, &after) > 0.0).then_some(offer));
                }
                fresh = batch.end;
            } else if let Some(offer) = waiting.pop() {
                let (worth, after) = self.try_out(current, offer, Judge::Engine)?;
                if self.record(offer, worth, &after) > best.as_ref().map_or(0.0, |(worth, _)| *worth) {
                    best = Some((worth, after));
                }
            } else {
                break;
            }
        }
        Ok(best.map(|(_, after)| after))
    }

    fn try_out(&self, before: &Costing, offer: usize, judge: Judge) -> Result<(f64, Costing)> {
        let after = self.evaluator.recost(
            self.candidate,
            Some(before),
            [&before.indexes[..], &self.offers[offer].1].concat(),
            judge,
        )?;
        let (gain, added) = (
            before.score.cost - after.score.cost,
            (after.indexes.len() - before.indexes.len()).max(1) as f64,
        );
        let worth = match self.measure {
            _ if gain < LEAST_GAIN * added * before.score.cost => 0.0,
            Measure::Index => gain / added,
            Measure::Byte => gain / (after.score.bytes - before.score.bytes).max(1.0),
        };
        Ok((worth, after))
    }

    /// Notes and gives the offer's worth, which is none if it does not fit.
    fn record(&mut self, offer: usize, worth: f64, after: &Costing) -> f64 {
        let fits = after.score.bytes <= self.limit;
        self.is_cramped |= worth > 0.0 && !fits;
        self.offers[offer].0 = if fits { worth } else { 0.0 };
        self.offers[offer].0
    }
}

/// Single indexes, and those of one translation together, since an `OR` needs one for each alternative.
fn bundles(candidate: &Candidate) -> BTreeSet<Vec<Index>> {
    let mut bundles = BTreeSet::new();
    for dish in candidate.menus.iter().flat_map(|menu| &menu.dishes) {
        let mut wanted: Vec<&(Index, f64)> =
            dish.wanted.iter().filter(|(_, gain)| *gain > LEAST_GAIN * dish.ideal).collect();
        let is_for = |lean: &&Index| {
            wanted
                .iter()
                .any(|(index, _)| index.table == lean.table && index.columns.starts_with(&lean.columns))
        };
        bundles.extend(
            wanted
                .iter()
                .map(|(index, _)| index)
                .chain(dish.lean.iter().filter(is_for))
                .map(|index| vec![index.clone()]),
        );
        wanted.sort_by(|a, b| b.1.total_cmp(&a.1));
        let first = |count: usize| {
            wanted[..count]
                .iter()
                .map(|(index, _)| index.clone())
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect()
        };
        bundles.extend((2..=wanted.len()).filter(|&count| count <= 4 || count == wanted.len()).map(first));
    }
    bundles
}
