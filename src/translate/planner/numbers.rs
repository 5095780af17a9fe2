//! The number of a node, and comparisons with numbers that are too long for a double.
//!
//! XPath computes in doubles, and so does the SQL. The one exception is a comparison of nodes with a long constant,
//! such as a 19-digit key: that is exact, so that it finds the one key and not its neighbours too. So is a comparison
//! of text, and of a node or text that is only converted, as in `xs:long(@id)`.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::compare::numbers;
use super::functions::{arithmetic, context, without_nil};
use super::{Focus, Planner};
use crate::Result;
use crate::mapping::{ColumnId, NodeKind, NodeName};
use crate::plan::Expr;
use crate::schema::{FIRST_LONG, ValueType, long_integer, without_zero_fraction, xpath_number};
use crate::sql::{Function, Numerals};
use crate::translate::nodes::{Node, Part};
use crate::xpath::{self, Arithmetic, Comparison, Kind};

/// A whole number that a double would round.
pub(super) enum Long {
    /// Up to 64 bits. A parameter may turn out to be any number.
    Integer(Expr),
    /// A longer one: the nearest double, and the digits.
    Huge(f64, String),
}

impl<'a> Planner<'a> {
    /// A column of integers is given as it is, so it may have more digits than a double.
    pub(super) fn number_of(&self, node: &Node<'a>) -> Expr {
        let stored = node.value_column().map(|(row, column)| (row, column, &row.relation()[column]));
        let Some((row, column, definition)) =
            stored.filter(|(.., definition)| definition.value_type.is_numeric())
        else {
            return self.parsed(node, Function::ToNumber);
        };
        let (engine, value) = (self.navigator.layout.capabilities(), row.column(column));
        let spelled = Expr::strict(Function::ToNumber(definition.numerals), [row.spelling(column)]);
        match definition.value_type {
            // Only its spelling tells that a zero is negative.
            _ if self.is_divisor => Expr::coalesce([spelled, value]),
            ValueType::Integer if engine.has_strict_types => {
                Expr::strict(Function::StoredNumber, [value, spelled])
            }
            ValueType::Decimal(_) if engine.has_exact_decimals && self.navigator.layout.exact_values => {
                Expr::strict(Function::ToDouble, [value])
            }
            _ => value,
        }
    }

    /// `number()` of text that belongs to nodes of this name, or to none.
    pub(super) fn to_number(&self, text: Expr, name: Option<NodeName<'_>>) -> Expr {
        Expr::strict(Function::ToNumber(self.navigator.layout.numerals(name)), [text])
    }

    /// `xs:decimal()`. A sum or product is rounded to the 15 digits that doubles get right, so 0.1 + 0.2 is 0.3.
    pub(super) fn decimal(&self, expr: &xpath::Expr, focus: &Focus<'a>) -> Result<Expr> {
        use Arithmetic::{Add, Multiply, Subtract};
        let number = self.number(expr, focus)?;
        Ok(match expr.unmarked() {
            xpath::Expr::Arithmetic(Add | Subtract | Multiply, ..) => {
                Expr::strict(Function::RoundDecimal, [number, self.magnitude(expr, focus)?])
            }
            _ => number,
        })
    }

    /// What `expr` would be if no terms cancelled. Its rounding error is in proportion to that.
    fn magnitude(&self, expr: &xpath::Expr, focus: &Focus<'a>) -> Result<Expr> {
        use Arithmetic::{Add, Multiply, Subtract};
        Ok(match expr.unmarked() {
            xpath::Expr::Arithmetic(operator @ (Add | Subtract | Multiply), left, right) => arithmetic(
                if *operator == Multiply { Multiply } else { Add },
                self.magnitude(left, focus)?,
                self.magnitude(right, focus)?,
            ),
            xpath::Expr::Number(number) => Expr::Number(number.abs()),
            other => Expr::strict(Function::Absolute, [self.number(other, focus)?]),
        })
    }

    /// The value of `expr`, if it is a constant that may be a long number.
    pub(super) fn long_constant(&self, expr: &xpath::Expr) -> Result<Option<Long>> {
        Ok(match expr {
            xpath::Expr::Variable(name) if self.parameter_type(name).is_long => {
                Some(Long::Integer(match self.kind(expr) {
                    Kind::Number => self.parameter(name)?,
                    _ => Expr::strict(
                        Function::ToExactNumber(self.navigator.layout.numerals(None)),
                        [self.parameter(name)?],
                    ),
                }))
            }
            xpath::Expr::Call(xpath::Function::Number | xpath::Function::Decimal, arguments)
                if arguments.len() == 1 =>
            {
                self.long_constant(&arguments[0])?
            }
            _ => numeral(expr).and_then(|numeral| Long::read(&numeral)),
        })
    }

    pub(super) fn compare_long(&self, comparison: Comparison, node: &Node<'a>, long: &Long) -> Expr {
        if comparison == Comparison::NotEqual {
            return self.compare_long(Comparison::Equal, node, long).negated();
        }
        let (number, is_equality) = (self.number_of(node), comparison == Comparison::Equal);
        let value_type = node.value_column().map(|(row, column)| row.relation()[column].value_type);
        match long {
            Long::Integer(value)
                if value_type == Some(ValueType::Integer) && self.navigator.layout.exact_values =>
            {
                numbers(comparison, number, value.clone())
            }
            Long::Integer(value) => {
                // An index on the number finds the key's neighbours, which the digits then tell apart.
                let is_near = number.to_double().equals(value.clone().to_double());
                let exactly = numbers(comparison, self.parsed(node, Function::ToExactNumber), value.clone());
                let is_indexed = is_equality
                    && (value_type.is_some_and(ValueType::is_numeric)
                        || self.navigator.layout.capabilities().has_strict_types);
                Expr::all([if is_indexed { is_near } else { Expr::TRUE }, exactly])
            }
            Long::Huge(value, digits) => {
                compare_huge(comparison, number, self.navigator.string_value(node), *value, digits)
            }
        }
    }

    /// Compares one value with a long constant. `None` if the value is computed, and so is a double already.
    pub(super) fn compare_value_with_long(
        &self,
        comparison: Comparison,
        expr: &xpath::Expr,
        long: &Long,
        focus: &Focus<'a>,
    ) -> Result<Option<Expr>> {
        if comparison == Comparison::NotEqual {
            return Ok(self
                .compare_value_with_long(Comparison::Equal, expr, long, focus)?
                .map(Expr::negated));
        }
        let compare = |expr: &xpath::Expr| self.compare_value_with_long(comparison, expr, long, focus);
        Ok(match (expr.unmarked(), self.kind(expr)) {
            (xpath::Expr::Call(xpath::Function::Number | xpath::Function::Decimal, arguments), _) => {
                compare(arguments.first().unwrap_or(&context()))?
            }
            (xpath::Expr::If(parts), Kind::Number) => {
                let condition = self.condition(&parts[0], focus)?;
                compare(&parts[1])?.zip(compare(&parts[2])?).map(|(then, otherwise)| {
                    Expr::any([
                        Expr::all([condition.clone(), then]),
                        Expr::all([condition.negated(), otherwise]),
                    ])
                })
            }
            (_, Kind::Nodes) => {
                let flag = |node: &Node<'a>| {
                    Expr::when(self.compare_long(comparison, node, long), Expr::Integer(1), Expr::Integer(0))
                };
                Some(self.first(expr, focus, false, &flag)?.equals(Expr::Integer(1)))
            }
            (_, Kind::Text) => {
                let text = self.text(expr, focus)?;
                Some(match long {
                    Long::Integer(value) => {
                        let read = Function::ToExactNumber(self.navigator.layout.numerals(None));
                        numbers(comparison, Expr::strict(read, [text]), value.clone())
                    }
                    Long::Huge(value, digits) => {
                        compare_huge(comparison, self.to_number(text.clone(), None), text, *value, digits)
                    }
                })
            }
            _ => None,
        })
    }

    /// Whether `expr` is a number so small that rounding the other side of a comparison cannot change its result.
    pub(super) fn is_short(&self, expr: &xpath::Expr) -> bool {
        use xpath::Function::{Count, Last, Ordinal, Position, StringLength};
        match expr {
            xpath::Expr::Number(_)
            | xpath::Expr::Call(Count | Last | Ordinal | Position | StringLength, _) => true,
            xpath::Expr::Literal(text) => xpath_number(text).is_none_or(|number| number.abs() < FIRST_LONG),
            xpath::Expr::Variable(name) => !self.parameter_type(name).is_long,
            xpath::Expr::Date(..) => true,
            xpath::Expr::Negate(inner) | xpath::Expr::Optional(inner) => self.is_short(inner),
            xpath::Expr::Arithmetic(_, left, right) => self.is_short(left) && self.is_short(right),
            other => self.kind(other) == Kind::Boolean,
        }
    }

    /// The node's text, read by the numerals of its name.
    fn parsed(&self, node: &Node<'a>, function: fn(Numerals) -> Function) -> Expr {
        let text = without_nil(self.navigator.string_value(node));
        let read = |numerals: Numerals| Expr::strict(function(numerals), [text.clone()]);
        let is_declared =
            if self.navigator.layout.exact_values { self.has_numeric_name(node) } else { Expr::FALSE };
        Expr::when(is_declared, read(Numerals::Declared), read(self.navigator.layout.numerals(None)))
    }

    fn has_numeric_name(&self, node: &Node<'a>) -> Expr {
        let names = self.navigator.layout.numeric_names();
        let is_among = |names: &BTreeSet<Arc<str>>| {
            let known = node.local_name.clone().map(Expr::Text);
            match known.unwrap_or_else(|| node.local_name()) {
                Expr::Text(name) => Expr::Boolean(names.contains(&name)),
                name => name.one_of(names.iter().cloned().map(Expr::Text).collect()),
            }
        };
        match node.part {
            _ if names.elements.is_empty() && names.attributes.is_empty() => Expr::FALSE,
            Part::Element => is_among(&names.elements),
            Part::Attribute(..) | Part::AttributeRow(_) => is_among(&names.attributes),
            Part::Text(_) | Part::LeafRow(_) => Expr::FALSE,
            Part::FlatRow { .. } => {
                let kinds = [(NodeKind::Element, &names.elements), (NodeKind::Attribute, &names.attributes)];
                let kind = node.element.row.column(ColumnId::KIND);
                Expr::any(kinds.map(|(wanted, names)| {
                    Expr::all([kind.clone().equals(Expr::text(wanted.name())), is_among(names)])
                }))
            }
        }
    }
}

impl Long {
    fn read(numeral: &str) -> Option<Self> {
        let number =
            xpath_number(numeral).filter(|number| number.abs() >= FIRST_LONG && number.is_finite())?;
        let digits = without_zero_fraction(numeral).trim_start_matches(['-', '0']);
        digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| match long_integer(numeral) {
            Some(integer) => Self::Integer(Expr::Integer(integer)),
            None => Self::Huge(number, digits.into()),
        })
    }
}

/// Compares the doubles, and for equality also the digits. `number` is the number of `text`.
fn compare_huge(comparison: Comparison, number: Expr, text: Expr, value: f64, digits: &str) -> Expr {
    let has = |part: &str| Expr::strict(Function::Contains, [text.clone(), Expr::text(part)]);
    let has_digits = match comparison {
        Comparison::Equal => Expr::any([digits, ".", "e", "E"].map(has)),
        _ => Expr::TRUE,
    };
    Expr::all([numbers(comparison, number.to_double(), Expr::Number(value)), has_digits])
}

/// The text of a constant. The parser writes a long number as `number("…")`.
fn numeral(expr: &xpath::Expr) -> Option<String> {
    match expr {
        xpath::Expr::Literal(text) => Some(text.trim_ascii().into()),
        xpath::Expr::Call(xpath::Function::Number | xpath::Function::Decimal, arguments) => {
            numeral(arguments.first()?)
        }
        xpath::Expr::Negate(inner) => numeral(inner).map(|text| format!("-{text}")),
        _ => None,
    }
}
