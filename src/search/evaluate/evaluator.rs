//! The evaluator, through which every search asks what a mapping costs with a given set of indexes.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};

use super::candidate::{CachedTranslations, Candidate, TranslationSearch};
use super::memo::{Memo, hash};
use super::translations::TranslationSet;
use crate::cost::{
    Estimate, Estimator, KeyedViewCost, Model, PATH_TABLE_BYTES, Purpose, Statement, WriteLoad,
};
use crate::engine::{Engine, Prices};
use crate::mapping::SchemaPathId;
use crate::search::input::Deadline;
use crate::search::{AdvisorInput, Progress};
use crate::sql::ddl::Index;
use crate::translate::Forms;
use crate::{Error, Result};

/// A table or an index is worth having only if it saves this share of the workload's cost.
pub const MIN_GAIN: f64 = 0.01;
/// The share of the ideal cost below which the refreshes of a view are not worth tuning.
const CHEAP_VIEW: f64 = 0.5 * MIN_GAIN;
/// A server is also asked about translations whose model cost is within this factor of the best.
const CONTENDER_FACTOR: f64 = 3.0;
/// Cache capacities. A full cache takes a few hundred megabytes, and only searches without pruning fill it.
const CACHED_TRANSLATION_SETS: usize = 3000;
const CACHED_ESTIMATES: usize = 200_000;

/// Clones share one cost cache.
#[derive(Clone)]
pub struct Evaluator<'a> {
    pub input: &'a AdvisorInput,
    pub deadline: Deadline,
    pub progress: &'a dyn Progress,
    pub seed: u64,
    pub engine: Engine,
    pub prices: Prices,
    pub estimator: &'a dyn Estimator,
    /// Whether the estimator is a database server, which is slow to ask and has different prices from the model.
    pub asks_server: bool,
    /// Costs are for this many times the sample.
    pub scale: f64,
    pub translation_search: TranslationSearch,
    /// The purpose of every query that has no materialised view.
    pub purpose: Purpose,
    /// The weights of the queries, followed by those of the writes. They add up to 1.
    pub weights: Vec<f64>,
    /// If set, a step is charged the cost of migrating from the deployed design, amortised over this many operations.
    pub horizon: Option<f64>,
    pub cache: Arc<CostCache>,
}

/// Results that are worth keeping across mappings, and the search's counters.
pub struct CostCache {
    pub translation_sets: Memo<u64, CachedTranslations>,
    /// The estimated cardinality of each query.
    pub cardinalities: OnceLock<Vec<Option<f64>>>,
    /// The schema paths that each query names or fetches.
    pub reads: OnceLock<Vec<BTreeSet<SchemaPathId>>>,
    /// The keyed view of each query, if it can have one.
    pub keyed_views: Memo<usize, Option<Arc<KeyedViewCost>>>,
    estimates: Memo<(u64, CostSource), Estimate>,
    /// For each design: the cost of migrating to it from the deployed one, and the share of the rows that must move.
    pub migrations: Memo<u64, (f64, f64)>,
    mappings_costed: AtomicUsize,
    has_given_up: AtomicBool,
}

/// A mapping with its chosen indexes and their cost.
pub struct CostedDesign {
    pub candidate: Candidate,
    pub costing: Costing,
}

/// A candidate's cost under one set of indexes.
#[derive(Clone)]
pub struct Costing {
    /// The chosen indexes, sorted. Those that the mapping itself requires are not listed.
    pub indexes: Vec<Index>,
    /// The cheapest translation of each query, by its position in the translation set, with its cost.
    pub queries: Vec<(usize, Arc<Estimate>)>,
    pub writes: Vec<f64>,
    pub score: Score,
}

/// Whose plan is priced: the built-in model's, which is quick, or the database engine's, which decides.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum CostSource {
    Model,
    Engine,
}

/// What a search minimises: estimated nanoseconds per operation, subject to a limit on the bytes.
#[derive(Debug, Clone, Copy)]
pub struct Score {
    pub cost: f64,
    pub bytes: f64,
}

impl<'a> Evaluator<'a> {
    /// An evaluator with an empty cache and the same deadline, for another input with the same workload and sample.
    pub fn on<'s>(&self, input: &'s AdvisorInput) -> Evaluator<'s>
    where
        'a: 's,
    {
        Evaluator { input, cache: Arc::default(), ..self.clone() }
    }

    pub fn with(&self, translation_search: TranslationSearch) -> Self {
        Self { translation_search, ..self.clone() }
    }

    /// Counts one more mapping as costed.
    pub fn count(&self) {
        self.cache.mappings_costed.fetch_add(1, Relaxed);
        self.progress.costed();
    }

    pub fn mappings_costed(&self) -> usize {
        self.cache.mappings_costed.load(Relaxed)
    }

    /// Records that an exhaustive search has skipped part of its search space.
    pub fn give_up(&self) {
        self.cache.has_given_up.store(true, Relaxed);
    }

    pub fn is_cut_short(&self) -> bool {
        self.deadline.has_passed() || self.cache.has_given_up.load(Relaxed)
    }

    /// Orders scores with the better one first.
    pub fn order(&self, a: Score, b: Score) -> Ordering {
        let [a, b] = [a, b].map(|score| score.rank(self.input.space_limit()));
        a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))
    }

    pub fn cost(&self, candidate: &Candidate, indexes: Vec<Index>, source: CostSource) -> Result<Costing> {
        self.recost(candidate, None, indexes, source)
    }

    /// The engine's cost with those of another layout's `indexes` that are possible on this layout.
    pub fn inherit(&self, candidate: &Candidate, indexes: &[Index]) -> Result<Costing> {
        let possible = indexes.iter().filter(|index| candidate.statistics.can_have(index)).cloned().collect();
        self.cost(candidate, possible, CostSource::Engine)
    }

    /// The cost after dropping one index. `before` must come from the same cost source.
    pub fn without(
        &self,
        candidate: &Candidate,
        before: &Costing,
        dropped: &Index,
        source: CostSource,
    ) -> Result<Costing> {
        let rest = before.indexes.iter().filter(|index| *index != dropped).cloned().collect();
        self.recost(candidate, Some(before), rest, source)
    }

    /// Like [`Self::cost`], but reuses the estimate in `before` for each query that the change of indexes cannot
    /// affect. `before` must come from the same cost source.
    pub fn recost(
        &self,
        candidate: &Candidate,
        before: Option<&Costing>,
        mut indexes: Vec<Index>,
        source: CostSource,
    ) -> Result<Costing> {
        indexes.sort();
        indexes.dedup();
        let added: Vec<&Index> = indexes
            .iter()
            .filter(|index| before.is_some_and(|before| !before.indexes.contains(index)))
            .collect();
        let query = |(number, set): (usize, &Arc<TranslationSet>)| {
            let is_helped = |index: &&Index| {
                set.translations.iter().any(|translation| translation.statement.can_use(index))
            };
            let is_untouched = |(_, estimate): &&(usize, Arc<Estimate>)| {
                estimate.indexes.iter().all(|used| indexes.contains(used) || candidate.keys.contains(used))
                    && (before.is_some_and(|before| self.is_cheap_view(candidate, before, number))
                        || !added.iter().any(is_helped))
            };
            let known = before.map(|before| &before.queries[number]).filter(is_untouched);
            let best = known.map_or_else(
                || self.cheapest_translation(candidate, set, &indexes, source),
                |known| Ok(known.clone()),
            );
            best.map_err(|error| self.about_query(number, error))
        };
        let queries = candidate.translation_sets.iter().enumerate().map(query).collect::<Result<Vec<_>>>()?;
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

    /// Whether the query has a view whose refreshes cost so little that no index or move could pay by speeding them up.
    pub(super) fn is_cheap_view(&self, candidate: &Candidate, costing: &Costing, query: usize) -> bool {
        let refreshing = self.weights[query] * costing.queries[query].1.refresh;
        let sets = candidate.translation_sets.iter().zip(&self.weights);
        let ideal = || sets.map(|(set, weight)| weight * set.translations[0].ideal_cost).sum::<f64>();
        candidate.views.contains(&query) && refreshing < CHEAP_VIEW * ideal()
    }

    pub fn about_query(&self, number: usize, error: Error) -> Error {
        let query = &self.input.workload.queries[number];
        error.context(format!("query {}", query.name)).at(query.location.clone())
    }

    /// The cheapest translation under `indexes`. The model ranks the translations, and `source` prices the leaders.
    fn cheapest_translation(
        &self,
        candidate: &Candidate,
        set: &TranslationSet,
        indexes: &[Index],
        source: CostSource,
    ) -> Result<(usize, Arc<Estimate>)> {
        let estimate = |translation: usize, source| {
            self.estimate(candidate, &set.translations[translation].statement, indexes, source)
                .map(|estimate| (translation, estimate))
        };
        let mut modelled = (0..set.translations.len())
            .map(|translation| estimate(translation, CostSource::Model))
            .collect::<Result<Vec<_>>>()?;
        modelled.sort_by(|a, b| a.1.nanoseconds.total_cmp(&b.1.nanoseconds));
        let mut best = estimate(modelled[0].0, source)?;
        for (translation, model_cost) in &modelled[1..] {
            // A server has its own row counts. If its plan costs more than the model predicted, the close runners-up are
            // priced too.
            let is_contender = model_cost.nanoseconds < best.1.nanoseconds
                || self.asks_server
                    && model_cost.nanoseconds < CONTENDER_FACTOR * modelled[0].1.nanoseconds
                    && best.1.nanoseconds > modelled[0].1.nanoseconds * 1.05;
            if let Some(other) = is_contender
                .then(|| estimate(*translation, source))
                .transpose()?
                .filter(|other| other.1.nanoseconds < best.1.nanoseconds)
            {
                best = other;
            }
        }
        Ok(best)
    }

    /// The cost of one statement, cached by the statement and the indexes that it can use.
    pub fn estimate(
        &self,
        candidate: &Candidate,
        statement: &Statement,
        indexes: &[Index],
        source: CostSource,
    ) -> Result<Arc<Estimate>> {
        let relevant: Vec<&Index> =
            self.all_indexes(candidate, indexes).filter(|index| statement.can_use(index)).collect();
        let key = hash((statement.fingerprint, &relevant));
        let estimator = if source == CostSource::Engine { self.estimator } else { &Model };
        self.cache.estimates.get_or_compute(
            (key, source),
            |_| true,
            || {
                estimator.estimate(
                    &candidate.statistics,
                    &relevant.into_iter().cloned().collect::<Vec<_>>(),
                    statement,
                )
            },
        )
    }

    /// The text of the engine's plan, with the final names of the indexes.
    pub fn final_plan(
        &self,
        candidate: &Candidate,
        statement: &Statement,
        indexes: &[Index],
    ) -> Result<String> {
        self.estimator.plan(&candidate.statistics, indexes, statement)
    }

    pub fn bytes(&self, candidate: &Candidate, indexes: &[Index]) -> f64 {
        let statistics = &candidate.statistics;
        let indexes = self.all_indexes(candidate, indexes).map(|index| statistics.index_bytes(index));
        let views = candidate.views.iter().map(|&query| candidate.view_bytes(query));
        let path_tables = statistics.layout.all_path_tables().map(|_| PATH_TABLE_BYTES);
        statistics.table_bytes() + indexes.chain(views).chain(path_tables).sum::<f64>()
    }

    fn writes(&self, candidate: &Candidate, indexes: &[Index]) -> Vec<f64> {
        let upkeep = |load: &WriteLoad| {
            self.all_indexes(candidate, indexes)
                .map(|index| load.upkeep(&candidate.statistics, index))
                .sum::<f64>()
        };
        candidate.writes.iter().map(|load| load.nanoseconds + upkeep(load)).collect()
    }

    /// What maintaining an index adds to the weighted cost of the writes.
    pub fn upkeep(&self, candidate: &Candidate, index: &Index) -> f64 {
        self.weighted_writes(
            &candidate
                .writes
                .iter()
                .map(|load| load.upkeep(&candidate.statistics, index))
                .collect::<Vec<_>>(),
        )
    }

    /// The weighted cost of the writes.
    pub fn writing(&self, candidate: &Candidate, indexes: &[Index]) -> f64 {
        self.weighted_writes(&self.writes(candidate, indexes))
    }

    fn weighted_writes(&self, costs: &[f64]) -> f64 {
        costs.iter().zip(&self.weights[self.input.requests.len()..]).map(|(cost, weight)| cost * weight).sum()
    }
}

impl CostedDesign {
    /// The statement chosen for the query at this position.
    pub fn statement(&self, query: usize) -> &Statement {
        &self.candidate.translation_sets[query].translations[self.costing.queries[query].0].statement
    }

    /// The form of SQL chosen for each query.
    pub fn forms(&self) -> Vec<Forms> {
        let translation_sets = self.candidate.translation_sets.iter().zip(&self.costing.queries);
        translation_sets.map(|(set, (translation, _))| set.translations[*translation].forms.clone()).collect()
    }
}

impl Score {
    pub fn scaled(self, factor: f64) -> Self {
        Self { cost: self.cost * factor, ..self }
    }

    /// The sort key of a score: first the bytes over the limit, then the cost.
    pub fn rank(self, limit: f64) -> (f64, f64) {
        ((self.bytes - limit).max(0.0), self.cost)
    }
}

impl CostCache {
    /// An independent copy of the cached translations and estimates, with the counters at zero.
    pub fn fork(&self) -> Self {
        Self {
            translation_sets: self.translation_sets.fork(),
            estimates: self.estimates.fork(),
            ..Self::default()
        }
    }
}

impl Default for CostCache {
    fn default() -> Self {
        let (mappings_costed, has_given_up) = Default::default();
        Self {
            translation_sets: Memo::new(CACHED_TRANSLATION_SETS),
            cardinalities: OnceLock::new(),
            reads: OnceLock::new(),
            keyed_views: Memo::new(CACHED_TRANSLATION_SETS),
            estimates: Memo::new(CACHED_ESTIMATES),
            migrations: Memo::new(CACHED_ESTIMATES),
            mappings_costed,
            has_given_up,
        }
    }
}
