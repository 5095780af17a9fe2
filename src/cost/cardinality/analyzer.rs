//! Builds the [`Analysis`] of a statement from the statistics.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::analysis::{Analysis, Block, EvaluationCost, Loop, Order, Selection};
use super::conditions::{Condition, cardinality};
use super::selectivity::Subject;
use crate::cost::constants::{self, UNKNOWN};
use crate::cost::statistics::{Skew, Statistics, Stratum, TableStatistics};
use crate::mapping::ColumnId;
use crate::sql::{Alias, Expr, Function, Join, Origin, Query, Select, Source, Subquery};
use crate::workload::{Parameter, Value};

/// The assumed width, in bytes, of a function's text argument whose column is unknown.
const USUAL_WIDTH: f64 = 40.0;

pub struct Analyzer<'a> {
    pub statistics: &'a Statistics,
    pub parameters: &'a [Parameter],
    pub skew: &'a Skew,
    pub bounds: FxHashMap<Alias, SourceRows<'a>>,
    pub conditions_made: Cell<usize>,
    blocks: Vec<Block>,
    /// The block of each subquery, by its address.
    numbers: FxHashMap<*const Query, usize>,
    ctes: FxHashMap<Arc<str>, f64>,
}

/// The rows that an alias ranges over.
pub struct SourceRows<'a> {
    /// `None` for a subquery.
    pub table: Option<&'a TableStatistics>,
    /// For each stratum, the rows that pass the `SELECT`'s conditions on paths and names.
    admitted: Vec<f64>,
    /// The sum of `admitted`.
    pub rows: f64,
}

impl Analysis {
    pub fn new(statistics: &Statistics, parameters: &[Parameter], skew: &Skew, query: &Query) -> Self {
        let (bounds, conditions_made, blocks, numbers, ctes) = Default::default();
        let mut analyzer =
            Analyzer { statistics, parameters, skew, bounds, conditions_made, blocks, numbers, ctes };
        analyzer.query(query, None);
        Self { blocks: analyzer.blocks }
    }
}

impl<'a> Analyzer<'a> {
    /// The block of a subquery that has already been analysed.
    pub fn block(&self, query: &Query) -> Option<&Block> {
        self.numbers.get(&std::ptr::from_ref(query)).map(|&number| &self.blocks[number])
    }

    /// Analyses a query and returns the number of its block. With `wanted`, the consumer stops after that many rows.
    fn query(&mut self, query: &Query, wanted: Option<f64>) -> usize {
        let mut block = Block {
            sorts: query.distinct || !query.order.is_empty(),
            is_correlated: query.is_correlated(),
            ..Block::default()
        };
        for common in &query.with {
            let number = self.query(&common.query, None);
            self.ctes.insert(common.name.clone(), self.blocks[number].rows);
            block.ctes.push(number);
        }
        for select in &query.selects {
            let (selection, rows) = self.select(select, wanted.filter(|_| !query.distinct));
            block.selections.push(selection);
            block.rows += rows;
            let width =
                |(column, _): &(Expr, Arc<str>)| self.width(column).unwrap_or(USUAL_WIDTH / 4.0) + 1.0;
            block.width = block.width.max(select.columns.iter().map(width).sum());
        }
        self.blocks.push(block);
        self.numbers.insert(query, self.blocks.len() - 1);
        self.blocks.len() - 1
    }

    /// Analyses a `SELECT`, and also returns its cardinality.
    fn select(&mut self, select: &Select, wanted: Option<f64>) -> (Selection, f64) {
        let mut selection = Selection { selectivity: 1.0, ..Selection::default() };
        select.from.iter().for_each(|source| self.bind(select, source, &mut selection.before));
        let mut conditions: Vec<Vec<Condition>> = vec![Vec::new(); select.from.len()];
        let outer_joins = select
            .from
            .iter()
            .enumerate()
            .flat_map(|(index, source)| on(source).iter().map(move |expr| (expr, Some(index))));
        for (expr, only) in select.filter.iter().map(|expr| (expr, None)).chain(outer_joins) {
            let (aliases, mut evaluation) = (expr.free_aliases(), EvaluationCost::default());
            self.evaluation(expr, &mut evaluation);
            let referenced: Vec<usize> =
                (0..select.from.len()).filter(|&index| aliases.contains(&select.from[index].alias)).collect();
            if referenced.is_empty() {
                selection.before.nanoseconds += evaluation.nanoseconds;
                selection.before.blocks.extend(evaluation.blocks.iter().copied());
                selection.selectivity *= if aliases.is_empty() { 1.0 } else { UNKNOWN };
            }
            for &index in referenced.iter().filter(|&&index| only.is_none_or(|only| only == index)) {
                let others = referenced.iter().copied().filter(|&other| other != index).collect();
                let can_seek = only.is_some() || on(&select.from[index]).is_empty();
                let condition = self.condition(expr, select.from[index].alias, can_seek);
                let is_late = evaluation.blocks.iter().any(|(block, _)| self.blocks[*block].is_correlated);
                conditions[index].push(Condition {
                    others,
                    is_late,
                    evaluation: evaluation.clone(),
                    ..condition
                });
            }
        }
        selection.found = selection.selectivity;
        for (index, (source, conditions)) in select.from.iter().zip(conditions).enumerate() {
            let scan = self.as_loop(select, source, conditions);
            let ready: Vec<&Condition> =
                scan.conditions.iter().filter(|c| c.others.iter().all(|&other| other < index)).collect();
            selection.found *= cardinality(&scan, &ready).max(if scan.is_outer_join { 1.0 } else { 0.0 });
            selection.loops.push(scan);
        }
        let keys = select.order.iter().map(|order| &order.key);
        select
            .columns
            .iter()
            .map(|(column, _)| column)
            .chain(keys)
            .for_each(|expr| self.evaluation(expr, &mut selection.output));

        let is_aggregate = select
            .columns
            .iter()
            .any(|(column, _)| matches!(column, Expr::Call(function, _) if function.is_aggregate()));
        let extreme = if let [(Expr::Call(Function::First | Function::Last, key), _)] = &select.columns[..] {
            key.first()
        } else {
            None
        };
        selection.order = match select.order.first().map(|order| &order.key).or(extreme) {
            _ if !select.group.is_empty() => Order::Other,
            None => Order::Any,
            Some(Expr::Column(id)) if *id.name == *"xml_id" => {
                select.from.iter().position(|s| s.alias == id.alias).map_or(Order::Other, Order::ById)
            }
            Some(_) => Order::Other,
        };
        selection.sorts = !is_aggregate || !select.group.is_empty();
        let (wanted, rows) = match select.limit {
            _ if !selection.sorts => (extreme.map(|_| 1.0), 1.0),
            Some((rows, skip)) => (Some((rows + skip) as f64), selection.found.min(rows as f64)),
            None => (wanted, selection.found),
        };
        (Selection { wanted, ..selection }, rows)
    }

    /// Records which rows the source's alias ranges over, for estimating the conditions on it.
    fn bind(&mut self, select: &Select, source: &Source, before: &mut EvaluationCost) {
        let (table, rows) = match &source.origin {
            Origin::Table(name) => (self.statistics.table(name), 0.0),
            Origin::Cte(name) => (None, self.ctes.get(name).copied().unwrap_or(1.0)),
            Origin::Query(query) => {
                let number = self.query(query, None);
                before.blocks.push((number, false));
                (None, self.blocks[number].rows)
            }
        };
        let mut bound = SourceRows { table, admitted: Vec::new(), rows };
        if let Some(table) = table {
            let is_label = |column| {
                column == ColumnId::PATH
                    || table.strata.first().is_some_and(|first| first.label(column).is_some())
            };
            let is_guard = |condition: &&Expr| match condition {
                Expr::Compare(_, value, other) if other.is_constant() => {
                    bound.main_column(source.alias, value).is_some_and(is_label)
                }
                Expr::InList(value, _) => bound.main_column(source.alias, value).is_some_and(is_label),
                _ => false,
            };
            let guards: Vec<&Expr> = select.filter.iter().chain(on(source)).filter(is_guard).collect();
            let share = |stratum| {
                guards
                    .iter()
                    .map(|guard| {
                        self.selectivity(guard, Subject { alias: source.alias, bound: &bound, stratum })
                    })
                    .product::<f64>()
            };
            bound.admitted = table.strata.iter().map(|stratum| stratum.rows * share(stratum)).collect();
            bound.rows = bound.admitted.iter().sum();
        }
        self.bounds.insert(source.alias, bound);
    }

    fn as_loop(&self, select: &Select, source: &Source, mut conditions: Vec<Condition>) -> Loop {
        // Engines test the conditions with correlated subqueries last.
        conditions.sort_by_key(|condition| condition.is_late);
        let (needed, null_tested) = columns_used(select, source.alias);
        let SourceRows { table, rows, .. } = &self.bounds[&source.alias];
        Loop {
            alias: source.name.clone(),
            table: table.map(|table| table.table.name.clone()),
            rows: table.map_or(*rows, |table| table.rows),
            width: table.map_or(0.0, |table| table.width),
            strata: table
                .map_or(vec![*rows], |table| table.strata.iter().map(|stratum| stratum.rows).collect()),
            is_fixed: source.join != Join::Inner,
            is_outer_join: matches!(source.join, Join::Left(_)),
            conditions,
            needed,
            null_tested,
            cardinalities: Arc::default(),
        }
    }

    fn evaluation(&mut self, expr: &Expr, evaluation: &mut EvaluationCost) {
        if expr.is_constant() {
            return;
        }
        let prices = &self.statistics.prices.selecting;
        evaluation.nanoseconds += prices.operation;
        expr.operands().into_iter().for_each(|operand| self.evaluation(operand, evaluation));
        if let Expr::Call(function, arguments) = expr {
            evaluation.nanoseconds += constants::call(
                prices,
                function,
                arguments.first().and_then(|text| self.width(text)).unwrap_or(USUAL_WIDTH),
            );
        }
        if let Expr::Call(Function::ContainsIndexed { table, .. }, arguments) = expr {
            let (rows, width) =
                (self.statistics.table(table).map_or(0.0, |table| table.rows), self.width(&arguments[0]));
            let is_short = |sought: &Value| sought.to_string().chars().count() < 3;
            let is_scan = self.constants(&arguments[1]).iter().any(is_short);
            evaluation.once += constants::trigram_search(prices, rows, width.unwrap_or(USUAL_WIDTH), is_scan);
        }
        if let Some(query) = expr.subquery() {
            let is_list = matches!(expr, Expr::InQuery(..));
            evaluation.blocks.push((self.query(query, (!is_list).then_some(1.0)), is_list));
        }
    }

    /// The mean width in bytes of `text`, if it is a column or a `COALESCE` that begins with one.
    fn width(&self, text: &Expr) -> Option<f64> {
        let column = match text {
            Expr::Column(column) => column,
            Expr::Call(Function::Coalesce, values) => return self.width(&values[0]),
            _ => return None,
        };
        let bound = self.bounds.get(&column.alias)?;
        let (table, column) = (bound.table?, bound.table?.column(&column.name)?.index());
        let bytes =
            table.strata.iter().zip(&bound.admitted).map(|(stratum, rows)| {
                rows * stratum.columns[column].non_null * stratum.columns[column].width
            });
        Some(bytes.sum::<f64>() / bound.rows.max(1.0))
    }
}

impl SourceRows<'_> {
    /// The share of the admitted rows that are in the strata that `picks` accepts.
    pub fn share(&self, picks: impl Fn(&Stratum) -> bool) -> f64 {
        let strata = self.table.iter().flat_map(|table| &table.strata).zip(&self.admitted);
        strata.filter(|(stratum, _)| picks(stratum)).map(|(_, rows)| rows).sum::<f64>() / self.rows.max(1e-9)
    }

    /// The stratum with the most admitted rows, among those that `picks` accepts.
    pub fn largest(&self, picks: impl Fn(&Stratum) -> bool) -> Option<&Stratum> {
        let strata = self
            .table?
            .strata
            .iter()
            .zip(&self.admitted)
            .filter(|(stratum, rows)| picks(stratum) && **rows > 0.0);
        strata.max_by(|a, b| a.1.total_cmp(b.1)).map(|(stratum, _)| stratum)
    }

    /// The column of `alias` that an expression tests. A data column is preferred to a structural one.
    pub fn main_column(&self, alias: Alias, value: &Expr) -> Option<ColumnId> {
        match value {
            Expr::Column(column) if column.alias == alias => self.table?.column(&column.name),
            Expr::Call(_, arguments) => {
                let columns = arguments.iter().filter_map(|argument| self.main_column(alias, argument));
                columns.reduce(|best, other| {
                    if best < ColumnId::FIRST_DATA && other >= ColumnId::FIRST_DATA { other } else { best }
                })
            }
            _ => None,
        }
    }
}

/// The columns of `alias` that `select` uses, and those of them that it only tests for NULL.
fn columns_used(select: &Select, alias: Alias) -> (Vec<Arc<str>>, Vec<Arc<str>>) {
    let (mut used, mut reads) = (Vec::new(), FxHashMap::<&Arc<str>, usize>::default());
    select.each_column(&mut |column| {
        if column.alias == alias {
            let count = reads.entry(&column.name).or_default();
            used.extend((*count == 0).then(|| column.name.clone()));
            *count += 1;
        }
    });
    let mut pending: Vec<&Expr> = select.expressions().collect();
    while let Some(expr) = pending.pop() {
        if let Expr::IsNull(value) | Expr::NotNull(value) = expr
            && let Expr::Column(column) = &**value
            && column.alias == alias
        {
            reads.entry(&column.name).and_modify(|count| *count -= 1);
        }
        pending.extend(expr.operands());
    }
    let null_tested = used.iter().filter(|name| reads[name] == 0).cloned().collect();
    (used, null_tested)
}

/// The conditions of an outer join.
fn on(source: &Source) -> &[Expr] {
    if let Join::Left(on) = &source.join { on } else { &[] }
}
