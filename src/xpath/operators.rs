//! Builds the tree of an operator from its operands, whose types decide what it means.

use super::declarations::is_integer_cast;
use super::parser::Parser;
use super::{Arithmetic, Comparison, Expr, Function, Kind, NodeComparison, SetOperator};
use crate::{Error, Result};

/// A comparison as it is written: `=`, or with `is_of_values` its like `eq`.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub comparison: Comparison,
    pub is_of_values: bool,
}

impl Written {
    /// Both spellings of each comparison.
    pub fn all(comparisons: &[Comparison]) -> Vec<Self> {
        let both = |&comparison| [false, true].map(|is_of_values| Self { comparison, is_of_values });
        comparisons.iter().flat_map(both).collect()
    }
}

impl Parser<'_> {
    pub fn comparison(&self, written: Written, left: Expr, right: Expr, start: usize) -> Result<Expr> {
        let general = |left, right| {
            self.compared(written.comparison, left, right, start).map(Expr::with_false_for_nothing)
        };
        if let Expr::Sequence(parts) = &right
            && !parts.is_empty()
        {
            let mut size = 0;
            left.walk(&mut |_| size += parts.len());
            if size <= super::MAX_OPERANDS * super::MAX_NESTING {
                let each = |part: &Expr| general(left.clone(), part.clone());
                return Ok(Expr::Or(parts.iter().map(each).collect::<Result<_>>()?));
            }
        }
        if written.is_of_values {
            Ok(self.optional(self.compared(written.comparison, left, right, start)?))
        } else {
            general(left, right)
        }
    }

    pub fn node_comparison(
        &self,
        comparison: NodeComparison,
        left: Expr,
        right: Expr,
        start: usize,
    ) -> Result<Expr> {
        let [left, right] = [left, right].map(|side| self.node_operand(side, start, comparison.symbol()));
        Ok(self.optional(Expr::CompareNodes(comparison, left?, right?)))
    }

    pub fn combination(&self, operator: SetOperator, left: Expr, right: Expr, start: usize) -> Result<Expr> {
        let [left, right] = [left, right].map(|side| self.node_operand(side, start, operator.word()));
        Ok(Expr::Combine(operator, left?, right?))
    }

    /// The sum, difference and product of decimals are decimals. One cast around the whole tree says so.
    pub fn arithmetic(&self, operator: Arithmetic, left: Expr, right: Expr, start: usize) -> Result<Expr> {
        let operands = [self.number_operand(left, start)?, self.number_operand(right, start)?];
        let is_decimal = !matches!(operator, Arithmetic::Divide | Arithmetic::Modulo)
            && operands.iter().any(is_decimal)
            && operands.iter().all(|operand| is_decimal(operand) || is_exact(operand));
        let [left, right] = operands.map(|operand| match operand {
            Expr::Call(Function::Decimal, mut inner) if is_decimal && inner[0].is_arithmetic() => {
                inner.remove(0)
            }
            other => other,
        });
        let result = Expr::Arithmetic(operator, Box::new(left), Box::new(right));
        Ok(self.optional(if is_decimal { Expr::Call(Function::Decimal, vec![result]) } else { result }))
    }

    pub fn negated(&self, operand: Expr, start: usize) -> Result<Expr> {
        Ok(self.optional(Expr::Negate(Box::new(self.number_operand(operand, start)?))))
    }

    fn compared(&self, comparison: Comparison, left: Expr, right: Expr, start: usize) -> Result<Expr> {
        let (left, right) = (Box::new(self.operand(left, start)?), Box::new(self.operand(right, start)?));
        let has = |kind: Kind| left.kind() == kind || right.kind() == kind;
        if self.is_xquery && has(Kind::Boolean) && has(Kind::Nodes) && !self.functions.is_declaring {
            return Err(self.unsupported(
                start,
                "comparing nodes with a boolean",
                "compare with \"true\", or use exists()",
            ));
        }
        if let Some(date_type) = left.date_type().or(right.date_type()) {
            [&left, &right].into_iter().try_for_each(|side| self.require_date(date_type, side, start))?;
            return Ok(Expr::CompareDates(date_type, comparison, left, right));
        }
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if !is_equality {
            [&left, &right].into_iter().try_for_each(|side| self.refuse_duration(side, start))?;
        }
        let may_be_text = self.is_xquery && !is_equality && !has(Kind::Number) && !has(Kind::Boolean);
        Ok(if may_be_text {
            Expr::Collate(comparison, left, right)
        } else {
            Expr::Compare(comparison, left, right)
        })
    }

    fn node_operand(&self, expr: Expr, start: usize, operator: &str) -> Result<Box<Expr>> {
        self.require_nodes(&expr, start, &format!("`{operator}`"))?;
        let nodes = self.operand(expr, start)?;
        if self.is_xquery && nodes.is_atomized() {
            let error = Error::input(format!("`{operator}` needs nodes, not their values"));
            return Err(self.scanner.locate(start, error.remedy("compare values with `=`")));
        }
        Ok(Box::new(nodes))
    }

    /// An operand of arithmetic. If it is arithmetic itself, the mark on the whole tree will stand for its own.
    pub fn number_operand(&self, expr: Expr, start: usize) -> Result<Expr> {
        self.refuse_as_number(&expr, start)?;
        Ok(match self.operand(expr, start)? {
            Expr::Optional(inner) if inner.is_arithmetic() => *inner,
            other => other,
        })
    }
}

fn is_decimal(expr: &Expr) -> bool {
    match expr.unmarked() {
        Expr::Negate(inner) => is_decimal(inner),
        other => matches!(other, Expr::Call(Function::Decimal, _)),
    }
}

/// Whether it is a constant, an integer or a field of a date, and so leaves a decimal a decimal.
fn is_exact(expr: &Expr) -> bool {
    match expr {
        Expr::Number(_)
        | Expr::Variable(_)
        | Expr::Date(..)
        | Expr::Call(Function::Count | Function::Ordinal, _) => true,
        Expr::Negate(inner) => is_exact(inner),
        Expr::Arithmetic(Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply, left, right) => {
            is_exact(left) && is_exact(right)
        }
        other => is_integer_cast(other),
    }
}
