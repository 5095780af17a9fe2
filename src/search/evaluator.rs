//! Costs mappings for every search. Most moves change few queries, so all that it learns is remembered by
//! the statement and the tables that it is about.

use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHasher};

use super::Study;
use super::clock::Clock;
use super::menu::{Dish, Menu, SHORTLISTED};
use crate::cost::{Alternatives, Estimate, Model, Oracle, Statement, Statistics, WriteLoad};
use crate::mapping::{Layout, Mapping, PlaceId};
use crate::sql::Dialect;
use crate::sql::ddl::Index;
use crate::translate::Forms;
use crate::workload::WriteKind;
use crate::{Error, Result};

/// A table or an index must save this share of the workload's cost to be worth having.
pub(super) const LEAST_GAIN: f64 = 0.01;
/// The engine is asked about the translations that the model finds within this factor of the best.
const CONTENDING: f64 = 3.0;

pub(super) struct Evaluator<'a> {
    pub study: &'a Study,
    pub clock: Clock,
    dialect: Dialect,
    oracle: &'a dyn Oracle,
    /// Of the queries, then of the writes. They add up to 1.
    weights: Vec<f64>,
    menus: Mutex<FxHashMap<u64, Arc<Menu>>>,
    estimates: Mutex<FxHashMap<(u64, Judge), Arc<Estimate>>>,
    pub mappings_costed: AtomicUsize,
}

/// A mapping with its layout, statistics and translations, and no indexes chosen yet.
pub(super) struct Candidate {
    pub mapping: Mapping,
    pub statistics: Statistics,
    pub keys: Vec<Index>,
    pub menus: Vec<Arc<Menu>>,
    pub writes: Vec<WriteLoad>,
}

/// A candidate's cost under one set of indexes.
#[derive(Clone)]
pub(super) struct Costing {
    /// Beyond the keys, sorted.
    pub indexes: Vec<Index>,
    /// For each query, its best dish and what that costs.
    pub queries: Vec<(usize, Arc<Estimate>)>,
    pub writes: Vec<f64>,
    pub score: Score,
}

/// Whose plans are priced.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Judge {
    Model,
    Engine,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Score {
    pub cost: f64,
    pub bytes: f64,
}

impl<'a> Evaluator<'a> {
    pub fn new(study: &'a Study, dialect: Dialect, oracle: &'a dyn Oracle, clock: Clock) -> Self {
        let workload = &study.workload;
        let weights: Vec<f64> = workload
            .queries
            .iter()
            .map(|query| query.weight)
            .chain(workload.writes.iter().map(|write| write.weight))
            .collect();
        let total: f64 = weights.iter().sum();
        let (menus, estimates, mappings_costed) = Default::default();
        Self {
            study,
            clock,
            dialect,
            oracle,
            weights: weights.iter().map(|weight| weight / total).collect(),
            menus,
            estimates,
            mappings_costed,
        }
    }

    /// One for another study of the same workload and sample, under the same clock.
    pub fn on<'s>(&self, study: &'s Study) -> Evaluator<'s>
    where
        'a: 's,
    {
        Evaluator::new(study, self.dialect, self.oracle, self.clock.clone())
    }

    /// Fails if some query cannot be plain SQL on this mapping. Given a `neighbour`, only the forms that do
    /// well there are tried, which is enough to screen a move.
    pub fn candidate(&self, mapping: Mapping, neighbour: Option<&Candidate>) -> Result<Candidate> {
        self.mappings_costed.fetch_add(usize::from(neighbour.is_some()), Ordering::Relaxed);
        let Study { places, workload, requests, .. } = self.study;
        let statistics = Statistics::new(Layout::new(places, &mapping, self.dialect), places, workload.scale);
        let keys = statistics.layout.parent_indexes();
        let mut menus = Vec::new();
        for (number, (query, request)) in workload.queries.iter().zip(requests).enumerate() {
            let alternatives =
                Alternatives { statistics: &statistics, request, parameters: &query.parameters };
            let best = |other: &Candidate| {
                other.menus[number].dishes.iter().take(SHORTLISTED).map(|dish| dish.forms.clone()).collect()
            };
            let shortlist: Option<Vec<Forms>> = neighbour.map(best);
            let likeliest =
                shortlist.as_ref().and_then(|forms| alternatives.draft(forms.first()?.clone()).ok());
            let first = likeliest
                .map_or_else(|| alternatives.draft(Forms::default()), Ok)
                .map_err(|error| self.about_query(number, error))?;
            let key = hash((first.statement.fingerprint, number, &shortlist));
            menus.push(remembered(&self.menus, key, || {
                Menu::new(&alternatives, &keys, first, shortlist.as_deref())
            })?);
        }
        let load = |write: &crate::workload::Write| {
            let targets: Vec<PlaceId> =
                places.select(&write.path).into_iter().map(|spot| spot.place).collect();
            WriteLoad::new(&statistics, places, &targets, write.kind != WriteKind::Update)
        };
        let writes = workload.writes.iter().map(load).collect();
        Ok(Candidate { mapping, statistics, keys, menus, writes })
    }

    /// A quick guess, by the model alone, at what tuning would reach. Each index is charged `toll`.
    pub fn rough(&self, candidate: &Candidate, toll: f64) -> Score {
        let mut cost = self.weighted_writes(&self.writes(candidate, &[]));
        let mut gains: Vec<(&Index, f64)> = Vec::new();
        for (menu, weight) in candidate.menus.iter().zip(&self.weights) {
            let charge = |index: &Index| toll + self.upkeep(candidate, index);
            let tolled = |dish: &Dish| {
                weight * dish.ideal
                    + dish.wanted.iter().map(|(index, gain)| charge(index).min(weight * gain)).sum::<f64>()
            };
            let bare = menu.dishes.iter().map(|dish| weight * dish.bare).fold(f64::INFINITY, f64::min);
            let best = menu
                .dishes
                .iter()
                .map(|dish| (tolled(dish), dish))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|(tolled, _)| *tolled < bare);
            cost += best.map_or(bare, |(tolled, _)| tolled);
            for (index, gain) in best
                .iter()
                .flat_map(|(_, dish)| &dish.wanted)
                .filter(|(index, gain)| weight * gain > charge(index))
            {
                match gains.iter_mut().find(|(known, _)| *known == index) {
                    Some((_, sum)) => (*sum, cost) = (*sum + weight * gain, cost - charge(index)),
                    None => gains.push((index, weight * gain - charge(index))),
                }
            }
        }
        let size = |index: &Index| candidate.statistics.index_bytes(index);
        gains.sort_by(|a, b| (b.1 / size(b.0)).total_cmp(&(a.1 / size(a.0))));
        let mut bytes = self.bytes(candidate, &[]);
        for (index, gain) in gains {
            if bytes + size(index) <= self.study.space_limit() { bytes += size(index) } else { cost += gain }
        }
        Score { cost, bytes }
    }

    pub fn cost(&self, candidate: &Candidate, indexes: Vec<Index>, judge: Judge) -> Result<Costing> {
        self.recost(candidate, None, indexes, judge)
    }

    /// The same, where `before` is by the same judge: a query that the change cannot touch keeps its estimate.
    pub fn recost(
        &self,
        candidate: &Candidate,
        before: Option<&Costing>,
        mut indexes: Vec<Index>,
        judge: Judge,
    ) -> Result<Costing> {
        indexes.sort();
        indexes.dedup();
        let added: Vec<&Index> = indexes
            .iter()
            .filter(|index| before.is_some_and(|before| !before.indexes.contains(index)))
            .collect();
        let query = |(number, menu): (usize, &Arc<Menu>)| {
            let is_untouched = |(_, estimate): &&(usize, Arc<Estimate>)| {
                estimate.indexes.iter().all(|used| indexes.contains(used) || candidate.keys.contains(used))
                    && !added.iter().any(|index| menu.dishes.iter().any(|dish| dish.statement.can_use(index)))
            };
            let known = before.map(|before| &before.queries[number]).filter(is_untouched);
            let best = known
                .map_or_else(|| self.best_dish(candidate, menu, &indexes, judge), |known| Ok(known.clone()));
            best.map_err(|error| self.about_query(number, error))
        };
        let queries = candidate.menus.iter().enumerate().map(query).collect::<Result<Vec<_>>>()?;
        let writes = self.writes(candidate, &indexes);
        let reading: f64 = queries
            .iter()
            .zip(&self.weights)
            .map(|((_, estimate), weight)| estimate.nanoseconds * weight)
            .sum();
        let score =
            Score { cost: reading + self.weighted_writes(&writes), bytes: self.bytes(candidate, &indexes) };
        Ok(Costing { indexes, queries, writes, score })
    }

    fn about_query(&self, number: usize, error: Error) -> Error {
        let query = &self.study.workload.queries[number];
        error.context(format!("query {}", query.name)).at(query.location.clone())
    }

    fn best_dish(
        &self,
        candidate: &Candidate,
        menu: &Menu,
        indexes: &[Index],
        judge: Judge,
    ) -> Result<(usize, Arc<Estimate>)> {
        let estimate = |dish: usize, judge| {
            self.estimate(candidate, &menu.dishes[dish].statement, indexes, judge)
                .map(|estimate| (dish, estimate))
        };
        let mut guesses =
            (0..menu.dishes.len()).map(|dish| estimate(dish, Judge::Model)).collect::<Result<Vec<_>>>()?;
        guesses.sort_by(|a, b| a.1.nanoseconds.total_cmp(&b.1.nanoseconds));
        let mut best = estimate(guesses[0].0, judge)?;
        for (dish, guess) in &guesses[1..] {
            // Where the engine does worse than the model hoped, the others deserve a look too.
            let is_rival = guess.nanoseconds < best.1.nanoseconds
                || guess.nanoseconds < CONTENDING * guesses[0].1.nanoseconds
                    && best.1.nanoseconds > guesses[0].1.nanoseconds * 1.05;
            if let Some(other) = is_rival
                .then(|| estimate(*dish, judge))
                .transpose()?
                .filter(|other| other.1.nanoseconds < best.1.nanoseconds)
            {
                best = other;
            }
        }
        Ok(best)
    }

    fn estimate(
        &self,
        candidate: &Candidate,
        statement: &Statement,
        indexes: &[Index],
        judge: Judge,
    ) -> Result<Arc<Estimate>> {
        let relevant: Vec<&Index> =
            candidate.keys.iter().chain(indexes).filter(|index| statement.can_use(index)).collect();
        let key = hash((statement.fingerprint, &relevant));
        let oracle = if judge == Judge::Engine { self.oracle } else { &Model };
        remembered(&self.estimates, (key, judge), || {
            oracle.estimate(
                &candidate.statistics,
                &relevant.into_iter().cloned().collect::<Vec<_>>(),
                statement,
            )
        })
    }

    /// The engine's plan under the names that the indexes have in the end.
    pub fn final_plan(
        &self,
        candidate: &Candidate,
        statement: &Statement,
        indexes: &[Index],
    ) -> Result<String> {
        self.oracle.plan(&candidate.statistics, indexes, statement)
    }

    fn bytes(&self, candidate: &Candidate, indexes: &[Index]) -> f64 {
        let statistics = &candidate.statistics;
        statistics.table_bytes()
            + candidate.keys.iter().chain(indexes).map(|index| statistics.index_bytes(index)).sum::<f64>()
    }

    fn writes(&self, candidate: &Candidate, indexes: &[Index]) -> Vec<f64> {
        let upkeep = |load: &WriteLoad| {
            candidate
                .keys
                .iter()
                .chain(indexes)
                .map(|index| load.upkeep(&candidate.statistics, index))
                .sum::<f64>()
        };
        candidate.writes.iter().map(|load| load.nanoseconds + upkeep(load)).collect()
    }

    fn upkeep(&self, candidate: &Candidate, index: &Index) -> f64 {
        self.weighted_writes(
            &candidate
                .writes
                .iter()
                .map(|load| load.upkeep(&candidate.statistics, index))
                .collect::<Vec<_>>(),
        )
    }

    fn weighted_writes(&self, costs: &[f64]) -> f64 {
        costs.iter().zip(&self.weights[self.study.requests.len()..]).map(|(cost, weight)| cost * weight).sum()
    }
}

impl Score {
    /// How far it is over the limit, then its cost: the order in which scores are better.
    pub fn rank(self, limit: f64) -> (f64, f64) {
        ((self.bytes - limit).max(0.0), self.cost)
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The lock is not held while computing, so two threads may both compute what is then the same.
fn remembered<K: Hash + Eq, V>(
    memory: &Mutex<FxHashMap<K, Arc<V>>>,
    key: K,
    compute: impl FnOnce() -> Result<V>,
) -> Result<Arc<V>> {
    let lock = || memory.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = lock().get(&key) {
        return Ok(known.clone());
    }
    let value = Arc::new(compute()?);
    Ok(lock().entry(key).or_insert(value).clone())
}
