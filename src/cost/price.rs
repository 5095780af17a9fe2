//! Prices a statement as nested loops: in the order and by the ways of the engine's plan, or else the cheapest.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Statistics;
use super::analysis::{Analysis, Block, Effort, Order, Selection};
use super::conditions::{Condition, includes, rows_meeting};
use super::constants::{BRANCH, SPOOL, SUBQUERY, TEMPORARY, seek, sort};
use crate::engine::Plan;
use crate::sql::ddl::Index;

pub(super) struct Pricer<'a> {
    pub statistics: &'a Statistics,
    pub indexes: &'a [Index],
    pub by_table: FxHashMap<&'a Arc<str>, Vec<usize>>,
    blocks: &'a [Block],
    plan: Option<&'a Plan>,
    /// Of the blocks so far.
    prices: Vec<Price>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Price {
    /// However often it runs.
    once: f64,
    each: f64,
}

/// The loops of a select so far.
#[derive(Clone, Default)]
struct Nest {
    order: Vec<usize>,
    price: Price,
    rows: f64,
    /// The part of `each` that comes before the first row.
    start: f64,
    is_ordered: bool,
    indexes: Vec<usize>,
}

/// What the statement costs, and which of `indexes` it uses.
pub(super) fn price(
    statistics: &Statistics,
    analysis: &Analysis,
    indexes: &[Index],
    plan: Option<&Plan>,
) -> (f64, BTreeSet<usize>) {
    let mut pricer = Pricer {
        statistics,
        indexes,
        by_table: FxHashMap::default(),
        blocks: &analysis.blocks,
        plan,
        prices: Vec::new(),
    };
    indexes
        .iter()
        .enumerate()
        .filter(|(_, index)| index.is_ordered())
        .for_each(|(number, index)| pricer.by_table.entry(&index.table).or_default().push(number));
    let mut used = BTreeSet::new();
    for block in &analysis.blocks {
        let mut total = Price { once: 0.0, each: if block.sorts { sort(block.rows) } else { 0.0 } };
        total.once += block
            .commons
            .iter()
            .map(|&common| pricer.prices[common].total() + TEMPORARY + analysis.blocks[common].rows * SPOOL)
            .sum::<f64>();
        for nest in block.selections.iter().map(|selection| pricer.select(selection)) {
            total.add(Price { once: nest.price.once + BRANCH, ..nest.price }, 1.0);
            used.extend(nest.indexes);
        }
        pricer.prices.push(total);
    }
    (pricer.prices.last().map_or(0.0, |price| price.total()), used)
}

impl Pricer<'_> {
    fn select(&self, selection: &Selection) -> Nest {
        let (loops, before) = (&selection.loops, self.effort(&selection.before));
        let start = || Nest { price: before, rows: selection.chance, start: before.each, ..Nest::default() };
        let finish = |mut nest: Nest| {
            let is_sorted = selection.order == Order::Any
                || (nest.is_ordered
                    && nest.order.first().map(|&first| Order::ById(first)) == Some(selection.order));
            nest.price.add(self.effort(&selection.output), selection.found);
            match selection.wanted {
                Some(wanted) if is_sorted => {
                    nest.price.each =
                        nest.start + (nest.price.each - nest.start) * wanted / selection.found.max(wanted)
                }
                _ if !is_sorted && selection.sorts => nest.price.each += sort(selection.found),
                _ => {}
            }
            nest
        };
        if let Some(plan) = self.plan {
            // Sources that the plan does not name, as it does not a flattened subquery, come first.
            let mut order: Vec<usize> = (0..loops.len()).collect();
            order.sort_by_key(|&index| plan.reads.iter().position(|read| *read.alias == *loops[index].alias));
            return finish(order.into_iter().fold(start(), |nest, next| self.extend(nest, selection, next)));
        }
        let firsts = (0..loops.len().max(1)).filter(|&first| first == 0 || !loops[first].is_fixed);
        let nests = firsts.map(|first| finish(self.greedy(start(), selection, first)));
        nests.min_by(|a, b| a.price.total().total_cmp(&b.price.total())).unwrap_or_default()
    }

    /// From a given outermost loop, always the cheapest next one that the kinds of join allow.
    fn greedy(&self, mut nest: Nest, selection: &Selection, first: usize) -> Nest {
        loop {
            let may_come = |&next: &usize| match nest.order.is_empty() {
                true => next == first,
                false => {
                    !nest.order.contains(&next)
                        && (!selection.loops[next].is_fixed
                            || (0..next).all(|earlier| nest.order.contains(&earlier)))
                }
            };
            let options = (0..selection.loops.len())
                .filter(may_come)
                .map(|next| self.extend(nest.clone(), selection, next));
            match options.min_by(|a, b| a.price.each.total_cmp(&b.price.each)) {
                Some(best) => nest = best,
                None => return nest,
            }
        }
    }

    fn extend(&self, mut nest: Nest, selection: &Selection, next: usize) -> Nest {
        let (own, outer) = (&selection.loops[next], nest.rows);
        let ready: Vec<&Condition> = own
            .conditions
            .iter()
            .filter(|condition| condition.others.iter().all(|other| nest.order.contains(other)))
            .collect();
        let planned = self.plan.and_then(|plan| plan.reads.iter().find(|read| *read.alias == *own.alias));
        let access = self.access(own, &ready, planned.map(|read| &read.ways[..]));
        nest.price.add(Price { once: access.once, each: access.seeking + access.reading }, outer);
        let mut passed = access.served;
        passed.iter().for_each(|served| nest.price.add(self.effort(&served.effort), outer));
        for condition in ready {
            if !includes(&passed, condition) {
                nest.price.add(self.effort(&condition.effort), outer * rows_meeting(own, &passed));
                passed.push(condition);
            }
        }
        nest.rows *= rows_meeting(own, &passed).max(if own.is_outer_join { 1.0 } else { 0.0 });
        if nest.order.is_empty() {
            (nest.start, nest.is_ordered) = (nest.start + access.seeking, access.is_ordered);
        }
        nest.order.push(next);
        nest.indexes.extend(access.indexes);
        nest
    }

    /// A subquery that refers to no outer row is run once.
    fn effort(&self, effort: &Effort) -> Price {
        let mut price = Price { once: effort.once, each: effort.nanoseconds };
        for &(number, is_list) in &effort.blocks {
            let (block, inner) = (&self.blocks[number], self.prices[number]);
            let (run, probe) =
                if is_list { (inner.each + sort(block.rows), seek(block.rows)) } else { (inner.each, 0.0) };
            price.once += inner.once + if block.is_correlated { 0.0 } else { run };
            price.each += probe + if block.is_correlated { SUBQUERY + run } else { 0.0 };
        }
        price
    }
}

impl Price {
    /// Adds what `other` costs if it is run `times` times.
    fn add(&mut self, other: Self, times: f64) {
        self.once += other.once * times.min(1.0);
        self.each += other.each * times;
    }

    fn total(self) -> f64 {
        self.once + self.each
    }
}
