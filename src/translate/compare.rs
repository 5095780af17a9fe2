//! Comparisons, by XPath's rules for node sets, numbers, text and truth values.

use super::Probe;
use super::functions::never_null;
use super::node::{Focus, Node, Row};
use super::translator::Translator;
use crate::Result;
use crate::mapping::ColumnId;
use crate::schema::{Typed, ValueType, xpath_number};
use crate::sql::{Expr, Function, Operator};
use crate::xpath::{self, Comparison, Kind, Start};

impl Translator<'_> {
    pub fn compare(
        &self,
        comparison: Comparison,
        left: &xpath::Expr,
        right: &xpath::Expr,
        focus: &Focus,
    ) -> Result<Expr> {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let is_absolute =
            |expr: &xpath::Expr| matches!(expr, xpath::Expr::Path(path) if path.start == Start::Root);
        let kinds = (self.kind(left), self.kind(right));
        let is_either = |kind: Kind| kinds.0 == kind || kinds.1 == kind;
        // NaN is unequal to everything, so there a NULL value can meet the test.
        let strict = comparison != Comparison::NotEqual;
        match kinds {
            _ if is_either(Kind::Boolean) && (is_equality || is_either(Kind::Nodes)) => {
                let side = |expr: &xpath::Expr| match self.kind(expr) {
                    Kind::Number | Kind::Text if !is_equality => self.number(expr, focus),
                    _ => Ok(Expr::when(self.condition(expr, focus)?, Expr::Integer(1), Expr::Integer(0))),
                };
                Ok(numbers(comparison, side(left)?, side(right)?))
            }
            // The absolute path goes inside, where `IN` reads it once.
            (Kind::Nodes, Kind::Nodes) if is_absolute(left) && !is_absolute(right) => {
                self.compare(comparison.flipped(), right, left, focus)
            }
            (Kind::Nodes, Kind::Nodes) => {
                if comparison == Comparison::Equal
                    && is_absolute(right)
                    && let Some(is_listed) = self.is_listed(left, right, focus)?
                {
                    return Ok(is_listed);
                }
                let others = self.nodes(right, focus)?;
                let own = self.nodes(left, focus)?;
                self.exists(own, false, &|node| {
                    self.exists(others.clone(), true, &|other| match is_equality {
                        true => Ok(self.compare_text(
                            comparison,
                            other,
                            self.text_of(node),
                            Some(self.number_of(node)),
                        )),
                        false => Ok(numbers(comparison, self.number_of(node), self.number_of(other))),
                    })
                })
            }
            (Kind::Nodes, Kind::Text) if is_equality => {
                let text = never_null(self.text(right, focus)?);
                self.exists(self.nodes(left, focus)?, true, &|node| {
                    Ok(self.compare_text(comparison, node, text.clone(), None))
                })
            }
            (Kind::Nodes, _) => {
                let number = self.number(right, focus)?;
                if let Some(bound) = self.derived_bound(comparison, left, focus) {
                    return Ok(numbers(comparison, bound, number));
                }
                self.exists(self.nodes(left, focus)?, strict, &|node| {
                    Ok(numbers(comparison, self.number_of(node), number.clone()))
                })
            }
            (_, Kind::Nodes) => self.compare(comparison.flipped(), right, left, focus),
            (Kind::Text, Kind::Text) if is_equality => {
                let (left, right) = (self.text(left, focus)?, self.text(right, focus)?);
                let is_filled = |text: &Expr| {
                    comparison == Comparison::Equal && matches!(text, Expr::Text(text) if !text.is_empty())
                };
                let (left, right) = if is_filled(&left) || is_filled(&right) {
                    (left, right)
                } else {
                    (never_null(left), never_null(right))
                };
                Ok(left.compare(operator(comparison), right))
            }
            _ => Ok(numbers(comparison, self.number(left, focus)?, self.number(right, focus)?)),
        }
    }

    /// XQuery's order: of numbers if either side is one, and otherwise of text by code point.
    pub fn collate(
        &self,
        comparison: Comparison,
        left: &xpath::Expr,
        right: &xpath::Expr,
        focus: &Focus,
    ) -> Result<Expr> {
        if self.kind(left) == Kind::Number || self.kind(right) == Kind::Number {
            return self.compare(comparison, left, right, focus);
        }
        let any_text = |expr: &xpath::Expr, test: &dyn Fn(Expr) -> Result<Expr>| match self.kind(expr) {
            Kind::Nodes => self.exists(self.nodes(expr, focus)?, true, &|node| test(self.text_of(node))),
            _ => test(never_null(self.text(expr, focus)?)),
        };
        any_text(left, &|left| {
            any_text(right, &|right| {
                Ok(Expr::strict(Function::CodePoints, [left.clone()]).compare(operator(comparison), right))
            })
        })
    }

    /// Compares a node's string value for equality. A typed column is also asked for the value that the text
    /// has, which an index can serve. `number` is the text's number, if that is at hand.
    fn compare_text(&self, comparison: Comparison, node: &Node, text: Expr, number: Option<Expr>) -> Expr {
        if comparison == Comparison::Equal
            && text.is_constant()
            && let Some((sole, joined)) = self.sole_or_joined(node)
        {
            // An index on the column serves the first half, which SQLite would not see beside a subquery.
            let may_be = Expr::any([sole.clone().equals(text.clone()), sole.clone().is_null()]);
            return Expr::all([may_be, Expr::any([sole.not_null(), joined.equals(text)])]);
        }
        let spelled = self.text_of(node).compare(operator(comparison), text.clone());
        let Some((row, column)) = self.stored(node).filter(|_| comparison == Comparison::Equal) else {
            return spelled;
        };
        let (value_type, stored) = (self.layout[row.relation][column].value_type, self.column(row, column));
        if self.layout.dialect.is_strict() && value_type != ValueType::Text {
            return self.equals_strictly(row, column, text, number, spelled);
        }
        let number = match &text {
            _ if !value_type.is_numeric() => return spelled,
            Expr::Text(literal) => match value_type.read(literal) {
                crate::schema::Reading { value: Some(Typed::Integer(_) | Typed::Number(_)), exact: true } => {
                    let value = xpath_number(literal).map_or(Expr::Null, Expr::Number);
                    return Expr::all([stored.equals(value), self.spelling(row, column).is_null()]);
                }
                _ => return self.spelling(row, column).equals(text),
            },
            _ if text.is_constant() => Expr::strict(Function::ToNumber, [text]),
            _ => match number {
                Some(number @ Expr::Column(_))
                    if self.has_variables() || self.form(|_| {}).probe != Probe::In =>
                {
                    number
                }
                _ => return spelled,
            },
        };
        Expr::all([stored.compare(Operator::Same, number), spelled])
    }

    /// The same for a typed column that can be compared only with values of its own type.
    fn equals_strictly(
        &self,
        row: Row,
        column: ColumnId,
        text: Expr,
        number: Option<Expr>,
        spelled: Expr,
    ) -> Expr {
        let (relation, stored) = (&self.layout[row.relation], self.column(row, column));
        let value_type = relation[column].value_type;
        let by_value = match (&text, number) {
            (Expr::Text(literal), _) if !value_type.read(literal).exact => {
                return self.spelling(row, column).equals(text);
            }
            (Expr::Text(literal), _) => {
                let number = xpath_number(literal).filter(|_| value_type.is_numeric());
                let value = number.map_or(text, Expr::Number);
                return Expr::all([stored.equals(value), self.spelling(row, column).is_null()]);
            }
            _ if text.is_constant() => {
                let value = Expr::strict(Function::Read(relation.column_type(column)), [text]);
                Expr::any([stored.equals(value.clone()), value.is_null()])
            }
            (_, Some(number)) if value_type.is_numeric() && self.form(|_| {}).probe != Probe::In => {
                match (number, value_type) {
                    (Expr::Call(Function::StoredNumber, mut parts), ValueType::Integer) => {
                        stored.compare(Operator::Same, parts.swap_remove(0))
                    }
                    (other @ Expr::Column(_), ValueType::Decimal(_)) => stored.compare(Operator::Same, other),
                    _ => Expr::TRUE,
                }
            }
            _ => Expr::TRUE,
        };
        Expr::all([by_value, spelled])
    }
}

fn numbers(comparison: Comparison, left: Expr, right: Expr) -> Expr {
    match comparison {
        Comparison::NotEqual => left.equals(right).negated(),
        _ => left.compare(operator(comparison), right),
    }
}

fn operator(comparison: Comparison) -> Operator {
    match comparison {
        Comparison::Equal => Operator::Equal,
        Comparison::NotEqual => Operator::NotEqual,
        Comparison::Less => Operator::Less,
        Comparison::LessOrEqual => Operator::LessOrEqual,
        Comparison::Greater => Operator::Greater,
        Comparison::GreaterOrEqual => Operator::GreaterOrEqual,
    }
}
