//! Estimates the selectivity of a condition on the rows of one stratum.

use super::analysis::Block;
use super::analyzer::{Analyzer, SourceRows};
use crate::cost::constants::{RARER, UNKNOWN, UNKNOWN_EQUAL, UNSEEN};
use crate::cost::statistics::{ColumnStatistics, Stratum};
use crate::mapping::{ColumnId, ValueSummary};
use crate::schema::xpath_number;
use crate::sql::{Alias, Expr, Function, Operator};
use crate::workload::Value;

/// The source and the stratum for which a selectivity is estimated.
#[derive(Clone, Copy)]
pub struct Subject<'s> {
    pub alias: Alias,
    pub bound: &'s SourceRows<'s>,
    pub stratum: &'s Stratum,
}

impl Analyzer<'_> {
    pub fn selectivity(&self, condition: &Expr, subject: Subject<'_>) -> f64 {
        let selectivity = |part: &Expr| self.selectivity(part, subject);
        let non_null = |value: &Expr| match value {
            Expr::Call(Function::Member(_), _) => 0.0,
            _ => subject.content(value).map_or(1.0, |content| content.non_null),
        };
        match condition {
            Expr::Boolean(value) => f64::from(*value),
            // A typed column is compared twice with the same value, so only the first comparison counts.
            Expr::And(parts) if matches!(parts[0], Expr::Compare(Operator::Same, ..)) => {
                selectivity(&parts[0])
            }
            Expr::And(parts) => parts.iter().map(selectivity).product(),
            Expr::Or(parts) => 1.0 - parts.iter().map(|part| 1.0 - selectivity(part)).product::<f64>(),
            Expr::Not(inner) => 1.0 - selectivity(inner),
            Expr::NotNull(value) => non_null(value),
            Expr::IsNull(value) => 1.0 - non_null(value),
            Expr::InList(value, list) => list
                .iter()
                .map(|item| self.compared(Operator::Equal, value, item, subject))
                .sum::<f64>()
                .min(1.0),
            // This finds the dates that begin with white space, which are too rare to cost.
            Expr::Compare(_, code, _) if matches!(**code, Expr::Call(Function::FirstCodePoint, _)) => 0.0,
            Expr::Compare(operator, left, right) if subject.column(left).is_none() => {
                self.compared(operator.flipped(), right, left, subject)
            }
            Expr::Compare(operator, left, right) => self.compared(*operator, left, right, subject),
            Expr::Between(parts) => self.within(&parts[0], &parts[1], subject),
            Expr::Call(Function::Coalesce, parts) if matches!(parts[0], Expr::Between(_)) => {
                self.in_named_document(subject.stratum)
            }
            Expr::Exists(query) => self.block(query).map_or(UNKNOWN, |block| at_least_one(block.rows)),
            Expr::InQuery(values, query) => {
                let Some(&Block { rows, is_correlated, .. }) = self.block(query) else { return UNKNOWN };
                match subject
                    .content(&values[0])
                    .and_then(|content| Some((content.non_null, content.values.as_ref()?)))
                {
                    Some((non_null, values)) => {
                        non_null * at_least_one(rows / self.statistics.distinct(values))
                    }
                    None if is_correlated => UNKNOWN,
                    None => at_least_one(rows / subject.bound.rows.max(1.0)),
                }
            }
            Expr::Call(function, arguments)
                if arguments.len() == 2 || matches!(function, Function::ContainsIndexed { .. }) =>
            {
                self.sampled(&arguments[0], &arguments[1], subject, |(text, _), sought| {
                    let Value::Text(sought) = sought else { return false };
                    match function {
                        Function::StartsWith => text.starts_with(sought),
                        Function::EndsWith => text.ends_with(sought),
                        _ => text.contains(sought),
                    }
                })
                .unwrap_or(UNKNOWN_EQUAL)
            }
            _ => UNKNOWN,
        }
    }

    /// The selectivity of a comparison. If either side is a column of the subject, it must be `value`.
    fn compared(&self, operator: Operator, value: &Expr, other: &Expr, subject: Subject<'_>) -> f64 {
        let is_equality = matches!(operator, Operator::Equal | Operator::Same);
        let (stratum, layout) = (subject.stratum, &self.statistics.layout);
        match (subject.column(value), other) {
            _ if operator == Operator::NotEqual => {
                let non_null = subject.content(value).map_or(1.0, |content| content.non_null);
                (non_null - self.compared(Operator::Equal, value, other, subject)).max(0.0)
            }
            // This tests whether a parameter is the empty string, which it rarely is.
            (None, _) if value.is_constant() && other.is_constant() => 0.0,
            (None, _) => {
                if is_equality {
                    UNKNOWN_EQUAL
                } else {
                    UNKNOWN
                }
            }
            (Some(ColumnId::PATH), Expr::Code(code, _) | Expr::Integer(code)) => {
                f64::from(layout[stratum.slot].code == *code)
            }
            (Some(column), Expr::Text(text)) if stratum.label(column).is_some() => {
                f64::from(stratum.label(column) == Some(text))
            }
            // Nodes of one local name are seldom in several namespaces.
            (Some(ColumnId::NAMESPACE), Expr::Text(_)) if is_equality && stratum.label.is_some() => {
                stratum.columns[ColumnId::NAMESPACE.index()].non_null
            }
            (Some(ColumnId::PARENT), _) if is_equality => match self.owner_of(other) {
                Some((parent, _)) => {
                    let is_named = |candidate: &Stratum| {
                        stratum.within.is_none()
                            || candidate.label.as_ref().map(|(_, name)| name) == stratum.within.as_ref()
                    };
                    self.under(parent, stratum, |candidate| {
                        Some(candidate.slot) == stratum.owner && is_named(candidate)
                    })
                }
                None => 1.0 / stratum.parents.max(1.0),
            },
            (Some(ColumnId::ID), _) if is_equality && matches!(value, Expr::Column(_)) => {
                let relation = |bound: &SourceRows<'_>| bound.table.map(|table| table.relation);
                match self.owner_of(other) {
                    Some((child, ColumnId::PARENT)) if stratum.label.is_none() => {
                        child.share(|candidate| candidate.owner == Some(stratum.slot)) / stratum.rows.max(1.0)
                    }
                    // A row and its part in a side table belong to the same stratum.
                    Some((twin, ColumnId::ID))
                        if stratum.label.is_none()
                            && matches!(other, Expr::Column(_))
                            && relation(twin) == relation(subject.bound) =>
                    {
                        twin.share(|candidate| candidate.slot == stratum.slot) / stratum.rows.max(1.0)
                    }
                    _ => 1.0 / subject.bound.rows.max(1.0),
                }
            }
            (Some(column), _)
                if column < ColumnId::SPELLINGS || (stratum.label.is_some() && column > ColumnId::VALUE) =>
            {
                if is_equality {
                    0.9
                } else {
                    0.5
                }
            }
            (Some(ColumnId::SPELLINGS), _) => UNSEEN,
            _ if is_equality => self.equal(value, other, subject),
            _ => {
                let holds = |(text, number): &(String, Option<f64>), bound: &Value| match bound {
                    Value::Text(bound) => operator.holds(text, bound),
                    bound => number.zip(bound.as_number()).is_some_and(|(a, b)| operator.holds(&a, &b)),
                };
                let is_length = matches!(value, Expr::Call(Function::Length | Function::Coalesce, _));
                self.sampled(value, other, subject, holds).filter(|_| !is_length).unwrap_or(UNKNOWN)
            }
        }
    }

    fn equal(&self, value: &Expr, other: &Expr, subject: Subject<'_>) -> f64 {
        let Some(ColumnStatistics { non_null, values, .. }) = subject.content(value) else {
            return UNKNOWN_EQUAL;
        };
        let Some(values) = values else { return non_null * UNKNOWN_EQUAL };
        let frequency = |constant: &Value| match constant {
            Value::Text(text) => self.statistics.frequency(values, text),
            number => self.statistics.frequency(values, &number.to_string()),
        };
        non_null
            * mean(self.constants(other).iter().map(frequency))
                .unwrap_or(1.0 / self.statistics.distinct(values))
    }

    /// The share of sampled values that pass `test` against the typical values of `other`.
    fn sampled(
        &self,
        value: &Expr,
        other: &Expr,
        subject: Subject<'_>,
        test: impl Fn(&(String, Option<f64>), &Value) -> bool,
    ) -> Option<f64> {
        let content = subject.content(value)?;
        let Some(ValueSummary { sample, .. }) =
            content.values.as_deref().filter(|values| !values.sample.is_empty())
        else {
            return (content.non_null == 0.0).then_some(0.0);
        };
        let share = |constant: &Value| {
            // Each character beyond the first few makes a piece of text rarer.
            let rarity = if let Value::Text(text) = constant {
                RARER.powi(text.len().clamp(4, 12) as i32 - 4)
            } else {
                1.0
            };
            (sample.iter().filter(|drawn| test(drawn, constant)).count() as f64 / sample.len() as f64)
                .max(UNSEEN * rarity)
        };
        mean(self.constants(other).iter().map(share)).map(|share| content.non_null * share)
    }

    /// The selectivity of a range join, in which one row's id lies in another's id range. Either can be the subject.
    fn within(&self, inner: &Expr, start: &Expr, subject: Subject<'_>) -> f64 {
        let (stratum, layout) = (subject.stratum, &self.statistics.layout);
        let encloses = |outer: &Stratum, inner: &Stratum| {
            layout.contains(outer.slot, inner.slot) || (inner.label.is_some() && inner.slot == outer.slot)
        };
        match (subject.column(inner), self.owner_of(start), self.owner_of(inner)) {
            _ if start.has_subquery() && matches!(start, Expr::Call(Function::Coalesce, _)) => {
                self.in_named_document(stratum)
            }
            _ if start.has_subquery() => 1.0 / self.statistics.tables[0].rows.max(1.0),
            (Some(_), Some((outer, _)), _) => {
                self.under(outer, stratum, |candidate| encloses(candidate, stratum))
            }
            (None, _, Some((inner, _))) => {
                inner.share(|candidate| encloses(stratum, candidate)) / stratum.rows.max(1.0)
            }
            _ => 1.0 / stratum.rows.max(1.0),
        }
    }

    /// The share of the rows that are in a document that the query names. That is taken to be one which has such rows.
    /// If the sample has only one, `scale` makes that file longer and adds no others.
    fn in_named_document(&self, stratum: &Stratum) -> f64 {
        let layout = &self.statistics.layout;
        let documents = layout[layout.root_above(stratum.slot)].count;
        if documents > 1.0 { (1.0 / (documents * self.statistics.scale)).min(1.0) } else { 1.0 }
    }

    /// The probability that a row of `inner` lies under a given row of `outer`. `holds` accepts the strata of `outer`
    /// that can contain such a row.
    fn under(&self, outer: &SourceRows<'_>, inner: &Stratum, holds: impl Fn(&Stratum) -> bool) -> f64 {
        let path = |candidate: &Stratum| self.statistics.layout[candidate.slot].schema_path;
        let skew =
            outer.largest(holds).map_or(0.0, |candidate| self.skew.between(path(candidate), path(inner)));
        (skew / outer.rows.max(1.0)).min(1.0)
    }

    /// The source and the first column that an expression refers to. `None` if it has a subquery.
    fn owner_of(&self, expr: &Expr) -> Option<(&SourceRows<'_>, ColumnId)> {
        let mut found = None;
        expr.each_free_column(&mut |column| _ = found.get_or_insert(column));
        let column = found.filter(|_| !expr.has_subquery())?;
        let bound = self.bounds.get(&column.alias)?;
        let id = bound.table?.column(&column.name)?;
        Some((bound, id))
    }

    /// The values of a literal, or the typical values of a parameter.
    pub fn constants(&self, expr: &Expr) -> Vec<Value> {
        match expr {
            Expr::Text(text) => vec![Value::Text(text.to_string())],
            Expr::Parameter { name, .. } => self
                .parameters
                .iter()
                .filter(|known| *known.name == **name)
                .flat_map(|known| known.typical.clone())
                .collect(),
            Expr::Call(Function::ToDouble | Function::DayNear(_), inner) => self.constants(&inner[0]),
            Expr::Call(Function::ToNumber(_) | Function::ToExactNumber(_), inner) => {
                let number = |value: Value| {
                    if let Value::Text(text) = value {
                        xpath_number(&text).and(Value::from_numeral(&text))
                    } else {
                        None
                    }
                };
                self.constants(&inner[0]).into_iter().filter_map(number).collect()
            }
            other => other.as_number().map(Value::Number).into_iter().collect(),
        }
    }
}

impl<'s> Subject<'s> {
    pub fn column(&self, value: &Expr) -> Option<ColumnId> {
        self.bound.main_column(self.alias, value)
    }

    fn content(&self, value: &Expr) -> Option<&'s ColumnStatistics> {
        let is_data = |column: &ColumnId| {
            *column >= ColumnId::FIRST_DATA && (self.stratum.label.is_none() || *column != ColumnId::RANK)
        };
        self.column(value).filter(is_data).map(|column| &self.stratum.columns[column.index()])
    }
}

/// The probability of at least one event, if the number of events is Poisson with mean `expected`.
fn at_least_one(expected: f64) -> f64 {
    -(-expected).exp_m1()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> Option<f64> {
    let count = values.len();
    (count > 0).then(|| values.sum::<f64>() / count as f64)
}
