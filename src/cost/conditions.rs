//! The conditions of a select as one of its sources sees them: what they keep, and what an index can serve.

use std::sync::Arc;

use super::constants::{UNKNOWN, UNSEEN};
use super::price::{Bound, Pricer};
use super::selectivity::Subject;
use crate::mapping::ColumnId;
use crate::sql::ddl::Restriction;
use crate::sql::{Alias, Expr, Function, Operator};

pub(super) struct Condition<'q> {
    pub expr: &'q Expr,
    /// The other sources that it needs.
    pub others: Vec<Alias>,
    /// For each stratum of the source's table.
    chances: Vec<f64>,
    /// The column that it tests against a value, and how.
    test: Option<(ColumnId, Operator)>,
    pub term: Option<Term>,
    /// For an `OR`, the conditions of each alternative.
    pub alternatives: Vec<Vec<Condition<'q>>>,
}

/// A condition that a B-tree on a column can serve.
#[derive(Debug, Clone)]
pub(super) struct Term {
    pub column: Arc<str>,
    /// How many values are sought, or `None` for a range.
    pub probes: Option<f64>,
    /// What a partial index would have to state to serve only this condition.
    pub literal: Option<Restriction>,
}

impl Pricer<'_> {
    /// `None` if it says nothing of the source.
    pub fn condition<'q>(&self, expr: &'q Expr, alias: Alias, bound: &Bound<'_>) -> Option<Condition<'q>> {
        let mut others = expr.free_aliases();
        others.remove(others.iter().position(|&other| other == alias)?);
        let chances = match bound.table {
            Some(table) => table
                .strata
                .iter()
                .map(|stratum| self.chance(expr, Subject { alias, bound, stratum }))
                .collect(),
            None => vec![if matches!(expr, Expr::Compare(Operator::Equal, ..)) && !others.is_empty() {
                1.0 / bound.rows.max(1.0)
            } else {
                UNKNOWN
            }],
        };
        let test = match expr {
            Expr::Compare(operator, left, right) => {
                let own =
                    |value: &Expr, operator: Operator| Some((bound.main_column(alias, value)?, operator));
                own(left, *operator)
                    .filter(|(column, _)| *column != ColumnId::ID || matches!(**left, Expr::Column(_)))
                    .or_else(|| own(right, operator.flipped()))
            }
            Expr::Between(parts) => {
                bound.main_column(alias, &parts[0]).map(|_| (ColumnId::PARENT, Operator::Equal))
            }
            _ => None,
        };
        let parts = |part: &'q Expr| {
            if let Expr::And(parts) = part { &parts[..] } else { std::slice::from_ref(part) }
        };
        let own = |part: &'q Expr| {
            parts(part).iter().filter_map(|inner| self.condition(inner, alias, bound)).collect()
        };
        let alternatives = if let Expr::Or(all) = expr { all.iter().map(own).collect() } else { Vec::new() };
        Some(Condition { expr, others, chances, test, term: self.term(expr, alias), alternatives })
    }

    fn term(&self, expr: &Expr, alias: Alias) -> Option<Term> {
        let term = |value: &Expr, against: &[&Expr], probes: Option<f64>| match value {
            Expr::Column(column)
                if column.alias == alias
                    && against.iter().all(|other| !other.free_aliases().contains(&alias)) =>
            {
                let literal = match against {
                    [Expr::Text(text)] if probes.is_some() => {
                        Some(Restriction::Text(column.name.clone(), text.clone()))
                    }
                    [other] if probes.is_some() => other
                        .as_number()
                        .filter(|n| n.fract() == 0.0 && n.abs() < 1e15)
                        .map(|n| Restriction::Integer(column.name.clone(), n as i64)),
                    _ => None,
                };
                Some(Term { column: column.name.clone(), probes, literal })
            }
            _ => None,
        };
        match expr {
            Expr::Compare(Operator::NotEqual, ..) => None,
            Expr::Compare(operator, left, right) => {
                let probes = matches!(operator, Operator::Equal | Operator::Same).then_some(1.0);
                term(left, &[right], probes).or_else(|| term(right, &[left], probes))
            }
            Expr::Between(parts) => term(&parts[0], &[&parts[1], &parts[2]], None),
            Expr::IsNull(value) => term(value, &[], Some(1.0)),
            Expr::InList(value, list) => term(value, &[], Some(list.len() as f64)),
            Expr::InQuery(values, query) if !expr.free_aliases().is_empty() => {
                let mut is_own = false;
                query.each_free_column(&mut |column| is_own |= column.alias == alias);
                term(&values[0], &[], Some(self.subquery(query).rows)).filter(|_| !is_own)
            }
            Expr::Call(Function::StartsWith, arguments) => term(&arguments[0], &[&arguments[1]], None),
            _ => None,
        }
    }
}

impl Condition<'_> {
    /// Whether every row that meets it is in a partial index with this restriction.
    pub fn implies(&self, restriction: &Restriction) -> bool {
        let rejects_null = !matches!(self.expr, Expr::IsNull(_) | Expr::Compare(Operator::Same, ..));
        match (restriction, &self.term, self.expr) {
            (Restriction::NotNull(name), _, Expr::NotNull(value)) => {
                matches!(&**value, Expr::Column(column) if column.name == *name)
            }
            (Restriction::NotNull(name), Some(term), _) => rejects_null && term.column == *name,
            (_, Some(term), _) => term.literal.as_ref() == Some(restriction),
            _ => false,
        }
    }
}

/// How many rows of a source meet all of `conditions`.
pub(super) fn rows_meeting(bound: &Bound<'_>, conditions: &[&Condition<'_>]) -> f64 {
    let Some(table) = bound.table else {
        return conditions.iter().fold(bound.rows, |rows, condition| rows * condition.chances[0]);
    };
    let is_equality = |operator: Operator| matches!(operator, Operator::Equal | Operator::Same);
    let has_id = conditions.iter().any(|condition| condition.test == Some((ColumnId::ID, Operator::Equal)));
    let rows = |index: usize| {
        // Two tests of one column are not independent.
        let (mut chance, mut tested): (f64, Vec<(ColumnId, Operator, f64)>) = (1.0, Vec::new());
        for condition in conditions {
            let own = condition.chances[index];
            let Some((column, operator)) =
                condition.test.filter(|(_, operator)| *operator != Operator::NotEqual)
            else {
                chance *= own;
                continue;
            };
            let is_lower =
                |operator: Operator| matches!(operator, Operator::Greater | Operator::GreaterOrEqual);
            match tested.iter_mut().find(|(earlier, ..)| *earlier == column) {
                _ if has_id && column == ColumnId::PARENT => chance *= f64::from(own > 0.0),
                None => tested.push((column, operator, own)),
                Some((_, other, both))
                    if is_equality(operator)
                        || is_equality(*other)
                        || is_lower(operator) == is_lower(*other) =>
                {
                    *both = both.min(own)
                }
                Some((_, _, both)) => {
                    *both = (*both + own - table.strata[index].columns[column.index()].filled)
                        .max(UNSEEN.min(own))
                }
            }
        }
        table.strata[index].rows * chance * tested.iter().map(|(.., both)| both).product::<f64>()
    };
    (0..table.strata.len()).map(rows).sum()
}
