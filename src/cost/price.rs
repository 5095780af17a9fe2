//! Prices a query as nested loops: in the order and by the ways of the engine's plan, or else the cheapest.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::access::{Access, Reading};
use super::conditions::{Condition, rows_meeting};
use super::constants::{self, BRANCH, OPERATION, SPOOL, SUBQUERY, TEMPORARY, seek, sort, visit};
use super::selectivity::Subject;
use super::statistics::{Statistics, TableStatistics};
use super::strata::Stratum;
use crate::engine::Plan;
use crate::mapping::ColumnId;
use crate::sql::ddl::Index;
use crate::sql::{Alias, Expr, Function, Join, Origin, Query, Select, Source};
use crate::workload::Parameter;

/// The text that a function works on, when its column is not known.
const USUAL_WIDTH: f64 = 40.0;

pub(super) struct Pricer<'a> {
    pub statistics: &'a Statistics,
    pub indexes: &'a [Index],
    pub parameters: &'a [Parameter],
    plan: Option<&'a Plan>,
    bounds: RefCell<FxHashMap<Alias, Rc<Bound<'a>>>>,
    /// By their address.
    subqueries: RefCell<FxHashMap<*const Query, Price>>,
    commons: RefCell<FxHashMap<Arc<str>, f64>>,
    index_sizes: RefCell<FxHashMap<usize, (f64, f64)>>,
    pub used: RefCell<BTreeSet<usize>>,
}

/// The rows that an alias ranges over.
pub(super) struct Bound<'a> {
    /// `None` for a subquery.
    pub table: Option<&'a TableStatistics>,
    /// For each stratum, its rows if the select's conditions on paths and names admit it.
    admitted: Vec<f64>,
    /// Their sum.
    pub rows: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Price {
    /// However often it runs.
    pub once: f64,
    pub each: f64,
    pub rows: f64,
    pub is_correlated: bool,
}

/// The loops of a select so far.
#[derive(Clone, Default)]
struct Nest {
    order: Vec<usize>,
    price: Price,
    /// The part of `each` that comes before the first row.
    start: f64,
    is_ordered: bool,
    indexes: Vec<usize>,
}

/// A source with all that pricing it at any place in the order needs.
struct Loop<'a, 'q> {
    source: &'q Source,
    bound: Rc<Bound<'a>>,
    conditions: Vec<(Condition<'q>, Price)>,
    needed: Vec<Arc<str>>,
}

impl<'a> Pricer<'a> {
    pub fn new(
        statistics: &'a Statistics,
        indexes: &'a [Index],
        parameters: &'a [Parameter],
        plan: Option<&'a Plan>,
    ) -> Self {
        let (bounds, subqueries, commons, index_sizes, used) = Default::default();
        Self { statistics, indexes, parameters, plan, bounds, subqueries, commons, index_sizes, used }
    }

    /// With `wanted`, the consumer stops after that many rows.
    pub fn query(&self, query: &Query, wanted: Option<f64>) -> Price {
        let mut total = Price { is_correlated: query.is_correlated(), ..Price::default() };
        for common in &query.with {
            let price = self.query(&common.query, None);
            total.once += price.once + price.each + TEMPORARY + price.rows * SPOOL;
            self.commons.borrow_mut().insert(common.name.clone(), price.rows);
        }
        for select in &query.selects {
            let price = self.select(select, wanted.filter(|_| !query.distinct));
            total = Price {
                once: total.once + price.once + BRANCH,
                each: total.each + price.each,
                rows: total.rows + price.rows,
                ..total
            };
        }
        total.each += if query.distinct || !query.order.is_empty() { sort(total.rows) } else { 0.0 };
        total
    }

    pub fn subquery(&self, query: &Query) -> Price {
        self.remembered(query, None)
    }

    fn remembered(&self, query: &Query, wanted: Option<f64>) -> Price {
        let known = self.subqueries.borrow().get(&std::ptr::from_ref(query)).copied();
        known.unwrap_or_else(|| {
            let price = self.query(query, wanted);
            self.subqueries.borrow_mut().insert(query, price);
            price
        })
    }

    pub fn bound(&self, alias: Alias) -> Option<Rc<Bound<'a>>> {
        self.bounds.borrow().get(&alias).cloned()
    }

    /// The entries of an index, and the bytes of one.
    pub fn index_size(&self, number: usize, table: &TableStatistics) -> (f64, f64) {
        let (statistics, index) = (self.statistics, &self.indexes[number]);
        *self
            .index_sizes
            .borrow_mut()
            .entry(number)
            .or_insert_with(|| (statistics.entries(table, index), statistics.entry_width(table, index)))
    }

    /// Makes the select's sources known, and gives what its subqueries in `FROM` cost.
    pub fn bind(&self, select: &Select) -> Price {
        let mut cost = Price::default();
        for source in &select.from {
            let (table, rows) = match &source.origin {
                Origin::Table(name) => (self.statistics.table(name), 0.0),
                Origin::Common(name) => (None, self.commons.borrow().get(name).copied().unwrap_or(1.0)),
                Origin::Query(query) => {
                    let price = self.subquery(query);
                    (cost.once, cost.each) = (cost.once + price.once, cost.each + price.each);
                    (None, price.rows)
                }
            };
            let mut bound = Bound { table, admitted: Vec::new(), rows };
            if let Some(table) = table {
                let is_guard = |condition: &&Expr| {
                    let column =
                        condition.operands().first().and_then(|value| bound.main_column(source.alias, value));
                    let is_label = |column| {
                        column == ColumnId::PATH
                            || table.strata.first().is_some_and(|first| first.label(column).is_some())
                    };
                    matches!(condition, Expr::Compare(..) | Expr::InList(..))
                        && column.is_some_and(is_label)
                        && condition.free_aliases().len() == 1
                };
                let guards: Vec<&Expr> = conditions_of(select, source).filter(is_guard).collect();
                let admitted = |stratum| {
                    guards
                        .iter()
                        .map(|guard| {
                            self.chance(guard, Subject { alias: source.alias, bound: &bound, stratum })
                        })
                        .product::<f64>()
                };
                bound.admitted =
                    table.strata.iter().map(|stratum| stratum.rows * admitted(stratum)).collect();
                bound.rows = bound.admitted.iter().sum();
            }
            self.bounds.borrow_mut().insert(source.alias, Rc::new(bound));
        }
        cost
    }

    fn select(&self, select: &Select, wanted: Option<f64>) -> Price {
        let mut before = Price { rows: 1.0, ..self.bind(select) };
        for condition in
            select.filter.iter().filter(|part| !part.free_aliases().iter().any(|&alias| select.binds(alias)))
        {
            before.add(self.effort(condition), 1.0);
            before.rows *= if condition.is_constant() || condition.free_aliases().is_empty() {
                1.0
            } else {
                constants::UNKNOWN
            };
        }
        let loops: Vec<Loop<'a, '_>> =
            select.from.iter().filter_map(|source| self.prepare(select, source)).collect();
        let first_key = select.order.first().map(|order| &order.key).or_else(|| match &select.columns[..] {
            [(Expr::Call(Function::First | Function::Last, key), _)] => key.first(),
            _ => None,
        });
        let is_aggregate = select
            .columns
            .iter()
            .any(|(column, _)| matches!(column, Expr::Call(function, _) if function.is_aggregate()));
        let wanted = match select.limit {
            Some((rows, skip)) => Some((rows + skip) as f64),
            None if is_aggregate => first_key.map(|_| 1.0),
            None => wanted,
        };
        let mut output = Price::default();
        select.columns.iter().for_each(|(column, _)| output.add(self.effort(column), 1.0));
        select.order.iter().skip(1).for_each(|order| output.add(self.effort(&order.key), 1.0));

        let finish = |nest: Nest| {
            let Nest { mut price, start, .. } = nest;
            let outermost = nest.order.first().map(|&first| loops[first].source.alias);
            let is_sorted = first_key.is_none_or(|key| {
                nest.is_ordered
                    && matches!(key, Expr::Column(id) if Some(id.alias) == outermost && *id.name == *"xml_id")
            });
            price.add(output, price.rows);
            if let Some(wanted) = wanted.filter(|_| is_sorted) {
                price.each = start + (price.each - start) * wanted / price.rows.max(wanted);
            } else if !is_sorted && !is_aggregate || !select.group.is_empty() {
                price.each += sort(price.rows);
            }
            price.rows = match select.limit {
                _ if is_aggregate && select.group.is_empty() => 1.0,
                Some((rows, _)) => price.rows.min(rows as f64),
                None => price.rows,
            };
            (price, nest.indexes)
        };
        let start = Nest { price: before, start: before.each, is_ordered: true, ..Nest::default() };
        let planned = self.planned_order(&loops);
        let nests = match &planned {
            Some(order) => vec![order.iter().fold(start, |nest, &next| self.extend(nest, &loops, next))],
            None => (0..loops.len().max(1))
                .filter(|&first| first == 0 || loops[first].source.join == Join::Inner)
                .map(|first| self.greedy(start.clone(), &loops, first))
                .collect(),
        };
        let (price, indexes) = nests
            .into_iter()
            .map(finish)
            .min_by(|a, b| (a.0.once + a.0.each).total_cmp(&(b.0.once + b.0.each)))
            .unwrap_or_default();
        self.used.borrow_mut().extend(indexes);
        price
    }

    fn prepare<'q>(&self, select: &'q Select, source: &'q Source) -> Option<Loop<'a, 'q>> {
        let bound = self.bound(source.alias)?;
        let priced = |expr: &'q Expr| {
            let effort = expr.free_aliases().contains(&source.alias).then(|| self.effort(expr))?;
            Some((self.condition(expr, source.alias, &bound)?, effort))
        };
        let mut conditions: Vec<_> = conditions_of(select, source).filter_map(priced).collect();
        // SQLite leaves the conditions with correlated subqueries for last.
        conditions.sort_by_key(|(_, effort)| effort.is_correlated);
        Some(Loop { source, bound, conditions, needed: needed_columns(select, source.alias) })
    }

    /// Sources that the plan does not name, as it does not a flattened subquery, come first.
    fn planned_order(&self, loops: &[Loop<'_, '_>]) -> Option<Vec<usize>> {
        let plan = self.plan?;
        let mut order: Vec<usize> = (0..loops.len()).collect();
        order.sort_by_key(|&index| {
            plan.reads.iter().position(|read| *read.alias == *loops[index].source.name)
        });
        Some(order)
    }

    /// From a given outermost loop, always the cheapest next one that the kinds of join allow.
    fn greedy(&self, mut nest: Nest, loops: &[Loop<'a, '_>], first: usize) -> Nest {
        while nest.order.len() < loops.len() {
            let may_come = |&next: &usize| match nest.order.is_empty() {
                true => next == first,
                false => {
                    !nest.order.contains(&next)
                        && (loops[next].source.join == Join::Inner
                            || (0..next).all(|earlier| nest.order.contains(&earlier)))
                }
            };
            let options =
                (0..loops.len()).filter(may_come).map(|next| self.extend(nest.clone(), loops, next));
            let Some(best) = options.min_by(|a, b| a.price.each.total_cmp(&b.price.each)) else { break };
            nest = best;
        }
        nest
    }

    fn extend(&self, mut nest: Nest, loops: &[Loop<'a, '_>], next: usize) -> Nest {
        let Loop { source, bound, conditions, needed } = &loops[next];
        let is_later = |alias: &Alias| {
            loops
                .iter()
                .enumerate()
                .any(|(index, other)| other.source.alias == *alias && !nest.order.contains(&index))
        };
        let ready: Vec<_> =
            conditions.iter().filter(|(condition, _)| !condition.others.iter().any(is_later)).collect();
        let all: Vec<&Condition<'_>> = ready.iter().map(|(condition, _)| condition).collect();
        let planned = self
            .plan
            .and_then(|plan| plan.reads.iter().find(|read| *read.alias == *source.name))
            .map(|read| &read.ways[..]);
        let access = match bound.table {
            Some(table) => {
                self.access(&Reading { bound, table, conditions: &all, needed: Some(needed) }, planned)
            }
            None => Access { reading: bound.rows * visit(0.0), ..Access::default() },
        };
        let (outer, is_served) = (nest.price.rows, |condition: &Condition<'_>| {
            access.served.iter().any(|expr| std::ptr::eq(*expr, condition.expr))
        });
        nest.price.add(
            Price { once: access.once, each: access.seeking + access.reading, ..Price::default() },
            outer,
        );
        let mut passed: Vec<&Condition<'_>> =
            all.iter().copied().filter(|condition| is_served(condition)).collect();
        for (condition, effort) in ready {
            if is_served(condition) {
                nest.price.add(*effort, outer);
            } else {
                nest.price.add(*effort, outer * rows_meeting(bound, &passed));
                passed.push(condition);
            }
        }
        let rows = rows_meeting(bound, &passed);
        nest.price.rows *= if matches!(source.join, Join::Left(_)) { rows.max(1.0) } else { rows };
        if nest.order.is_empty() {
            (nest.start, nest.is_ordered) =
                (nest.start + access.seeking, access.is_ordered && bound.table.is_some());
        }
        nest.order.push(next);
        nest.indexes.extend(access.indexes);
        nest
    }

    /// What computing an expression for one row costs.
    pub fn effort(&self, expr: &Expr) -> Price {
        let mut price = Price { each: OPERATION, ..Price::default() };
        if expr.is_constant() {
            return Price::default();
        }
        expr.operands().into_iter().for_each(|operand| price.add(self.effort(operand), 1.0));
        if let Expr::Call(function, arguments) = expr {
            price.each += constants::call(
                function,
                arguments.first().and_then(|text| self.width(text)).unwrap_or(USUAL_WIDTH),
            );
        }
        if let Some(query) = expr.subquery() {
            let is_list = matches!(expr, Expr::InQuery(..));
            let inner = self.remembered(query, (!is_list).then_some(1.0));
            let run = inner.each + if is_list { sort(inner.rows) } else { 0.0 };
            let (once, each) =
                if inner.is_correlated { (inner.once, SUBQUERY + run) } else { (inner.once + run, 0.0) };
            price
                .add(Price { once, each: each + if is_list { seek(inner.rows) } else { 0.0 }, ..inner }, 1.0);
        }
        price
    }

    /// The mean bytes of the column that `text` is made from.
    fn width(&self, text: &Expr) -> Option<f64> {
        let alias = *text.free_aliases().first()?;
        let bound = self.bound(alias)?;
        let column = bound.main_column(alias, text)?.index();
        let bytes = bound
            .table?
            .strata
            .iter()
            .zip(&bound.admitted)
            .map(|(own, rows)| rows * own.columns[column].filled * own.columns[column].width);
        Some(bytes.sum::<f64>() / bound.rows.max(1.0))
    }
}

impl Price {
    /// Adds what `other` costs if it is run `times` times.
    fn add(&mut self, other: Self, times: f64) {
        self.once += other.once * times.min(1.0);
        self.each += other.each * times;
        self.is_correlated |= other.is_correlated;
    }
}

impl Bound<'_> {
    /// The share of its rows that are in the strata that `picks` picks.
    pub fn share(&self, picks: impl Fn(&Stratum) -> bool) -> f64 {
        let strata = self.table.iter().flat_map(|table| &table.strata).zip(&self.admitted);
        strata.filter(|(stratum, _)| picks(stratum)).map(|(_, rows)| rows).sum::<f64>() / self.rows.max(1e-9)
    }

    /// The column of `alias` that an expression without subqueries is about: one of data, if it has one.
    pub fn main_column(&self, alias: Alias, value: &Expr) -> Option<ColumnId> {
        match value {
            Expr::Column(column) if column.alias == alias => self.table?.column(&column.name),
            Expr::Call(_, arguments) => {
                let columns = arguments.iter().filter_map(|argument| self.main_column(alias, argument));
                columns.reduce(|best, other| {
                    if best < ColumnId::FIRST_OWN && other >= ColumnId::FIRST_OWN { other } else { best }
                })
            }
            _ => None,
        }
    }
}

/// The conditions that apply when `source` is read.
pub(super) fn conditions_of<'q>(select: &'q Select, source: &'q Source) -> impl Iterator<Item = &'q Expr> {
    if let Join::Left(on) = &source.join { on.iter() } else { select.filter.iter() }
}

pub(super) fn needed_columns(select: &Select, alias: Alias) -> Vec<Arc<str>> {
    let mut needed = Vec::new();
    select.each_column(&mut |column| {
        if column.alias == alias && !needed.contains(&column.name) {
            needed.push(column.name.clone());
        }
    });
    needed
}
