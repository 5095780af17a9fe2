//! The expressions of the model. Those that an index or the statistics can serve keep their form. Of any other, only
//! the columns and subqueries that it reads remain.

use std::ops::ControlFlow;

use sqlparser::ast::{self, BinaryOperator, InTarget, UnaryOperator, Visit, Visitor};

use super::model::Modeller;
use crate::sql::{Expr, Function, Operator, Subquery};
use crate::{Error, Result};

/// The aggregate functions of both engines that are in common use. `min` and `max` are so with one argument.
const AGGREGATES: &str = "array_agg avg bool_and bool_or count every group_concat json_agg json_group_array \
    json_group_object json_object_agg jsonb_agg jsonb_object_agg max min mode percentile_cont percentile_disc stddev \
    stddev_pop stddev_samp string_agg sum total var_pop var_samp variance";

impl Modeller<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Result<Expr> {
        use ast::Expr as Ast;
        let negated_if = |negated: bool, test: Expr| if negated { Expr::Not(Box::new(test)) } else { test };
        Ok(match expr {
            Ast::Nested(inner) => self.expr(inner)?,
            Ast::Identifier(name) => self.column(None, name)?.unwrap_or_else(|| opaque(Vec::new())),
            Ast::CompoundIdentifier(names) if names.len() > 1 => self
                .column(names.get(names.len() - 2), &names[names.len() - 1])?
                .unwrap_or_else(|| opaque(Vec::new())),
            Ast::Value(value) | Ast::TypedString(ast::TypedString { value, .. }) => self.value(&value.value),
            Ast::Cast { expr, .. } => match self.expr(expr)? {
                constant if constant.is_constant() => constant,
                other => opaque(vec![other]),
            },
            Ast::UnaryOp { op: UnaryOperator::Not, expr } => negated_if(true, self.expr(expr)?),
            Ast::UnaryOp { op: UnaryOperator::Minus, expr } => match self.expr(expr)? {
                Expr::Number(number) => Expr::Number(-number),
                Expr::Integer(number) => Expr::Integer(-number),
                other => opaque(vec![other]),
            },
            Ast::BinaryOp { left, op, right } => {
                let (left, right) = (self.expr(left)?, self.expr(right)?);
                match (op, comparison(op)) {
                    (_, Some(operator)) => Expr::Compare(operator, Box::new(left), Box::new(right)),
                    (BinaryOperator::And, _) => Expr::all([left, right]),
                    (BinaryOperator::Or, _) => Expr::any([left, right]),
                    // A pattern such as `'%' || :word || '%'` stands for its word.
                    (BinaryOperator::StringConcat, _) if left == Expr::text("%") => right,
                    (BinaryOperator::StringConcat, _) if right == Expr::text("%") => left,
                    _ => opaque(vec![left, right]),
                }
            }
            Ast::IsNull(value) => Expr::IsNull(Box::new(self.expr(value)?)),
            Ast::IsNotNull(value) => Expr::NotNull(Box::new(self.expr(value)?)),
            Ast::Between { expr, negated, low, high } => {
                let [value, low, high] = [self.expr(expr)?, self.expr(low)?, self.expr(high)?];
                // Costing takes a `BETWEEN` for the range of an element's descendants.
                if matches!(&high, Expr::Column(column) if *column.name == *"xml_last") {
                    return Ok(negated_if(*negated, Expr::Between(Box::new([value, low, high]))));
                }
                let bound =
                    |operator, bound| Expr::Compare(operator, Box::new(value.clone()), Box::new(bound));
                negated_if(
                    *negated,
                    Expr::all([bound(Operator::GreaterOrEqual, low), bound(Operator::LessOrEqual, high)]),
                )
            }
            Ast::In { expr, target: InTarget::List(values), negated, .. } => {
                let values = values.iter().map(|value| self.expr(value)).collect::<Result<_>>()?;
                negated_if(*negated, self.expr(expr)?.one_of(values))
            }
            Ast::In { expr, target: InTarget::Subquery(query), negated, .. } => {
                negated_if(*negated, Expr::InQuery(vec![self.expr(expr)?], Box::new(self.query(query)?)))
            }
            Ast::Exists { subquery, negated } => {
                negated_if(*negated, Expr::Exists(Box::new(self.query(subquery)?)))
            }
            Ast::Subquery(query) => Expr::Scalar(Box::new(self.query(query)?)),
            // No B-tree serves `LIKE` under the engines' default settings.
            Ast::Like { expr, pattern, negated, .. } | Ast::ILike { expr, pattern, negated, .. } => {
                let sought = match self.expr(pattern)? {
                    Expr::Text(pattern) => {
                        Expr::text(pattern.split(['%', '_']).max_by_key(|part| part.len()).unwrap_or(""))
                    }
                    other => other,
                };
                negated_if(*negated, Expr::Call(Function::Contains, vec![self.expr(expr)?, sought]))
            }
            Ast::Function(function) if is_aggregate(function) => {
                self.has_aggregate = true;
                let parts = self.parts_of(function)?;
                Expr::Case(vec![(parts, Expr::Call(Function::CountRows, Vec::new()))], Box::new(Expr::Null))
            }
            Ast::Function(function) => {
                self.gaps.extend(function.over.as_ref().map(|_| "a window function"));
                self.parts_of(function)?
            }
            _ => self.parts(expr, 1)?,
        })
    }

    /// An unknown value, made of the outermost expressions and subqueries in `node`.
    pub(super) fn parts_of(&mut self, node: &impl Visit) -> Result<Expr> {
        self.parts(node, 0)
    }

    /// `level` is the number of expressions around the parts.
    fn parts(&mut self, node: &impl Visit, level: usize) -> Result<Expr> {
        let mut collector = Collector { modeller: self, depth: 0, level, parts: Vec::new() };
        match node.visit(&mut collector) {
            ControlFlow::Break(error) => Err(error),
            ControlFlow::Continue(()) => Ok(opaque(collector.parts)),
        }
    }

    fn value(&self, value: &ast::Value) -> Expr {
        match value {
            ast::Value::Null => Expr::Null,
            ast::Value::Boolean(truth) => Expr::Integer((*truth).into()),
            ast::Value::Number(numeral, _) => {
                let number = || numeral.parse().map_or_else(|_| opaque(Vec::new()), Expr::Number);
                numeral.parse().map_or_else(|_| number(), Expr::Integer)
            }
            ast::Value::Placeholder(spelling) => {
                let name: String = spelling.chars().skip(1).collect();
                Expr::Parameter { numeric: (self.is_numeric)(&name), name: name.into() }
            }
            other => other.clone().into_string().map_or_else(|| opaque(Vec::new()), |text| Expr::text(&text)),
        }
    }
}

/// A value that is computed from `parts` in some way. No index is on such an expression.
fn opaque(parts: Vec<Expr>) -> Expr {
    let is_fixed =
        |part: &Expr| part.is_constant() || matches!(part, Expr::Scalar(query) if !query.is_correlated());
    if parts.iter().all(Expr::is_constant) {
        return Expr::Parameter { name: "".into(), numeric: false };
    }
    match &parts[..] {
        [only] if is_fixed(only) => only.clone(),
        _ => Expr::Case(parts.into_iter().map(|part| (part, Expr::Null)).collect(), Box::new(Expr::Null)),
    }
}

fn comparison(operator: &BinaryOperator) -> Option<Operator> {
    Some(match operator {
        BinaryOperator::Eq => Operator::Equal,
        BinaryOperator::NotEq => Operator::NotEqual,
        BinaryOperator::Lt => Operator::Less,
        BinaryOperator::LtEq => Operator::LessOrEqual,
        BinaryOperator::Gt => Operator::Greater,
        BinaryOperator::GtEq => Operator::GreaterOrEqual,
        _ => return None,
    })
}

fn is_aggregate(function: &ast::Function) -> bool {
    let name = function.name.to_string().to_ascii_lowercase();
    let has_several = matches!(&function.args, ast::FunctionArguments::List(list) if list.args.len() > 1);
    function.over.is_none()
        && AGGREGATES.split_whitespace().any(|known| known == name)
        && !(has_several && matches!(&*name, "min" | "max"))
}

struct Collector<'m, 'a> {
    modeller: &'m mut Modeller<'a>,
    /// The expressions and queries that are open.
    depth: usize,
    level: usize,
    parts: Vec<Expr>,
}

impl Collector<'_, '_> {
    fn open(&mut self, part: impl FnOnce(&mut Modeller<'_>) -> Result<Expr>) -> ControlFlow<Error> {
        self.depth += 1;
        if self.depth == self.level + 1 {
            match part(self.modeller) {
                Ok(part) => self.parts.push(part),
                Err(error) => return ControlFlow::Break(error),
            }
        }
        ControlFlow::Continue(())
    }

    fn close(&mut self) -> ControlFlow<Error> {
        self.depth -= 1;
        ControlFlow::Continue(())
    }
}

impl Visitor for Collector<'_, '_> {
    type Break = Error;

    fn pre_visit_expr(&mut self, expr: &ast::Expr) -> ControlFlow<Error> {
        self.open(|modeller| modeller.expr(expr))
    }

    fn post_visit_expr(&mut self, _: &ast::Expr) -> ControlFlow<Error> {
        self.close()
    }

    fn pre_visit_query(&mut self, query: &ast::Query) -> ControlFlow<Error> {
        self.open(|modeller| Ok(Expr::Scalar(Box::new(modeller.query(query)?))))
    }

    fn post_visit_query(&mut self, _: &ast::Query) -> ControlFlow<Error> {
        self.close()
    }
}
