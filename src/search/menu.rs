//! The translations of one query that are worth keeping on a layout, each with the indexes that it wants.

use crate::Result;
use crate::cost::{Alternative, Alternatives, Draft, Model, Oracle, Statement, Statistics, index_candidates};
use crate::sql::ddl::Index;
use crate::translate::Forms;

/// Beyond the best few, a translation wins under no set of indexes that the search would pick.
const KEPT: usize = 3;
/// So many of them are tried first on the layouts that are one move away.
pub(super) const SHORTLISTED: usize = 2;

pub(super) struct Menu {
    /// The cheapest with its indexes comes first.
    pub dishes: Vec<Dish>,
}

pub(super) struct Dish {
    pub forms: Forms,
    pub statement: Statement,
    /// By the built-in model: with the key indexes alone, and with `wanted` too.
    pub bare: f64,
    pub ideal: f64,
    /// Each with what the statement would lose without it.
    pub wanted: Vec<(Index, f64)>,
    /// Narrower indexes that would do in their place.
    pub lean: Vec<Index>,
}

/// What pricing a statement under all the indexes that could serve it has found.
struct Wishes {
    bare: f64,
    candidates: Vec<Index>,
    wanted: Vec<Index>,
}

impl Menu {
    pub fn new(
        alternatives: &Alternatives<'_>,
        keys: &[Index],
        first: Draft,
        shortlist: Option<&[Forms]>,
    ) -> Result<Self> {
        let statistics = alternatives.statistics;
        let all = alternatives.explore(first, shortlist, |statement| wishes(statistics, keys, statement))?;
        let plainest = (0..all.len()).min_by(|&a, &b| all[a].found.bare.total_cmp(&all[b].found.bare));
        let kept = if shortlist.is_some() { SHORTLISTED } else { KEPT };
        let kept = (0..).zip(all).filter(|(rank, _)| *rank < kept || Some(*rank) == plainest);
        Ok(Self {
            dishes: kept
                .map(|(_, alternative)| Dish::new(statistics, keys, alternative))
                .collect::<Result<_>>()?,
        })
    }

    /// Exactly these translations.
    pub fn of(statistics: &Statistics, keys: &[Index], drafts: Vec<Draft>) -> Result<Self> {
        let dish = |Draft { forms, statement, .. }| {
            let (cost, found) = wishes(statistics, keys, &statement)?;
            Dish::new(statistics, keys, Alternative { forms, statement, cost, found })
        };
        let mut dishes = drafts.into_iter().map(dish).collect::<Result<Vec<_>>>()?;
        dishes.sort_by(|a, b| a.ideal.total_cmp(&b.ideal));
        Ok(Self { dishes })
    }
}

impl Dish {
    fn new(statistics: &Statistics, keys: &[Index], alternative: Alternative<Wishes>) -> Result<Self> {
        let Alternative { forms, statement, cost: ideal, found: Wishes { bare, candidates, wanted } } =
            alternative;
        let weighed = |index: &Index| {
            let without = with(statistics, keys, &statement, wanted.iter().filter(|other| *other != index))?;
            Ok((index.clone(), (without.nanoseconds - ideal).max(0.0)))
        };
        let is_start_of = |index: &Index, full: &Index| {
            full.table == index.table
                && full != index
                && full.columns.starts_with(&index.columns)
                && index.only.iter().all(|only| full.only.contains(only))
        };
        let lean = candidates
            .into_iter()
            .filter(|index| wanted.iter().any(|full| is_start_of(index, full)))
            .collect();
        Ok(Self {
            wanted: wanted.iter().map(weighed).collect::<Result<_>>()?,
            forms,
            statement,
            bare,
            ideal,
            lean,
        })
    }
}

/// With what the statement costs at best.
fn wishes(statistics: &Statistics, keys: &[Index], statement: &Statement) -> Result<(f64, Wishes)> {
    let is_extra = |index: &Index| !keys.contains(index);
    let candidates: Vec<Index> =
        index_candidates(statistics, statement).into_iter().filter(is_extra).collect();
    let (bare, ideal) = (
        with(statistics, keys, statement, [].iter())?,
        with(statistics, keys, statement, candidates.iter())?,
    );
    let wanted = ideal.indexes.into_iter().filter(is_extra).collect();
    Ok((ideal.nanoseconds.min(bare.nanoseconds), Wishes { bare: bare.nanoseconds, candidates, wanted }))
}

/// The model's estimate with the keys and `more`.
fn with<'i>(
    statistics: &Statistics,
    keys: &'i [Index],
    statement: &Statement,
    more: impl Iterator<Item = &'i Index>,
) -> Result<crate::cost::Estimate> {
    let indexes: Vec<Index> =
        keys.iter().filter(|key| statement.tables.contains(&key.table)).chain(more).cloned().collect();
    Model.estimate(statistics, &indexes, statement)
}
