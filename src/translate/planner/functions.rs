//! Expressions as conditions, numbers and text, with XPath's conversions and its function library.
//!
//! NULL stands for false, for NaN and for the empty string.

use super::{Focus, Planner};
use crate::mapping::Derivation;
use crate::plan::Expr;
use crate::schema::xpath_number;
use crate::sql::{self, Operator};
use crate::translate::nodes::Node;
use crate::xpath::{self, Arithmetic, Function, Kind};
use crate::{Error, Result};

impl<'a> Planner<'a> {
    pub fn condition(&self, expr: &xpath::Expr, focus: &Focus<'a>) -> Result<Expr> {
        if self.is_divisor {
            return self.with_divisor(false).condition(expr, focus);
        } else if let Some(total) = self.group_total(expr).filter(|_| expr.kind() == Kind::Boolean) {
            return Ok(total);
        }
        let all = |parts: &[xpath::Expr]| {
            parts.iter().map(|part| self.condition(part, focus)).collect::<Result<Vec<_>>>()
        };
        match (expr, self.kind(expr)) {
            (xpath::Expr::Or(parts), _) => self.any_of(parts, focus),
            (xpath::Expr::And(parts), _) => Ok(Expr::all(all(parts)?)),
            (xpath::Expr::Compare(comparison, left, right), _) => Ok(Expr::all([
                self.are_comparable(*comparison, [left, right], focus)?,
                self.compare(*comparison, left, right, focus)?,
            ])),
            (xpath::Expr::Collate(comparison, left, right), _) => Ok(Expr::all([
                self.are_comparable(*comparison, [left, right], focus)?,
                self.collate(*comparison, left, right, focus)?,
            ])),
            (xpath::Expr::CompareNodes(comparison, left, right), _) => {
                self.compare_nodes(*comparison, left, right, focus)
            }
            (xpath::Expr::CompareDates(date_type, comparison, left, right), _) => {
                self.compare_dates(*date_type, *comparison, [left, right], focus)
            }
            (xpath::Expr::Optional(inner), _) => self.condition(inner, focus),
            (xpath::Expr::If(parts), Kind::Boolean) => self.if_then_else(parts, focus, Self::condition),
            (_, Kind::Nodes) => match self.derived_value(expr, focus) {
                Some(column) => Ok(column.not_null()),
                None => self.exists(self.some_nodes(expr, focus, true)?, false, &|_| Ok(Expr::TRUE)),
            },
            (_, Kind::Number) => Ok(self.number(expr, focus)?.compare(Operator::NotEqual, Expr::Integer(0))),
            (xpath::Expr::Call(function, arguments), Kind::Boolean) => match function {
                Function::True => Ok(Expr::TRUE),
                Function::False => Ok(Expr::FALSE),
                Function::Boolean => self.condition(&arguments[0], focus),
                Function::Exists => self.has_items(&arguments[0], focus),
                Function::Not => Ok(self.condition(&arguments[0], focus)?.negated()),
                Function::Lang => self.is_in_language(self.text(&arguments[0], focus)?, focus),
                Function::Contains => self.search(sql::Function::Contains, arguments, focus),
                Function::StartsWith => self.search(sql::Function::StartsWith, arguments, focus),
                Function::EndsWith => self.search(sql::Function::EndsWith, arguments, focus),
                other => Err(Error::bug(format!("{other}() is not a condition"))),
            },
            _ => Ok(self.text(expr, focus)?.compare(Operator::NotEqual, Expr::text(""))),
        }
    }

    pub fn number(&self, expr: &xpath::Expr, focus: &Focus<'a>) -> Result<Expr> {
        if let Some(total) = self.group_total(expr).filter(|_| expr.kind() == Kind::Number) {
            return Ok(total);
        } else if let Some(column) = self.derived_value(expr, focus) {
            return Ok(if self.kind(expr) == Kind::Number {
                column
            } else {
                let derivation = Derivation::of(expr);
                self.to_number(column, derivation.as_ref().and_then(|first| first.route()?.last_name()))
            });
        }
        let number = |expr: &xpath::Expr| self.number(expr, focus);
        match (expr, self.kind(expr)) {
            (xpath::Expr::Number(number), _) => Ok(Expr::number(*number)),
            (xpath::Expr::Literal(text), _) => Ok(xpath_number(text).map_or(Expr::Null, Expr::Number)),
            (xpath::Expr::Variable(name), Kind::Number) if self.parameter_type(name).is_long => {
                Ok(self.parameter(name)?.to_double())
            }
            (xpath::Expr::Variable(name), Kind::Number) => self.parameter(name),
            (xpath::Expr::If(parts), Kind::Number) => self.if_then_else(parts, focus, Self::number),
            (xpath::Expr::Optional(inner), Kind::Number) => number(inner),
            (xpath::Expr::Date(date_type, part, value), Kind::Number) => {
                self.date_part(*date_type, *part, value, focus)
            }
            (xpath::Expr::Negate(inner), _) => Ok(match number(inner)? {
                Expr::Number(number) if number != 0.0 => Expr::Number(-number),
                other => Expr::strict(sql::Function::Negate, [other]),
            }),
            (xpath::Expr::Arithmetic(Arithmetic::Divide, left, right), _) => Ok(arithmetic(
                Arithmetic::Divide,
                number(left)?,
                self.with_divisor(true).number(right, focus)?,
            )),
            (xpath::Expr::Arithmetic(operator, left, right), _) => {
                Ok(arithmetic(*operator, number(left)?, number(right)?))
            }
            (_, Kind::Nodes) => self.first(expr, focus, true, &|node| self.number_of(node)),
            (_, Kind::Boolean) => {
                let truth = Expr::when(self.condition(expr, focus)?, Expr::Integer(1), Expr::Integer(0));
                Ok(Expr::when(self.is_something(expr, focus)?, truth, Expr::Null))
            }
            (xpath::Expr::Call(function, arguments), Kind::Number) => {
                self.number_call(*function, arguments, focus)
            }
            _ => Ok(self.to_number(self.text(expr, focus)?, None)),
        }
    }

    pub fn text(&self, expr: &xpath::Expr, focus: &Focus<'a>) -> Result<Expr> {
        if expr.is_optional_value() {
            self.optional_text(expr, focus)
        } else {
            self.text_of_something(expr, focus)
        }
    }

    /// The text of `expr`, if that is not nothing.
    pub(super) fn text_of_something(&self, expr: &xpath::Expr, focus: &Focus<'a>) -> Result<Expr> {
        match (expr, self.kind(expr)) {
            (xpath::Expr::Literal(text), _) => Ok(Expr::text(text)),
            (xpath::Expr::Variable(name), Kind::Text) => self.parameter(name),
            (xpath::Expr::If(parts), Kind::Text) => self.if_then_else(parts, focus, Self::text),
            (_, Kind::Nodes) => match self.derived_value(expr, focus) {
                Some(column) => Ok(column),
                None => self.first(expr, focus, true, &|node| self.navigator.string_value(node)),
            },
            (_, Kind::Boolean) => {
                Ok(Expr::when(self.condition(expr, focus)?, Expr::text("true"), Expr::text("false")))
            }
            // A count is whole, which spares the long SQL that spells any double.
            (xpath::Expr::Call(Function::Count, _), _) => {
                Ok(Expr::strict(sql::Function::Spell(sql::ColumnType::Integer), [self.number(expr, focus)?]))
            }
            (xpath::Expr::Call(function, arguments), Kind::Text) => {
                self.text_call(*function, arguments, focus)
            }
            _ => Ok(match self.number(expr, focus)? {
                Expr::Null => Expr::text("NaN"),
                number => Expr::Call(sql::Function::ToText, vec![number]),
            }),
        }
    }

    fn if_then_else(
        &self,
        [condition, then, otherwise]: &[xpath::Expr; 3],
        focus: &Focus<'a>,
        value: fn(&Self, &xpath::Expr, &Focus<'a>) -> Result<Expr>,
    ) -> Result<Expr> {
        Ok(Expr::when(
            self.condition(condition, focus)?,
            value(self, then, focus)?,
            value(self, otherwise, focus)?,
        ))
    }

    fn number_call(&self, function: Function, arguments: &[xpath::Expr], focus: &Focus<'a>) -> Result<Expr> {
        let context = context();
        let first = arguments.first().unwrap_or(&context);
        let aggregate = |planner: &Self, function| match first.kind() {
            Kind::Sequence => planner.aggregate_items(function, first, focus),
            _ => Ok(planner.aggregate(function, planner.nodes(first, focus)?)),
        };
        let rounded = |function| Ok(Expr::strict(function, [self.number(first, focus)?]));
        let result = match function {
            Function::Position => Ok(focus.position.clone()),
            Function::Last => Ok(focus.size.clone()),
            Function::Count if first.kind() == Kind::Sequence => self.count_items(first, focus),
            Function::Count => match first {
                xpath::Expr::Call(Function::DistinctValues, nodes) => {
                    Ok(self.count_values(self.nodes(&nodes[0], focus)?))
                }
                _ => Ok(self.count(self.nodes(first, focus)?)),
            },
            Function::Sum => aggregate(&self.with_divisor(false), sql::Function::Sum),
            Function::Min => aggregate(self, sql::Function::Least),
            Function::Max => aggregate(self, sql::Function::Greatest),
            Function::Avg => aggregate(self, sql::Function::Mean),
            Function::Number => self.number(first, focus),
            Function::Ordinal => self.ordinal(first),
            Function::Decimal => self.decimal(first, focus),
            Function::StringLength => Ok(Expr::coalesce([
                Expr::strict(sql::Function::Length, [self.text(first, focus)?]),
                Expr::Integer(0),
            ])),
            Function::Floor => rounded(sql::Function::Floor),
            Function::Ceiling => rounded(sql::Function::Ceiling),
            Function::Round => rounded(sql::Function::Round),
            other => Err(Error::bug(format!("{other}() is not a number"))),
        }?;
        self.counted(result)
    }

    fn text_call(&self, function: Function, arguments: &[xpath::Expr], focus: &Focus<'a>) -> Result<Expr> {
        let context = context();
        let first = arguments.first().unwrap_or(&context);
        let other = |index: usize| Ok(never_null(self.text(&arguments[index], focus)?));
        let changed = |function| Ok(Expr::strict(function, [self.text(first, focus)?]));
        match function {
            Function::String => self.text(first, focus),
            Function::StringJoin => self.string_join(first, arguments.get(1), focus),
            Function::Earliest => self.extreme_date(sql::Function::First, first, focus),
            Function::Latest => self.extreme_date(sql::Function::Last, first, focus),
            Function::LocalName => self.first(first, focus, false, &Node::local_name),
            Function::NamespaceUri => self.first(first, focus, false, &Node::namespace),
            Function::Name => self.first(first, focus, false, &|node| self.navigator.qualified_name(node)),
            Function::BaseUri | Function::DocumentUri => {
                self.first(first, focus, false, &|node| self.document_name(node))
            }
            Function::Concat => {
                Ok(Expr::Call(sql::Function::Concat, (0..arguments.len()).map(other).collect::<Result<_>>()?))
            }
            Function::SubstringBefore => {
                Ok(Expr::strict(sql::Function::Before, [self.text(first, focus)?, other(1)?]))
            }
            Function::SubstringAfter => {
                Ok(Expr::strict(sql::Function::After, [self.text(first, focus)?, other(1)?]))
            }
            Function::Translate => {
                Ok(Expr::strict(sql::Function::Translate, [self.text(first, focus)?, other(1)?, other(2)?]))
            }
            Function::NormalizeSpace => changed(sql::Function::NormalizeSpace),
            Function::LowerCase => changed(sql::Function::LowerCase),
            Function::UpperCase => changed(sql::Function::UpperCase),
            Function::Substring => {
                let rounded = |expr: &xpath::Expr| -> Result<Expr> {
                    Ok(match self.number(expr, focus)? {
                        Expr::Number(number) => Expr::number((number + 0.5).floor()),
                        number => Expr::strict(sql::Function::Round, [number]),
                    })
                };
                let start = rounded(&arguments[1])?;
                let end = match arguments.get(2) {
                    Some(length) => arithmetic(Arithmetic::Add, start.clone(), rounded(length)?),
                    None => Expr::Number(f64::INFINITY),
                };
                Ok(Expr::strict(sql::Function::Slice, [self.text(first, focus)?, start, end]))
            }
            other => Err(Error::bug(format!("{other}() is not text"))),
        }
    }

    /// `contains()`, `starts-with()` or `ends-with()`. The empty string is found in anything, also in missing text.
    fn search(&self, function: sql::Function, arguments: &[xpath::Expr], focus: &Focus<'a>) -> Result<Expr> {
        let text = without_nil(self.text(&arguments[0], focus)?);
        let sought = never_null(self.text(&arguments[1], focus)?);
        let is_empty = sought.clone().equals(Expr::text(""));
        if function == sql::Function::Contains
            && is_empty != Expr::TRUE
            && let Some(indexed) = self.by_trigrams(&text, &sought)
        {
            return Ok(indexed);
        }
        Ok(match (&text, &is_empty) {
            (_, Expr::Boolean(true)) => Expr::TRUE,
            (Expr::Null, _) => is_empty,
            (_, Expr::Boolean(false)) => Expr::strict(function, [text, sought]),
            // Both halves can use an index.
            (Expr::Column(_), _) if function == sql::Function::StartsWith => Expr::any([
                Expr::strict(function, [text.clone(), sought]),
                Expr::all([text.is_null(), is_empty]),
            ]),
            _ => Expr::strict(function, [never_null(text), sought]),
        })
    }
}

pub fn never_null(text: Expr) -> Expr {
    Expr::coalesce([text, Expr::text("")])
}

/// For a use in which NULL does for the empty string: a nillable column alone, which an index can serve.
pub(super) fn without_nil(text: Expr) -> Expr {
    match &text {
        Expr::Call(sql::Function::Coalesce, parts) => match &parts[..] {
            [column, Expr::Call(sql::Function::Member(_), _)] => column.clone(),
            _ => text,
        },
        _ => text,
    }
}

/// `.`, which is what a function means by a missing argument.
pub(super) fn context() -> xpath::Expr {
    xpath::Expr::Path(xpath::Path { start: xpath::Start::Context, steps: Vec::new() })
}

pub(super) fn arithmetic(operator: Arithmetic, left: Expr, right: Expr) -> Expr {
    let (function, compute): (_, fn(f64, f64) -> f64) = match operator {
        Arithmetic::Add => (sql::Function::Add, |a, b| a + b),
        Arithmetic::Subtract => (sql::Function::Subtract, |a, b| a - b),
        Arithmetic::Multiply => (sql::Function::Multiply, |a, b| a * b),
        Arithmetic::Divide => (sql::Function::Divide, |a, b| a / b),
        Arithmetic::Modulo => (sql::Function::Modulo, |a, b| a % b),
    };
    match left.as_number().zip(right.as_number()).map(|(a, b)| compute(a, b)) {
        // No literal keeps the sign of a zero.
        Some(result) if result != 0.0 || result.is_sign_positive() => Expr::number(result),
        _ => Expr::strict(function, [left, right]),
    }
}
