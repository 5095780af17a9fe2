//! Index selection: chooses the indexes of one mapping, and with them each query's translation.
//!
//! Indexes are added greedily. The model ranks the possible additions, and the engine confirms each before it is
//! made.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::candidate::Candidate;
use super::evaluator::{CostSource, Costing, Evaluator, MIN_GAIN};
use super::redundancy::without_redundant;
use crate::Result;
use crate::cost::merged_index;
use crate::sql::ddl::Index;

/// The model costs this many additions at a time. It is a constant so that the result does not depend on the number
/// of threads.
const BATCH: usize = 4;
/// An addition is accepted without asking the engine about the rest if its confirmed benefit is at least this share
/// of the next best benefit that the model predicts.
const CONFIRMED: f64 = 0.7;
/// A benefit is reduced by this factor of the addition's share of the space, so that the narrower of two equally good
/// indexes wins.
const SIZE_TIE: f64 = 0.1;

/// How additions are ranked: by the time saved per index, or per byte.
#[derive(Clone, Copy)]
enum Ranking {
    PerIndex,
    PerByte,
}

/// The state of one greedy selection.
struct Selection<'a> {
    evaluator: &'a Evaluator<'a>,
    candidate: &'a Candidate,
    ranking: Ranking,
    limit: f64,
    /// The possible additions, each with its benefit when last costed. A benefit rarely grows as other indexes are
    /// added, so it serves as an upper bound.
    additions: Vec<(f64, Vec<Index>)>,
    /// Whether the space limit has ruled out an addition that would have paid.
    hit_limit: bool,
}

impl Evaluator<'_> {
    /// The best set of indexes that greedy selection finds within the space limit. It starts from the `inherited`
    /// indexes, those of a similar layout, as far as they are still used.
    pub fn tune(&self, candidate: &Candidate, inherited: &[Index]) -> Result<Costing> {
        self.tune_within(candidate, inherited, self.input.space_limit())
    }

    /// Like [`Self::tune`], with a space limit of `limit` bytes.
    pub fn tune_within(&self, candidate: &Candidate, inherited: &[Index], limit: f64) -> Result<Costing> {
        let mut start =
            self.without_unused(candidate, self.inherit(candidate, &without_redundant(inherited))?)?;
        if start.score.bytes > limit {
            start = self.cost(candidate, Vec::new(), CostSource::Engine)?;
        }
        let tune = |ranking: Ranking| -> Result<(Costing, bool)> {
            let additions = bundles(candidate).into_iter().map(|bundle| (f64::INFINITY, bundle)).collect();
            let mut selection =
                Selection { evaluator: self, candidate, ranking, limit, additions, hit_limit: false };
            let mut current = start.clone();
            while let Some(larger) = selection.step(&current)? {
                current = self.without_unused(candidate, larger)?;
            }
            Ok((self.merge_indexes(candidate, self.prune(candidate, current)?, limit)?, selection.hit_limit))
        };
        let (per_index, hit_limit) = tune(Ranking::PerIndex)?;
        let per_byte = hit_limit.then(|| tune(Ranking::PerByte)).transpose()?;
        Ok(per_byte
            .map(|(per_byte, _)| per_byte)
            .filter(|per_byte| per_byte.score.cost < per_index.score.cost)
            .unwrap_or(per_index))
    }

    fn without_unused(&self, candidate: &Candidate, all: Costing) -> Result<Costing> {
        let is_used =
            |index: &&Index| all.queries.iter().any(|(_, estimate)| estimate.indexes.contains(index));
        self.recost(
            candidate,
            Some(&all),
            all.indexes.iter().filter(is_used).cloned().collect(),
            CostSource::Engine,
        )
    }

    /// Drops the indexes that no longer save enough now that others have been added, the least useful first.
    fn prune(&self, candidate: &Candidate, mut current: Costing) -> Result<Costing> {
        let modelled = self.cost(candidate, current.indexes.clone(), CostSource::Model)?;
        let guess = |index: &Index| {
            Ok((self.without(candidate, &modelled, index, CostSource::Model)?.score.cost, index.clone()))
        };
        let mut order = current.indexes.par_iter().map(guess).collect::<Result<Vec<_>>>()?;
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (modelled_without, index) in order {
            let required = self.required_gain(candidate, &current.indexes, &index);
            // The engine seldom finds a better plan than the model, so it only confirms a drop that the model favours.
            if !self.asks_server && modelled_without - modelled.score.cost > required * current.score.cost {
                continue;
            }
            let lighter = self.without(candidate, &current, &index, CostSource::Engine)?;
            if current.score.cost > lighter.score.cost * (1.0 - required) {
                current = lighter;
            }
        }
        Ok(current)
    }
}

impl Selection<'_> {
    /// `current` plus the addition with the greatest benefit. `None` if no addition pays.
    fn step(&mut self, current: &Costing) -> Result<Option<Costing>> {
        let modelled = self.evaluator.cost(self.candidate, current.indexes.clone(), CostSource::Model)?;
        let mut best: Option<(f64, Costing)> = None;
        // The model has already costed the additions before `fresh` in this step.
        let mut fresh = 0;
        self.additions.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut waiting: Vec<usize> = Vec::new();
        loop {
            waiting.sort_by(|&a, &b| self.additions[a].0.total_cmp(&self.additions[b].0).then(b.cmp(&a)));
            let (top, stale) = (
                waiting.last().map(|&addition| self.additions[addition].0),
                self.additions.get(fresh).map(|addition| addition.0),
            );
            let next_best = top.unwrap_or(0.0).max(stale.unwrap_or(0.0));
            if best.as_ref().is_some_and(|(benefit, _)| *benefit >= CONFIRMED * next_best)
                || self.evaluator.deadline.has_passed()
            {
                break;
            } else if stale.is_some() && top.is_none_or(|top| Some(top) < stale) {
                let batch = fresh..self.additions.len().min(fresh + BATCH);
                let benefits = batch
                    .clone()
                    .into_par_iter()
                    .map(|addition| match self.can_pay(&modelled, addition) {
                        true => self.cost_addition(&modelled, addition, CostSource::Model),
                        false => Ok((0.0, modelled.clone())),
                    })
                    .collect::<Result<Vec<_>>>()?;
                for (addition, (benefit, after)) in batch.clone().zip(benefits) {
                    waiting.extend((self.record(addition, benefit, &after) > 0.0).then_some(addition));
                }
                fresh = batch.end;
            } else if let Some(addition) = waiting.pop() {
                let (benefit, after) = self.cost_addition(current, addition, CostSource::Engine)?;
                if self.record(addition, benefit, &after) > best.as_ref().map_or(0.0, |(benefit, _)| *benefit)
                {
                    best = Some((benefit, after));
                }
            } else {
                break;
            }
        }
        Ok(best.map(|(_, after)| after))
    }

    /// Whether an addition would pay if it brought every query that can use it down to that query's ideal cost.
    fn can_pay(&self, before: &Costing, addition: usize) -> bool {
        let added: Vec<&Index> =
            self.additions[addition].1.iter().filter(|index| !before.indexes.contains(index)).collect();
        let queries =
            self.candidate.translation_sets.iter().zip(&before.queries).zip(&self.evaluator.weights);
        let gains = queries.map(|((set, (_, estimate)), weight)| {
            let users = set
                .translations
                .iter()
                .filter(|translation| added.iter().any(|index| translation.statement.can_use(index)));
            weight * users.map(|user| estimate.nanoseconds - user.ideal_cost).fold(0.0, f64::max)
        });
        gains.sum::<f64>() >= MIN_GAIN * before.score.cost
    }

    /// The benefit of one addition, and the costing with it.
    fn cost_addition(&self, before: &Costing, addition: usize, source: CostSource) -> Result<(f64, Costing)> {
        let after = self.evaluator.recost(
            self.candidate,
            Some(before),
            without_redundant(before.indexes.iter().chain(&self.additions[addition].1)),
            source,
        )?;
        let (gain, added) = (
            before.score.cost - after.score.cost,
            after.indexes.len().saturating_sub(before.indexes.len()).max(1) as f64,
        );
        let growth = after.score.bytes - before.score.bytes;
        let benefit = match self.ranking {
            _ if gain < (MIN_GAIN * added).max(self.required_gain(before, &after)) * before.score.cost => 0.0,
            Ranking::PerIndex => gain / added * (1.0 - SIZE_TIE * growth / after.score.bytes),
            Ranking::PerByte => gain / growth.max(1.0),
        };
        Ok((benefit, after))
    }

    /// The most that one of the new indexes must save, beside those that stay in use.
    fn required_gain(&self, before: &Costing, after: &Costing) -> f64 {
        let is_used =
            |index: &&Index| after.queries.iter().any(|(_, estimate)| estimate.indexes.contains(index));
        let used: Vec<Index> = after.indexes.iter().filter(is_used).cloned().collect();
        let new = used.iter().filter(|index| !before.indexes.contains(index));
        new.map(|index| self.evaluator.required_gain(self.candidate, &used, index)).fold(0.0, f64::max)
    }

    /// Records and returns the addition's benefit, which is zero if it exceeds the space limit.
    fn record(&mut self, addition: usize, benefit: f64, after: &Costing) -> f64 {
        let fits = after.score.bytes <= self.limit;
        self.hit_limit |= benefit > 0.0 && !fits;
        self.additions[addition].0 = if fits { benefit } else { 0.0 };
        self.additions[addition].0
    }
}

/// The possible additions: single indexes, and groups that serve one translation, since an `OR` needs an index for
/// each alternative.
fn bundles(candidate: &Candidate) -> BTreeSet<Vec<Index>> {
    let mut bundles = BTreeSet::new();
    for translation in candidate.translation_sets.iter().flat_map(|set| &set.translations) {
        let mut useful: Vec<&(Index, f64)> = translation
            .useful_indexes
            .iter()
            .filter(|(_, gain)| *gain > MIN_GAIN * translation.ideal_cost)
            .collect();
        let is_for = |narrower: &&Index| {
            useful.iter().any(|(index, _)| {
                index.table == narrower.table && index.columns.starts_with(&narrower.columns)
            })
        };
        bundles.extend(
            useful
                .iter()
                .map(|(index, _)| index)
                .chain(translation.narrower_indexes.iter().filter(is_for))
                .map(|index| vec![index.clone()]),
        );
        useful.sort_by(|a, b| b.1.total_cmp(&a.1));
        let first = |count: usize| {
            useful[..count]
                .iter()
                .map(|(index, _)| index.clone())
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect()
        };
        // One index may serve the reads of several paths, for each of which a partial one is ideal.
        for (at, (index, _)) in useful.iter().enumerate() {
            let twin = useful[..at]
                .iter()
                .find(|(other, _)| other.columns == index.columns && other.overlaps(index));
            let merged = twin.and_then(|(twin, _)| merged_index(&candidate.statistics, twin, index));
            bundles.extend(merged.map(|merged| vec![merged]));
        }
        bundles.extend((2..=useful.len()).filter(|&count| count <= 4 || count == useful.len()).map(first));
    }
    bundles
}
