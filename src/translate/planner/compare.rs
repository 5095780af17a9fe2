//! Comparisons, by XPath's rules for node sets, numbers, text and truth values.

use super::functions::never_null;
use super::{Focus, Planner, dates};
use crate::Result;
use crate::mapping::Column;
use crate::plan::Expr;
use crate::schema::{Reading, Typed, ValueType};
use crate::sql::{Function, Operator};
use crate::translate::SemiJoin;
use crate::translate::nodes::Node;
use crate::xpath::{self, Comparison, Kind};

impl<'a> Planner<'a> {
    pub(super) fn compare(
        &self,
        comparison: Comparison,
        left: &xpath::Expr,
        right: &xpath::Expr,
        focus: &Focus<'a>,
    ) -> Result<Expr> {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let is_absolute =
            |expr: &xpath::Expr| matches!(expr, xpath::Expr::Path(path) if path.start.is_absolute());
        let kinds = (self.kind(left), self.kind(right));
        let is_either = |kind: Kind| kinds.0 == kind || kinds.1 == kind;
        // NaN is unequal to everything, so there a NULL value can meet the test.
        let rejects_null = comparison != Comparison::NotEqual;
        let is_short = self.is_short(left) || self.is_short(right);
        let in_doubles = |number: Expr| if is_short { number } else { number.to_double() };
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
                    && let Some(has_match) = self.value_join(left, right, focus)?
                {
                    return Ok(has_match);
                }
                let others = self.nodes(right, focus)?;
                self.exists(self.nodes(left, focus)?, false, &|node| {
                    self.exists(others.clone(), true, &|other| match is_equality {
                        true => Ok(self.compare_text(
                            comparison,
                            other,
                            self.navigator.string_value(node),
                            Some(node),
                        )),
                        false => {
                            let [left, right] = [node, other].map(|node| self.number_of(node).to_double());
                            Ok(numbers(comparison, left, right))
                        }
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
                if let Some(long) = self.long_constant(right)? {
                    let test = |node: &Node<'a>| Ok(self.compare_long(comparison, node, &long));
                    return self.exists(self.nodes(left, focus)?, rejects_null, &test);
                }
                let number = in_doubles(self.number(right, focus)?);
                if let Some(bound) = self.derived_bound(comparison, left, focus) {
                    return Ok(numbers(comparison, bound, number));
                }
                self.exists(self.nodes(left, focus)?, rejects_null, &|node| {
                    Ok(numbers(comparison, in_doubles(self.number_of(node)), number.clone()))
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
            _ => {
                for (comparison, value, constant) in
                    [(comparison, left, right), (comparison.flipped(), right, left)]
                {
                    if let Some(long) = self.long_constant(constant)?
                        && let Some(exactly) =
                            self.compare_value_with_long(comparison, value, &long, focus)?
                    {
                        return Ok(exactly);
                    }
                }
                let [left, right] = [self.number(left, focus)?, self.number(right, focus)?].map(in_doubles);
                Ok(numbers(comparison, left, right))
            }
        }
    }

    /// XQuery's `<` and its like. They compare numbers if either side is one, and otherwise text by code point.
    pub(super) fn collate(
        &self,
        comparison: Comparison,
        left: &xpath::Expr,
        right: &xpath::Expr,
        focus: &Focus<'a>,
    ) -> Result<Expr> {
        if self.kind(left) == Kind::Number || self.kind(right) == Kind::Number {
            return self.compare(comparison, left, right, focus);
        }
        if self.kind(left) != Kind::Nodes && self.kind(right) == Kind::Nodes {
            return self.collate(comparison.flipped(), right, left, focus);
        }
        type Test<'t, 'a> = &'t dyn Fn(Expr, Option<&Node<'a>>) -> Result<Expr>;
        let any_text = |expr: &xpath::Expr, test: Test<'_, 'a>| match self.kind(expr) {
            Kind::Nodes => self.exists(self.nodes(expr, focus)?, true, &|node| {
                test(self.navigator.string_value(node), Some(node))
            }),
            _ => test(never_null(self.text(expr, focus)?), None),
        };
        any_text(left, &|left, node| {
            any_text(right, &|right, _| {
                let by_date = node
                    .and_then(|node| dates::on_typed_column(comparison, node, &right))
                    .unwrap_or(Expr::TRUE);
                Ok(Expr::all([
                    by_date,
                    Expr::strict(Function::CodePoints, [left.clone()]).compare(operator(comparison), right),
                ]))
            })
        })
    }

    /// Compares a node's string value for equality. A typed column is also asked for the value that the text
    /// has, which an index can serve. `source` is the node that the text is of, in a join.
    fn compare_text(
        &self,
        comparison: Comparison,
        node: &Node<'a>,
        text: Expr,
        source: Option<&Node<'a>>,
    ) -> Expr {
        if comparison == Comparison::Equal
            && text.is_constant()
            && let Some((sole, rest)) = self.navigator.sole_text_or_rest(node)
        {
            // An index on the column serves the first half, which SQLite would not see beside a subquery.
            let may_be = Expr::any([sole.clone().equals(text.clone()), sole.clone().is_null()]);
            return Expr::all([may_be, Expr::any([sole.not_null(), rest.equals(text)])]);
        }
        let spelled = self.navigator.string_value(node).compare(operator(comparison), text.clone());
        let Some((row, column)) = node.value_column().filter(|_| comparison == Comparison::Equal) else {
            return spelled;
        };
        let (relation, stored) = (row.relation(), row.column(column));
        let (Column { value_type, numerals, is_nillable, .. }, is_strict) =
            (&relation[column], self.navigator.layout.capabilities().has_strict_types);
        let by_value = match (&text, value_type) {
            // A hash join needs the plain equality.
            (_, ValueType::Text) if *is_nillable && (text.is_constant() || !is_strict) => {
                let is_nil = [stored.clone().is_null(), row.spelling(column).not_null()];
                let is_empty = text.clone().equals(Expr::text(""));
                return Expr::any([stored.equals(text), Expr::all([is_empty].into_iter().chain(is_nil))]);
            }
            (_, ValueType::Text) => Expr::TRUE,
            _ if !is_strict && !value_type.is_numeric() => Expr::TRUE,
            (Expr::Text(literal), _)
                if !value_type.is_temporal() || value_type.read(literal, *numerals).keeps_spelling =>
            {
                let value = match value_type.read(literal, *numerals) {
                    Reading { keeps_spelling: false, .. } => return row.spelling(column).equals(text),
                    Reading { value: Some(Typed::Integer(number)), .. } => Expr::Integer(number),
                    Reading { value: Some(Typed::Number(number)), .. } => Expr::Number(number),
                    _ => text,
                };
                return Expr::all([stored.equals(value), row.spelling(column).is_null()]);
            }
            _ if text.is_constant() => {
                let is_long = *value_type == ValueType::Integer && !numerals.is_plain();
                if is_strict {
                    let read = if is_long {
                        Function::ReadLong
                    } else {
                        Function::Read(relation.column_type(column))
                    };
                    let value = Expr::strict(read, [text]);
                    Expr::any([stored.equals(value.clone()), value.is_null()])
                } else {
                    let read = if is_long { Function::ToExactNumber } else { Function::ToNumber };
                    stored.compare(Operator::Same, Expr::strict(read(*numerals), [text]))
                }
            }
            _ => match source.and_then(|source| self.column_like(source, &relation[column])) {
                Some(other) if self.joins_by_column() => stored.compare(Operator::Same, other),
                _ => Expr::TRUE,
            },
        };
        Expr::all([by_value, spelled])
    }

    /// Whether a join compares two numeric columns too. That would keep `IN` from being decorrelated, and it misleads the
    /// estimates for a hash join.
    fn joins_by_column(&self) -> bool {
        let is_free = !self.navigator.layout.capabilities().has_hash_joins;
        self.navigator.form(|_| {}).semi_join != SemiJoin::In
            || !self.variables.is_empty()
                && (is_free || self.navigator.form(|site| site.has_typed_join = true).by_column)
    }

    /// The node's column, if it reads any text as the same number as `model` does.
    fn column_like(&self, node: &Node<'a>, model: &Column) -> Option<Expr> {
        let reading = |column: &Column| {
            column
                .value_type
                .is_numeric()
                .then_some((column.value_type == ValueType::Integer, column.numerals))
        };
        let (row, column) = node.value_column()?;
        (reading(&row.relation()[column])? == reading(model)?).then(|| row.column(column))
    }
}

pub(super) fn numbers(comparison: Comparison, left: Expr, right: Expr) -> Expr {
    match comparison {
        Comparison::NotEqual => left.equals(right).negated(),
        _ => left.compare(operator(comparison), right),
    }
}

pub(super) fn operator(comparison: Comparison) -> Operator {
    match comparison {
        Comparison::Equal => Operator::Equal,
        Comparison::NotEqual => Operator::NotEqual,
        Comparison::Less => Operator::Less,
        Comparison::LessOrEqual => Operator::LessOrEqual,
        Comparison::Greater => Operator::Greater,
        Comparison::GreaterOrEqual => Operator::GreaterOrEqual,
    }
}
