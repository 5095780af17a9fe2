//! The conditions on one source of a `SELECT`: their selectivity, and whether an index can serve them.

use std::sync::{Arc, PoisonError};

use super::analysis::{EvaluationCost, Loop};
use super::analyzer::Analyzer;
use super::selectivity::Subject;
use crate::cost::constants::{FALSE_HITS, UNKNOWN, UNSEEN};
use crate::cost::statistics::Stratum;
use crate::engine::Capabilities;
use crate::mapping::ColumnId;
use crate::sql::ddl::Restriction;
use crate::sql::{Alias, ColumnType, Expr, Function, Operator};

/// From this many strata on, it is quicker to look a cardinality up than to compute it again.
const MANY_STRATA: usize = 8;

#[derive(Debug, Clone, Default)]
pub struct Condition {
    /// Tells it from the other conditions on its source.
    pub serial: usize,
    /// The other loops of the `SELECT` that it refers to.
    pub others: Vec<usize>,
    /// Whether it refers to this source alone.
    pub is_local: bool,
    /// Whether it has a correlated subquery, which is tested last.
    pub is_late: bool,
    pub evaluation: EvaluationCost,
    /// For each stratum: the selectivity, and the share of the rows in which the tested column is not NULL.
    pub selectivities: Vec<(f64, f64)>,
    /// The column that it tests against a value, and how.
    pub test: Option<(ColumnId, Operator)>,
    pub term: Option<Term>,
    /// The restrictions that it implies. A partial index with these restrictions has all the matching rows.
    pub implies: Vec<Restriction>,
    /// For an `OR`, the conditions of each alternative.
    pub alternatives: Vec<Vec<Condition>>,
}

/// A sargable condition: one that a B-tree on a column can serve.
#[derive(Debug, Clone)]
pub struct Term {
    pub column: Arc<str>,
    /// The expression over the column that is tested, if it is not the bare column.
    pub expression: Option<Arc<str>>,
    /// The number of values to look up, or `None` for a range.
    pub probes: Option<f64>,
    /// The restriction of a partial index that is equivalent to the condition.
    pub literal: Option<Restriction>,
}

impl Analyzer<'_> {
    /// Analyses a condition on `alias`. The caller fills in the fields that depend on the rest of the `SELECT`.
    pub fn condition(&self, expr: &Expr, alias: Alias, can_seek: bool) -> Condition {
        let (bound, is_local) = (&self.bounds[&alias], expr.free_aliases().len() == 1);
        let is_id = |side: &Expr| matches!(side, Expr::Column(column) if *column.name == *"xml_id");
        let test = match expr {
            Expr::Compare(Operator::NotEqual, ..) => None,
            // This joins two parts of one row. Unlike a look-up by id, it says nothing about the parent.
            Expr::Compare(Operator::Equal, left, right) if is_id(left) && is_id(right) => None,
            Expr::Compare(operator, left, right) => {
                let is_whole = |value: &Expr, column: ColumnId| {
                    column != ColumnId::ID || matches!(value, Expr::Column(_))
                };
                let tested_column = |value: &Expr, operator: Operator| {
                    bound
                        .main_column(alias, value)
                        .filter(|&c| is_whole(value, c))
                        .map(|column| (column, operator))
                };
                tested_column(left, *operator).or_else(|| tested_column(right, operator.flipped()))
            }
            // An id range ties a row to an ancestor, so it is treated like an equality on the parent key.
            Expr::Between(parts) if !parts[1].has_subquery() => {
                bound.main_column(alias, &parts[0]).map(|_| (ColumnId::PARENT, Operator::Equal))
            }
            _ => None,
        };
        let selectivities = match bound.table {
            Some(table) => {
                let non_null = |stratum: &Stratum| {
                    test.map_or(1.0, |(column, _)| stratum.columns[column.index()].non_null)
                };
                table
                    .strata
                    .iter()
                    .map(|stratum| {
                        (self.selectivity(expr, Subject { alias, bound, stratum }), non_null(stratum))
                    })
                    .collect()
            }
            None if matches!(expr, Expr::Compare(Operator::Equal, ..)) && !is_local => {
                vec![(1.0 / bound.rows.max(1.0), 1.0)]
            }
            None => vec![(UNKNOWN, 1.0)],
        };
        let term = self.term(expr, alias).filter(|_| can_seek);
        let not_null = match (expr, &term) {
            (Expr::NotNull(value), _) => {
                if let Expr::Column(column) = &**value {
                    Some(column.name.clone())
                } else {
                    None
                }
            }
            (Expr::IsNull(_) | Expr::Compare(Operator::Same, ..), _) => None,
            (Expr::Call(Function::ContainsIndexed { .. }, _), _) => None,
            (_, term) => {
                term.as_ref().filter(|term| term.expression.is_none()).map(|term| term.column.clone())
            }
        };
        let implies = not_null
            .map(Restriction::NotNull)
            .into_iter()
            .chain(term.as_ref().and_then(|term| term.literal.clone()))
            .collect();
        let conjuncts = |part: &Expr| {
            let parts = if let Expr::And(parts) = part { &parts[..] } else { std::slice::from_ref(part) };
            parts
                .iter()
                .filter(|inner| inner.free_aliases().contains(&alias))
                .map(|inner| self.condition(inner, alias, can_seek))
                .collect()
        };
        let mut alternatives: Vec<Vec<Condition>> =
            if let Expr::Or(all) = expr { all.iter().map(conjuncts).collect() } else { Vec::new() };
        let is_refused = || {
            !self.statistics.layout.capabilities().indexes_serve_or_of_subquery
                && matches!(expr, Expr::Or(all) if all.iter().any(|part| matches!(part, Expr::InQuery(..))))
        };
        if !alternatives.iter().all(|parts| parts.iter().any(|part| part.term.is_some())) || is_refused() {
            alternatives.clear();
        }
        let serial = self.conditions_made.replace(self.conditions_made.get() + 1);
        Condition {
            serial,
            is_local,
            selectivities,
            test,
            term,
            implies,
            alternatives,
            ..Condition::default()
        }
    }

    fn term(&self, expr: &Expr, alias: Alias) -> Option<Term> {
        let term = |value: &Expr, against: &[&Expr], probes: Option<f64>| match value {
            Expr::Column(column)
                if column.alias == alias
                    && against.iter().all(|other| !other.free_aliases().contains(&alias)) =>
            {
                let whole = |other: &Expr| {
                    other.as_number().filter(|number| number.fract() == 0.0 && number.abs() < 1e15)
                };
                let literal = match against {
                    [Expr::Text(text)] => Some(Restriction::Text(column.name.clone(), text.clone())),
                    [other] => {
                        whole(other).map(|number| Restriction::Integer(column.name.clone(), number as i64))
                    }
                    _ => None,
                };
                Some(Term {
                    column: column.name.clone(),
                    expression: None,
                    probes,
                    literal: literal.filter(|_| probes.is_some()),
                })
            }
            Expr::Call(..) if !against.is_empty() && against.iter().all(|other| other.is_constant()) => {
                let mut columns = Vec::new();
                value.each_free_column(&mut |column| columns.push(column));
                let only = columns.first().filter(|first| columns.iter().all(|column| column == *first))?;
                let is_of_text = only.column_type == Some(ColumnType::Text)
                    || matches!(value, Expr::Call(Function::FirstCodePoint, _));
                if only.alias != alias || !is_of_text {
                    return None;
                }
                let expression = Some(value.as_index_key(self.statistics.layout.dialect())?);
                Some(Term { column: only.name.clone(), expression, probes, literal: None })
            }
            _ => None,
        };
        match expr {
            // A trigram index returns row ids, which are then looked up and tested.
            Expr::Call(Function::ContainsIndexed { .. }, arguments) => {
                let bound = &self.bounds[&alias];
                let found = |stratum: &Stratum| {
                    stratum.rows * self.selectivity(expr, Subject { alias, bound, stratum })
                };
                term(
                    &arguments[2],
                    &[],
                    Some(FALSE_HITS * bound.table?.strata.iter().map(found).sum::<f64>()),
                )
            }
            Expr::Compare(Operator::NotEqual, ..) => None,
            Expr::Compare(operator, left, right) => {
                let probes = matches!(operator, Operator::Equal | Operator::Same).then_some(1.0);
                term(left, &[right], probes).or_else(|| term(right, &[left], probes))
            }
            Expr::Between(parts) => term(&parts[0], &[&parts[1], &parts[2]], None),
            Expr::IsNull(value) => term(value, &[], Some(1.0))
                .map(|term| Term { literal: Some(Restriction::Null(term.column.clone())), ..term }),
            Expr::InList(value, list) => term(value, &[], Some(list.len() as f64)),
            Expr::InQuery(values, query) => {
                term(&values[0], &[], Some(self.block(query).filter(|block| !block.is_correlated)?.rows))
            }
            Expr::Call(Function::StartsWith, arguments) => term(&arguments[0], &[&arguments[1]], None),
            _ => None,
        }
    }
}

/// The estimated cardinality of a loop under all of `conditions`.
pub fn cardinality(scan: &Loop, conditions: &[&Condition]) -> f64 {
    if scan.strata.len() < MANY_STRATA {
        return sum_over_strata(scan, conditions);
    }
    let serials = conditions.iter().map(|condition| condition.serial).collect();
    let mut known = scan.cardinalities.lock().unwrap_or_else(PoisonError::into_inner);
    *known.entry(serials).or_insert_with(|| sum_over_strata(scan, conditions))
}

fn sum_over_strata(scan: &Loop, conditions: &[&Condition]) -> f64 {
    let is_equality = |operator: Operator| matches!(operator, Operator::Equal | Operator::Same);
    let is_lower = |operator: Operator| matches!(operator, Operator::Greater | Operator::GreaterOrEqual);
    let has_id = conditions.iter().any(|condition| condition.test == Some((ColumnId::ID, Operator::Equal)));
    let is_value = |condition: &Condition| {
        let is_on_data = |(column, operator)| column >= ColumnId::FIRST_DATA && is_equality(operator);
        condition.is_local && condition.test.is_some_and(is_on_data)
    };
    let mut rows = scan.strata.clone();
    // For each stratum, the lowest selectivity among the equalities on data so far.
    let mut rarest: Vec<f64> = Vec::new();
    for (index, condition) in conditions.iter().enumerate() {
        // Two tests of one column are not independent, so the second gets its selectivity given the first.
        let earlier = condition.test.and_then(|(column, _)| {
            conditions[..index]
                .iter()
                .find_map(|other| Some((other, other.test.filter(|test| test.0 == column)?.1)))
        });
        for (stratum, (rows, &(selectivity, non_null))) in
            rows.iter_mut().zip(&condition.selectivities).enumerate()
        {
            *rows *= match (condition.test, earlier) {
                (Some((ColumnId::PARENT, _)), _) if has_id => f64::from(selectivity > 0.0),
                (Some((_, operator)), Some((other, before))) => {
                    let (first, is_span) = (
                        other.selectivities[stratum].0,
                        !is_equality(operator)
                            && !is_equality(before)
                            && is_lower(operator) != is_lower(before),
                    );
                    (if is_span { (first + selectivity - non_null).max(UNSEEN) } else { 1.0 })
                        .min(first)
                        .min(selectivity)
                        / first.max(1e-30)
                }
                // Values that are searched for together tend to be correlated, as a `name` and its `value` are. So only
                // the lowest selectivity counts in full, and each other by its square root.
                _ if is_value(condition) => {
                    rarest.resize(scan.strata.len(), 1.0);
                    let (before, now) = (rarest[stratum], rarest[stratum].min(selectivity));
                    rarest[stratum] = now;
                    now / before.max(1e-30) * before.max(selectivity).sqrt()
                }
                _ => selectivity,
            };
        }
    }
    rows.iter().sum()
}

pub fn includes(conditions: &[&Condition], condition: &Condition) -> bool {
    conditions.iter().any(|other| std::ptr::eq(*other, condition))
}

/// The conditions that can make a partial index usable for one `alternative` of an `OR`.
pub fn restricting<'c, 'q>(
    capabilities: &Capabilities,
    alternative: &'c [&'q Condition],
    all: &'c [&'q Condition],
) -> &'c [&'q Condition] {
    if capabilities.partial_indexes_see_past_or { all } else { alternative }
}
