//! Prices a statement as nested-loop joins. The join order and the access paths are those of the engine's plan if there
//! is one, and otherwise the cheapest that the model finds.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::cost::Statistics;
use crate::cost::cardinality::{
    Analysis, Block, Condition, EvaluationCost, Order, Selection, cardinality, includes,
};
use crate::engine::{LoopPlan, Operators};
use crate::sql::ddl::Index;

pub struct Pricer<'a> {
    pub statistics: &'a Statistics,
    pub operators: &'a Operators,
    pub indexes: &'a [Index],
    pub by_table: FxHashMap<&'a Arc<str>, Vec<usize>>,
    blocks: &'a [Block],
    plan: Option<&'a LoopPlan>,
    /// The position of each alias among the plan's accesses.
    positions: FxHashMap<&'a str, usize>,
    /// The prices of the blocks that have been priced so far.
    prices: Vec<Price>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Price {
    /// The cost that is paid once. `each` is paid for every run.
    once: f64,
    each: f64,
}

/// The first loops of a join order, with their cost and cardinality.
#[derive(Clone, Default)]
struct JoinPrefix {
    order: Vec<usize>,
    price: Price,
    rows: f64,
    /// The part of `each` that comes before the first row.
    start: f64,
    is_ordered: bool,
    indexes: Vec<usize>,
}

/// Returns the statement's cost, and the positions of the `indexes` that it uses.
pub fn price(
    statistics: &Statistics,
    analysis: &Analysis,
    indexes: &[Index],
    plan: Option<&LoopPlan>,
) -> (f64, BTreeSet<usize>) {
    let mut pricer = Pricer {
        statistics,
        operators: &statistics.prices.selecting,
        indexes,
        by_table: FxHashMap::default(),
        blocks: &analysis.blocks,
        plan,
        positions: plan.iter().flat_map(|plan| &plan.accesses).map(|read| &*read.alias).zip(0..).collect(),
        prices: Vec::new(),
    };
    indexes
        .iter()
        .enumerate()
        .filter(|(_, index)| index.is_ordered())
        .for_each(|(number, index)| pricer.by_table.entry(&index.table).or_default().push(number));
    let mut used = BTreeSet::new();
    for block in &analysis.blocks {
        let mut total =
            Price { once: 0.0, each: if block.sorts { pricer.operators.sort(block.rows) } else { 0.0 } };
        total.once += block
            .ctes
            .iter()
            .map(|&common| {
                pricer.prices[common].total()
                    + pricer.operators.temporary
                    + analysis.blocks[common].rows * pricer.operators.spool
            })
            .sum::<f64>();
        for prefix in block.selections.iter().map(|selection| pricer.select(selection)) {
            total.add(Price { once: prefix.price.once + pricer.operators.select, ..prefix.price }, 1.0);
            used.extend(prefix.indexes);
        }
        pricer.prices.push(total);
    }
    (pricer.prices.last().map_or(0.0, |price| price.total()), used)
}

impl Pricer<'_> {
    fn select(&self, selection: &Selection) -> JoinPrefix {
        let (loops, before) = (&selection.loops, self.evaluation(&selection.before));
        let start = || JoinPrefix {
            price: before,
            rows: selection.selectivity,
            start: before.each,
            ..JoinPrefix::default()
        };
        let finish = |mut prefix: JoinPrefix| {
            let is_sorted = selection.order == Order::Any
                || (prefix.is_ordered
                    && prefix.order.first().map(|&first| Order::ById(first)) == Some(selection.order));
            prefix.price.add(self.evaluation(&selection.output), selection.found);
            match selection.wanted {
                Some(wanted) if is_sorted => {
                    prefix.price.each = prefix.start
                        + (prefix.price.each - prefix.start) * wanted / selection.found.max(wanted)
                }
                _ if !is_sorted && selection.sorts => {
                    prefix.price.each += self.operators.sort(selection.found)
                }
                _ => {}
            }
            prefix
        };
        if self.plan.is_some() {
            // Sources that the plan does not name, such as a flattened subquery, come first.
            let mut order: Vec<usize> = (0..loops.len()).collect();
            order.sort_by_key(|&index| self.positions.get(&*loops[index].alias));
            return finish(
                order.into_iter().fold(start(), |prefix, next| self.extend(prefix, selection, next)),
            );
        }
        let firsts = (0..loops.len().max(1)).filter(|&first| first == 0 || !loops[first].is_fixed);
        let prefixes = firsts.map(|first| finish(self.greedy(start(), selection, first)));
        prefixes.min_by(|a, b| a.price.total().total_cmp(&b.price.total())).unwrap_or_default()
    }

    /// Orders the joins greedily: starts with loop `first`, and keeps adding the cheapest loop that may come next.
    fn greedy(&self, mut prefix: JoinPrefix, selection: &Selection, first: usize) -> JoinPrefix {
        loop {
            let may_come = |&next: &usize| match prefix.order.is_empty() {
                true => next == first,
                false => {
                    !prefix.order.contains(&next)
                        && (!selection.loops[next].is_fixed
                            || (0..next).all(|earlier| prefix.order.contains(&earlier)))
                }
            };
            let options = (0..selection.loops.len())
                .filter(may_come)
                .map(|next| self.extend(prefix.clone(), selection, next));
            match options.min_by(|a, b| a.price.each.total_cmp(&b.price.each)) {
                Some(best) => prefix = best,
                None => return prefix,
            }
        }
    }

    fn extend(&self, mut prefix: JoinPrefix, selection: &Selection, next: usize) -> JoinPrefix {
        let (scan, outer) = (&selection.loops[next], prefix.rows);
        let ready: Vec<&Condition> = scan
            .conditions
            .iter()
            .filter(|condition| condition.others.iter().all(|other| prefix.order.contains(other)))
            .collect();
        let planned = self.plan.zip(self.positions.get(&*scan.alias)).map(|(plan, &at)| &plan.accesses[at]);
        let access = self.access(scan, &ready, planned.map(|read| &read.methods[..]));
        prefix.price.add(Price { once: access.once, each: access.seeking + access.reading }, outer);
        let mut passed = access.served;
        passed.iter().for_each(|served| prefix.price.add(self.evaluation(&served.evaluation), outer));
        for condition in ready {
            if !includes(&passed, condition) {
                prefix.price.add(self.evaluation(&condition.evaluation), outer * cardinality(scan, &passed));
                passed.push(condition);
            }
        }
        prefix.rows *= cardinality(scan, &passed).max(if scan.is_outer_join { 1.0 } else { 0.0 });
        if prefix.order.is_empty() {
            (prefix.start, prefix.is_ordered) = (prefix.start + access.seeking, access.is_ordered);
        }
        prefix.order.push(next);
        prefix.indexes.extend(access.indexes);
        prefix
    }

    /// The price of some expressions with their subqueries. An uncorrelated subquery runs only once.
    fn evaluation(&self, evaluation: &EvaluationCost) -> Price {
        let mut price = Price { once: evaluation.once, each: evaluation.nanoseconds };
        for &(number, is_list) in &evaluation.blocks {
            let (block, inner) = (&self.blocks[number], self.prices[number]);
            let (run, probe) = if is_list {
                (inner.each + self.operators.sort(block.rows), self.operators.seek(block.rows))
            } else {
                (inner.each, 0.0)
            };
            price.once += inner.once + if block.is_correlated { 0.0 } else { run };
            price.each += probe + if block.is_correlated { self.operators.subquery + run } else { 0.0 };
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
