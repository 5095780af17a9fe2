//! The constants and parameters that a statement compares with columns.

use std::ops::{ControlFlow, Range};

use sqlparser::ast::{self, BinaryOperator, Expr, InTarget, visit_expressions};

use super::Select;
use super::statement::range;

#[derive(Debug, Clone)]
pub struct Operand {
    /// Its bytes in the statement's text.
    pub span: Range<usize>,
    pub value: OperandValue,
    /// The column that it is compared with. A parameter may have none.
    pub column: Option<String>,
}

#[derive(Debug, Clone)]
pub enum OperandValue {
    Text(String),
    Numeral(String),
    Parameter(String),
}

impl Select {
    /// Every use of a parameter, and each constant that is compared with a column, in the order of the text.
    pub fn operands(&self) -> Vec<Operand> {
        let mut found: Vec<Operand> = Vec::new();
        _ = visit_expressions(&self.tree, |expr| {
            found
                .extend(compared(expr).into_iter().filter_map(|(column, value)| self.operand(column, value)));
            ControlFlow::<()>::Continue(())
        });
        for (span, name) in &self.uses {
            if found.iter().all(|known| known.span != *span) {
                found.push(Operand {
                    span: span.clone(),
                    value: OperandValue::Parameter(name.clone()),
                    column: None,
                });
            }
        }
        found.sort_by_key(|operand| operand.span.start);
        found
    }

    fn operand(&self, column: &Expr, value: &Expr) -> Option<Operand> {
        let column = match column {
            Expr::Identifier(name) => name,
            Expr::CompoundIdentifier(names) => names.last()?,
            _ => return None,
        };
        let Expr::Value(ast::ValueWithSpan { value, span }) = uncast(value) else { return None };
        let value = match value {
            ast::Value::SingleQuotedString(text) => OperandValue::Text(text.clone()),
            ast::Value::Number(numeral, _) => OperandValue::Numeral(numeral.clone()),
            ast::Value::Placeholder(spelling) => OperandValue::Parameter(spelling.chars().skip(1).collect()),
            _ => return None,
        };
        Some(Operand { span: range(&self.text, *span), value, column: Some(column.value.to_lowercase()) })
    }
}

fn uncast(value: &Expr) -> &Expr {
    if let Expr::Cast { expr, .. } | Expr::Nested(expr) = value { uncast(expr) } else { value }
}

/// The pairs that `expr` compares, with what may be a column first.
fn compared(expr: &Expr) -> Vec<(&Expr, &Expr)> {
    use BinaryOperator::{Eq, Gt, GtEq, Lt, LtEq, NotEq};
    match expr {
        Expr::BinaryOp { left, op: Eq | NotEq | Lt | LtEq | Gt | GtEq, right } => {
            vec![(left, right), (right, left)]
        }
        Expr::Between { expr, low, high, .. } => vec![(expr, low), (expr, high)],
        Expr::Like { expr, pattern, .. } | Expr::ILike { expr, pattern, .. } => vec![(expr, pattern)],
        Expr::In { expr, target: InTarget::List(values), .. } => {
            values.iter().map(|value| (&**expr, value)).collect()
        }
        _ => Vec::new(),
    }
}
