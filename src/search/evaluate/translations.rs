//! The candidate translations of one query on one layout, each with the indexes that would speed it up.

use crate::Result;
use crate::cost::{
    Alternative, Alternatives, Draft, Estimator, Model, Statement, Statistics, index_candidates,
};
use crate::sql::ddl::Index;
use crate::translate::Forms;

/// How many translations to keep. A worse one never wins under the indexes that the search would pick.
const MAX_KEPT: usize = 3;
/// How many of them to try when screening a layout that is one move away.
pub const SHORTLISTED: usize = 2;

pub struct TranslationSet {
    /// Sorted by `ideal_cost`.
    pub translations: Vec<CandidateTranslation>,
}

pub struct CandidateTranslation {
    pub forms: Forms,
    pub statement: Statement,
    /// The model's cost with only the mapping's required indexes, and with `useful_indexes` as well.
    pub bare_cost: f64,
    pub ideal_cost: f64,
    /// The indexes of the ideal plan, each with the nanoseconds that the plan would lose without it.
    pub useful_indexes: Vec<(Index, f64)>,
    /// Prefixes of the useful indexes, which are smaller and could replace them.
    pub narrower_indexes: Vec<Index>,
}

/// The result of costing a statement with every candidate index available.
struct IndexOptions {
    bare_cost: f64,
    candidates: Vec<Index>,
    useful_indexes: Vec<Index>,
}

impl TranslationSet {
    /// Explores the translations, and keeps the cheapest few and the one that is cheapest without extra indexes.
    pub fn new(
        alternatives: &Alternatives<'_>,
        keys: &[Index],
        first: Draft,
        shortlist: Option<&[Forms]>,
    ) -> Result<Self> {
        let statistics = alternatives.statistics;
        let all =
            alternatives.explore(first, shortlist, |statement| index_options(statistics, keys, statement))?;
        let best_unindexed =
            (0..all.len()).min_by(|&a, &b| all[a].found.bare_cost.total_cmp(&all[b].found.bare_cost));
        let kept = if shortlist.is_some() { SHORTLISTED } else { MAX_KEPT };
        let kept = (0..).zip(all).filter(|(rank, _)| *rank < kept || Some(*rank) == best_unindexed);
        let translations = kept.map(|(_, priced)| CandidateTranslation::new(statistics, keys, priced));
        Ok(Self { translations: translations.collect::<Result<_>>()? })
    }

    /// A set of exactly these translations.
    pub fn of(statistics: &Statistics, keys: &[Index], drafts: Vec<Draft>) -> Result<Self> {
        let translation = |Draft { forms, statement, .. }| {
            let (cost, found) = index_options(statistics, keys, &statement)?;
            CandidateTranslation::new(statistics, keys, Alternative { forms, statement, cost, found })
        };
        let mut translations = drafts.into_iter().map(translation).collect::<Result<Vec<_>>>()?;
        translations.sort_by(|a, b| a.ideal_cost.total_cmp(&b.ideal_cost));
        Ok(Self { translations })
    }
}

impl CandidateTranslation {
    fn new(statistics: &Statistics, keys: &[Index], alternative: Alternative<IndexOptions>) -> Result<Self> {
        let Alternative { forms, statement, cost: ideal_cost, found } = alternative;
        let IndexOptions { bare_cost, candidates, useful_indexes } = found;
        let weighed = |index: &Index| {
            let others = useful_indexes.iter().filter(|other| *other != index);
            let without = model_estimate(statistics, keys, &statement, others)?;
            Ok((index.clone(), (without.nanoseconds - ideal_cost).max(0.0)))
        };
        let is_prefix_of = |index: &Index, full: &Index| {
            full.table == index.table
                && full != index
                && full.columns.starts_with(&index.columns)
                && index.only.iter().all(|only| full.only.contains(only))
        };
        let narrower_indexes = candidates
            .into_iter()
            .filter(|index| useful_indexes.iter().any(|full| is_prefix_of(index, full)))
            .collect();
        let useful_indexes = useful_indexes.iter().map(weighed).collect::<Result<_>>()?;
        Ok(Self { useful_indexes, forms, statement, bare_cost, ideal_cost, narrower_indexes })
    }
}

/// Also returns the statement's ideal cost.
fn index_options(
    statistics: &Statistics,
    keys: &[Index],
    statement: &Statement,
) -> Result<(f64, IndexOptions)> {
    let is_extra = |index: &Index| !keys.contains(index);
    let candidates: Vec<Index> =
        index_candidates(statistics, statement).into_iter().filter(is_extra).collect();
    let bare_cost = model_estimate(statistics, keys, statement, [].iter())?.nanoseconds;
    let ideal = model_estimate(statistics, keys, statement, candidates.iter())?;
    let useful_indexes = ideal.indexes.into_iter().filter(is_extra).collect();
    Ok((ideal.nanoseconds.min(bare_cost), IndexOptions { bare_cost, candidates, useful_indexes }))
}

/// The model's estimate with the indexes `keys` and `more`.
fn model_estimate<'i>(
    statistics: &Statistics,
    keys: &'i [Index],
    statement: &Statement,
    more: impl Iterator<Item = &'i Index>,
) -> Result<crate::cost::Estimate> {
    let indexes: Vec<Index> =
        keys.iter().filter(|key| statement.tables.contains(&key.table)).chain(more).cloned().collect();
    Model.estimate(statistics, &indexes, statement)
}
