//! The number of a node, and comparisons with numbers that are too long for a double.
//!
//! XPath computes in doubles, and so does the SQL. The one exception is a comparison of nodes with a long constant,
//! such as a 19-digit key: that is exact, so that it finds the one key and not its neighbours too.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::compare::numbers;
use super::functions::without_nil;
use super::node::{Node, Part};
use super::translator::Translator;
use crate::Result;
use crate::mapping::{ColumnId, NodeKind, NodeName};
use crate::schema::{FIRST_LONG, ValueType, long_integer, xpath_number};
use crate::sql::{Expr, Function, Numerals};
use crate::xpath::{self, Comparison, Kind};

/// A whole number that a double would round.
pub(super) enum Long {
    /// Up to 64 bits. A parameter may turn out to be any number.
    Integer(Expr),
    /// A longer one: the nearest double, and the digits.
    Huge(f64, String),
}

impl Translator<'_> {
    /// A column of integers is given as it is, so it may have more digits than a double.
    pub fn number_of(&self, node: &Node) -> Expr {
        let stored = self.stored(node).map(|(row, column)| (row, column, &self.layout[row.relation][column]));
        let Some((row, column, definition)) =
            stored.filter(|(.., definition)| definition.value_type.is_numeric())
        else {
            return self.parsed(node, Function::ToNumber);
        };
        let (engine, value) = (self.layout.engine, self.column(row, column));
        let spelled = Expr::strict(Function::ToNumber(definition.numerals), [self.spelling(row, column)]);
        match definition.value_type {
            // Only its spelling tells that a zero is negative.
            _ if self.is_dividing() => Expr::coalesce([spelled, value]),
            ValueType::Integer if engine.capabilities().has_strict_types => {
                Expr::strict(Function::StoredNumber, [value, spelled])
            }
            ValueType::Decimal(_) if engine.capabilities().has_exact_decimals && self.layout.exact_values => {
                Expr::strict(Function::ToDouble, [value])
            }
            _ => value,
        }
    }

    /// `number()` of text that belongs to nodes of this name, or to none.
    pub fn to_number(&self, text: Expr, name: Option<NodeName<'_>>) -> Expr {
        Expr::strict(Function::ToNumber(self.layout.numerals(name)), [text])
    }

    /// The value of `expr`, if it is a constant that may be a long number.
    pub fn long_constant(&self, expr: &xpath::Expr) -> Result<Option<Long>> {
        Ok(match expr {
            xpath::Expr::Variable(name) if self.parameter_type(name).is_long => {
                Some(Long::Integer(match self.kind(expr) {
                    Kind::Number => self.parameter(name)?,
                    _ => Expr::strict(
                        Function::ToExactNumber(self.layout.numerals(None)),
                        [self.parameter(name)?],
                    ),
                }))
            }
            _ => numeral(expr).and_then(|numeral| Long::read(&numeral)),
        })
    }

    pub fn compare_long(&self, comparison: Comparison, node: &Node, long: &Long) -> Expr {
        if comparison == Comparison::NotEqual {
            return self.compare_long(Comparison::Equal, node, long).negated();
        }
        let (number, is_equality) = (self.number_of(node), comparison == Comparison::Equal);
        let value_type = self.stored(node).map(|(row, column)| self.layout[row.relation][column].value_type);
        match long {
            Long::Integer(value) if value_type == Some(ValueType::Integer) && self.layout.exact_values => {
                numbers(comparison, number, value.clone())
            }
            Long::Integer(value) => {
                // An index on the number finds the key's neighbours, which the digits then tell apart.
                let is_near = number.to_double().equals(value.clone().to_double());
                let exactly = numbers(comparison, self.parsed(node, Function::ToExactNumber), value.clone());
                let is_indexed = is_equality
                    && (value_type.is_some_and(ValueType::is_numeric)
                        || self.layout.capabilities().has_strict_types);
                Expr::all([if is_indexed { is_near } else { Expr::TRUE }, exactly])
            }
            Long::Huge(value, digits) => {
                let has =
                    |part: &str| Expr::strict(Function::Contains, [self.text_of(node), Expr::text(part)]);
                let has_digits =
                    if is_equality { Expr::any([digits, ".", "e", "E"].map(has)) } else { Expr::TRUE };
                Expr::all([numbers(comparison, number.to_double(), Expr::Number(*value)), has_digits])
            }
        }
    }

    /// Whether `expr` is a number so small that rounding the other side of a comparison cannot change its result.
    pub fn is_short(&self, expr: &xpath::Expr) -> bool {
        use xpath::Function::{Count, Last, Position, StringLength};
        match expr {
            xpath::Expr::Number(_) | xpath::Expr::Call(Count | Last | Position | StringLength, _) => true,
            xpath::Expr::Literal(text) => xpath_number(text).is_none_or(|number| number.abs() < FIRST_LONG),
            xpath::Expr::Variable(name) => !self.parameter_type(name).is_long,
            xpath::Expr::Negate(inner) => self.is_short(inner),
            xpath::Expr::Arithmetic(_, left, right) => self.is_short(left) && self.is_short(right),
            other => self.kind(other) == Kind::Boolean,
        }
    }

    /// The node's text, read by the numerals of its name.
    fn parsed(&self, node: &Node, function: fn(Numerals) -> Function) -> Expr {
        let text = without_nil(self.text_of(node));
        let read = |numerals: Numerals| Expr::strict(function(numerals), [text.clone()]);
        let is_declared = if self.layout.exact_values { self.has_numeric_name(node) } else { Expr::FALSE };
        Expr::when(is_declared, read(Numerals::Declared), read(self.layout.numerals(None)))
    }

    fn has_numeric_name(&self, node: &Node) -> Expr {
        let names = self.layout.numeric_names();
        let is_among = |names: &BTreeSet<Arc<str>>| {
            let known = node.local_name.clone().map(Expr::Text);
            match known.unwrap_or_else(|| self.name_of(xpath::Function::LocalName, node)) {
                Expr::Text(name) => Expr::Boolean(names.contains(&name)),
                name => name.one_of(names.iter().cloned().map(Expr::Text).collect()),
            }
        };
        match node.part {
            _ if names.elements.is_empty() && names.attributes.is_empty() => Expr::FALSE,
            Part::Itself => is_among(&names.elements),
            Part::Attribute(..) | Part::LooseAttribute(_) => is_among(&names.attributes),
            Part::Text(_) | Part::Loose(_) => Expr::FALSE,
            Part::Any { .. } => {
                let kinds = [(NodeKind::Element, &names.elements), (NodeKind::Attribute, &names.attributes)];
                let kind = self.column(node.element.row, ColumnId::KIND);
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
        let digits = numeral.trim_start_matches(['-', '0']);
        digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| match long_integer(numeral) {
            Some(integer) => Self::Integer(Expr::Integer(integer)),
            None => Self::Huge(number, digits.into()),
        })
    }
}

/// The text of a constant. The parser writes a long number as `number("…")`.
fn numeral(expr: &xpath::Expr) -> Option<String> {
    match expr {
        xpath::Expr::Literal(text) => Some(text.trim_ascii().into()),
        xpath::Expr::Call(xpath::Function::Number, arguments) => numeral(arguments.first()?),
        xpath::Expr::Negate(inner) => numeral(inner).map(|text| format!("-{text}")),
        _ => None,
    }
}
