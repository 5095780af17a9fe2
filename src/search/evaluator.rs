//! Costs mappings for every search.

use std::cmp::Ordering;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};

pub(super) use super::candidate::Candidate;
use super::candidate::{Served, Translations};
use super::clock::Clock;
use super::memory::{Memory, hash};
use super::menu::Menu;
use super::{Progress, Study};
use crate::cost::{Estimate, Model, Oracle, Purpose, Statement, WriteLoad};
use crate::sql::Dialect;
use crate::sql::ddl::{Index, IndexKind};
use crate::translate::Forms;
use crate::{Error, Result};

/// A table or an index must save this share of the workload's cost to be worth having.
pub(super) const LEAST_GAIN: f64 = 0.01;
/// The engine is asked about the translations that the model finds within this factor of the best.
const CONTENDING: f64 = 3.0;
/// So many take some hundred megabytes, which only the searches that do not prune ever reach.
const MENUS_KEPT: usize = 3000;
const ESTIMATES_KEPT: usize = 200_000;

/// A clone shares what this one learns.
#[derive(Clone)]
pub(super) struct Evaluator<'a> {
    pub study: &'a Study,
    pub clock: Clock,
    pub progress: &'a dyn Progress,
    pub seed: u64,
    pub dialect: Dialect,
    pub oracle: &'a dyn Oracle,
    /// The oracle is a server, which takes long to ask and has prices of its own.
    pub asks_server: bool,
    /// Costs are for this many times the sample.
    pub scale: f64,
    pub translations: Translations,
    /// Of the queries that no view keeps.
    pub purpose: Purpose,
    /// Of the queries, then of the writes. They add up to 1.
    pub weights: Vec<f64>,
    /// If set, leaving the deployed design is charged, spread over so many operations.
    pub horizon: Option<f64>,
    pub learnt: Arc<Learnt>,
}

pub(super) struct Learnt {
    pub menus: Memory<u64, Served>,
    /// The estimated rows of each query.
    pub answers: OnceLock<Vec<Option<f64>>>,
    estimates: Memory<(u64, Judge), Estimate>,
    /// What it costs to move from the deployed design, and the share of the rows that move.
    pub moves: Memory<u64, (f64, f64)>,
    mappings_costed: AtomicUsize,
    has_given_up: AtomicBool,
}

/// A mapping with its indexes.
pub(super) struct Tuned {
    pub candidate: Candidate,
    pub costing: Costing,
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
    /// One for another study of the same workload and sample, under the same clock.
    pub fn on<'s>(&self, study: &'s Study) -> Evaluator<'s>
    where
        'a: 's,
    {
        Evaluator { study, learnt: Arc::default(), ..self.clone() }
    }

    pub fn with(&self, translations: Translations) -> Self {
        Self { translations, ..self.clone() }
    }

    /// Counts a mapping that a search has looked at.
    pub fn count(&self) {
        self.learnt.mappings_costed.fetch_add(1, Relaxed);
        self.progress.costed();
    }

    pub fn mappings_costed(&self) -> usize {
        self.learnt.mappings_costed.load(Relaxed)
    }

    /// Notes that an exhaustive search has left a part of its space out.
    pub fn give_up(&self) {
        self.learnt.has_given_up.store(true, Relaxed);
    }

    pub fn is_cut_short(&self) -> bool {
        self.clock.has_run_out() || self.learnt.has_given_up.load(Relaxed)
    }

    /// The better score comes first.
    pub fn order(&self, a: Score, b: Score) -> Ordering {
        let [a, b] = [a, b].map(|score| score.rank(self.study.space_limit()));
        a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))
    }

    pub fn cost(&self, candidate: &Candidate, indexes: Vec<Index>, judge: Judge) -> Result<Costing> {
        self.recost(candidate, None, indexes, judge)
    }

    /// By the engine, with those of another layout's `indexes` that this one can have.
    pub fn inherit(&self, candidate: &Candidate, indexes: &[Index]) -> Result<Costing> {
        let kept = indexes.iter().filter(|index| candidate.statistics.can_have(index)).cloned().collect();
        self.cost(candidate, kept, Judge::Engine)
    }

    /// `before`, which is by the same judge, less one index.
    pub fn without(
        &self,
        candidate: &Candidate,
        before: &Costing,
        gone: &Index,
        judge: Judge,
    ) -> Result<Costing> {
        let rest = before.indexes.iter().filter(|index| *index != gone).cloned().collect();
        self.recost(candidate, Some(before), rest, judge)
    }

    /// As [`Self::cost`], where `before` is by the same judge: a query that the change cannot touch keeps its estimate.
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

    pub fn about_query(&self, number: usize, error: Error) -> Error {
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

    pub fn estimate(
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
        self.learnt.estimates.recall(
            (key, judge),
            |_| true,
            || {
                oracle.estimate(
                    &candidate.statistics,
                    &relevant.into_iter().cloned().collect::<Vec<_>>(),
                    statement,
                )
            },
        )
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

    pub fn bytes(&self, candidate: &Candidate, indexes: &[Index]) -> f64 {
        let statistics = &candidate.statistics;
        statistics.table_bytes()
            + candidate
                .keys
                .iter()
                .chain(indexes)
                .map(|index| self.index_bytes(candidate, index))
                .sum::<f64>()
    }

    pub fn index_bytes(&self, candidate: &Candidate, index: &Index) -> f64 {
        match self.query_of_view(index) {
            Some(query) => candidate.menus[query].dishes[0].statement.view_bytes(),
            None => candidate.statistics.index_bytes(index),
        }
    }

    /// Its place in the workload.
    pub fn query_of_view(&self, index: &Index) -> Option<usize> {
        let IndexKind::View { query, .. } = &index.kind else { return None };
        self.study.workload.queries.iter().position(|own| *own.name == **query)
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

    /// What an index adds to the writes' part of the cost.
    pub fn upkeep(&self, candidate: &Candidate, index: &Index) -> f64 {
        self.weighted_writes(
            &candidate
                .writes
                .iter()
                .map(|load| load.upkeep(&candidate.statistics, index))
                .collect::<Vec<_>>(),
        )
    }

    /// The writes' part of the cost.
    pub fn writing(&self, candidate: &Candidate, indexes: &[Index]) -> f64 {
        self.weighted_writes(&self.writes(candidate, indexes))
    }

    fn weighted_writes(&self, costs: &[f64]) -> f64 {
        costs.iter().zip(&self.weights[self.study.requests.len()..]).map(|(cost, weight)| cost * weight).sum()
    }
}

impl Tuned {
    /// The form that each query takes.
    pub fn forms(&self) -> Vec<Forms> {
        let menus = self.candidate.menus.iter().zip(&self.costing.queries);
        menus.map(|(menu, (dish, _))| menu.dishes[*dish].forms.clone()).collect()
    }
}

impl Score {
    /// How far it is over the limit, then its cost: the order in which scores are better.
    pub fn rank(self, limit: f64) -> (f64, f64) {
        ((self.bytes - limit).max(0.0), self.cost)
    }
}

impl Learnt {
    /// One that knows the same now, and learns and counts by itself.
    pub fn fork(&self) -> Self {
        Self { menus: self.menus.fork(), estimates: self.estimates.fork(), ..Self::default() }
    }
}

impl Default for Learnt {
    fn default() -> Self {
        let (mappings_costed, has_given_up) = Default::default();
        Self {
            menus: Memory::new(MENUS_KEPT),
            answers: OnceLock::new(),
            estimates: Memory::new(ESTIMATES_KEPT),
            moves: Memory::new(ESTIMATES_KEPT),
            mappings_costed,
            has_given_up,
        }
    }
}
