//! Prices a statement as nested-loop joins. The join order and the access paths are those of the engine's plan if there
//! is one, and otherwise the cheapest that the model finds.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use crate::cost::Statistics;
use crate::cost::cardinality::{
    Analysis, Block, Condition, EvaluationCost, Loop, Order, Selection, SelectionPlan, cardinality, includes,
};
use crate::engine::{LoopPlan, Operators};
use crate::sql::ddl::Index;

pub struct Pricer<'a> {
    pub statistics: &'a Statistics,
    pub operators: &'a Operators,
    pub indexes: &'a [Index],
    pub by_table: FxHashMap<&'a Arc<str>, Vec<usize>>,
    /// A hash of each index.
    hashes: Vec<u64>,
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
#[derive(Default)]
struct JoinPrefix {
    order: Vec<usize>,
    price: Price,
    rows: f64,
    /// The part of `each` that comes before the first row.
    start: f64,
    is_ordered: bool,
    indexes: Vec<usize>,
}

/// One way to run a loop. Its figures are for one row of the outer loops.
struct Level {
    /// The serial numbers of the conditions that it tests.
    ready: Vec<usize>,
    /// Each price that it pays, and how many times.
    charges: Vec<(Price, f64)>,
    rows: f64,
    seeking: f64,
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
        hashes: indexes.iter().map(|index| FxBuildHasher.hash_one(index)).collect(),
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
        for selection in &block.selections {
            let price = pricer.selection_price(selection, &mut used);
            total.add(Price { once: price.once + pricer.operators.select, ..price }, 1.0);
        }
        pricer.prices.push(total);
    }
    (pricer.prices.last().map_or(0.0, |price| price.total()), used)
}

impl Pricer<'_> {
    /// Adds the indexes of the selection's plan to `used`.
    fn selection_price(&self, selection: &Selection, used: &mut BTreeSet<usize>) -> Price {
        if self.plan.is_some() {
            let prefix = self.select(selection);
            used.extend(prefix.indexes);
            return prefix.price;
        }
        let tables = selection.loops.iter().filter_map(|scan| self.by_table.get(scan.table.as_ref()?));
        let (indexes, mut key) = (tables.flatten().copied(), FxHasher::default());
        indexes.clone().for_each(|index| self.hashes[index].hash(&mut key));
        let conditions = selection.loops.iter().flat_map(|scan| &scan.conditions);
        let evaluations =
            conditions.map(|condition| &condition.evaluation).chain([&selection.before, &selection.output]);
        for &(block, _) in evaluations.flat_map(|evaluation| &evaluation.blocks) {
            (self.prices[block].once.to_bits(), self.prices[block].each.to_bits()).hash(&mut key);
        }
        let mut plans = selection.plans.lock().unwrap_or_else(PoisonError::into_inner);
        let plan = plans.entry(key.finish()).or_insert_with(|| {
            let JoinPrefix { price: Price { once, each }, indexes, .. } = self.select(selection);
            SelectionPlan { once, each, indexes: indexes.iter().map(|&index| self.hashes[index]).collect() }
        });
        let position = |hash: &u64| indexes.clone().find(|&index| self.hashes[index] == *hash);
        used.extend(plan.indexes.iter().filter_map(position));
        Price { once: plan.once, each: plan.each }
    }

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
            let mut prefix = start();
            for next in order {
                prefix.extend(next, &self.level(&loops[next], &prefix.order));
            }
            return finish(prefix);
        }
        let mut levels: Vec<Vec<Level>> = loops.iter().map(|_| Vec::new()).collect();
        let firsts = (0..loops.len().max(1)).filter(|&first| first == 0 || !loops[first].is_fixed);
        let prefixes = firsts.map(|first| finish(self.greedy(start(), loops, first, &mut levels)));
        prefixes.min_by(|a, b| a.price.total().total_cmp(&b.price.total())).unwrap_or_default()
    }

    /// Orders the joins greedily: starts with loop `first`, and keeps adding the cheapest loop that may come next.
    /// `levels` has the ways to run each loop that are priced already, since most join orders share them.
    fn greedy(
        &self,
        mut prefix: JoinPrefix,
        loops: &[Loop],
        first: usize,
        levels: &mut [Vec<Level>],
    ) -> JoinPrefix {
        loop {
            let order = &prefix.order;
            let may_come = |&next: &usize| match order.is_empty() {
                true => next == first,
                false => {
                    !order.contains(&next)
                        && (!loops[next].is_fixed || (0..next).all(|earlier| order.contains(&earlier)))
                }
            };
            let options = (0..loops.len()).filter(may_come).map(|next| {
                let (scan, known) = (&loops[next], &mut levels[next]);
                let is_same =
                    |level: &Level| ready(scan, order).map(|c| c.serial).eq(level.ready.iter().copied());
                let at = known.iter().position(is_same).unwrap_or_else(|| {
                    known.push(self.level(scan, order));
                    known.len() - 1
                });
                (prefix.price_with(&known[at]).each, next, at)
            });
            match options.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, next, at)) => prefix.extend(next, &levels[next][at]),
                None => return prefix,
            }
        }
    }

    /// Prices `scan` as the loop inside those of `outer`.
    fn level(&self, scan: &Loop, outer: &[usize]) -> Level {
        let ready: Vec<&Condition> = ready(scan, outer).collect();
        let planned = self.plan.zip(self.positions.get(&*scan.alias)).map(|(plan, &at)| &plan.accesses[at]);
        let access = self.access(scan, &ready, planned.map(|read| &read.methods[..]));
        let mut charges = vec![(Price { once: access.once, each: access.seeking + access.reading }, 1.0)];
        let mut passed = access.served;
        charges.extend(passed.iter().map(|served| (self.evaluation(&served.evaluation), 1.0)));
        for &condition in &ready {
            if !includes(&passed, condition) {
                charges.push((self.evaluation(&condition.evaluation), cardinality(scan, &passed)));
                passed.push(condition);
            }
        }
        Level {
            ready: ready.iter().map(|condition| condition.serial).collect(),
            charges,
            rows: cardinality(scan, &passed).max(if scan.is_outer_join { 1.0 } else { 0.0 }),
            seeking: access.seeking,
            is_ordered: access.is_ordered,
            indexes: access.indexes,
        }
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

/// The conditions of `scan` that can be tested inside the loops of `outer`.
fn ready<'q>(scan: &'q Loop, outer: &[usize]) -> impl Iterator<Item = &'q Condition> {
    scan.conditions.iter().filter(|condition| condition.others.iter().all(|other| outer.contains(other)))
}

impl JoinPrefix {
    fn price_with(&self, level: &Level) -> Price {
        let mut price = self.price;
        level.charges.iter().for_each(|&(charge, times)| price.add(charge, self.rows * times));
        price
    }

    fn extend(&mut self, next: usize, level: &Level) {
        (self.price, self.rows) = (self.price_with(level), self.rows * level.rows);
        if self.order.is_empty() {
            (self.start, self.is_ordered) = (self.start + level.seeking, level.is_ordered);
        }
        self.order.push(next);
        self.indexes.extend(&level.indexes);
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
