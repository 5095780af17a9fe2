//! Values that may be XQuery's empty sequence. NULL already stands for NaN, false and the empty string, so a condition
//! of its own says whether there is a value.

use super::{Focus, Planner, never_null};
use crate::Result;
use crate::plan::Expr;
use crate::sql::DatePart;
use crate::xpath::{self, Comparison, Kind};

impl<'a> Planner<'a> {
    /// The condition that `expr` is not the empty sequence.
    pub fn is_something(&self, expr: &xpath::Expr, focus: &Focus<'a>) -> Result<Expr> {
        if let Some(has_items) = self.group_has_items(expr) {
            return Ok(has_items);
        }
        match (expr, expr.kind()) {
            _ if !expr.may_be_nothing() => Ok(Expr::TRUE),
            (_, Kind::Nodes) => self.condition(expr, focus),
            (_, Kind::Sequence) => self.has_items(expr, focus),
            (xpath::Expr::Date(date_type, part, value), _) => {
                let part = if *part == DatePart::Zone { DatePart::Zone } else { DatePart::Instant };
                Ok(self.date_part(*date_type, part, value, focus)?.not_null())
            }
            (xpath::Expr::If(parts), _) => {
                let condition = self.condition(&parts[0], focus)?;
                Ok(Expr::any([
                    Expr::all([condition.clone(), self.is_something(&parts[1], focus)?]),
                    Expr::all([condition.negated(), self.is_something(&parts[2], focus)?]),
                ]))
            }
            _ => self.are_something(expr.unmarked().required_operands(), focus),
        }
    }

    /// The text of an optional value. Only nothing is NULL.
    pub(super) fn optional_text(&self, expr: &xpath::Expr, focus: &Focus<'a>) -> Result<Expr> {
        if let xpath::Expr::Date(date_type, part @ (DatePart::Text | DatePart::Zone), value) = expr {
            return self.date_part(*date_type, *part, value, focus);
        }
        let text = never_null(self.text_of_something(expr.unmarked(), focus)?);
        Ok(Expr::when(self.is_something(expr, focus)?, text, Expr::Null))
    }

    /// The condition that neither side of a comparison is nothing, unless the comparison itself sees to that.
    pub(super) fn are_comparable(
        &self,
        comparison: Comparison,
        sides: [&xpath::Expr; 2],
        focus: &Focus<'a>,
    ) -> Result<Expr> {
        let fails_on_nan = xpath::is_false_for_nan(comparison, sides[0], sides[1]);
        let needs_test =
            |side: &&xpath::Expr| side.is_optional_value() && !(fails_on_nan && side.kind() == Kind::Number);
        self.are_something(sides.into_iter().filter(needs_test).collect(), focus)
    }

    fn are_something(&self, operands: Vec<&xpath::Expr>, focus: &Focus<'a>) -> Result<Expr> {
        let each = operands.into_iter().map(|operand| self.is_something(operand, focus));
        Ok(Expr::all(each.collect::<Result<Vec<_>>>()?))
    }
}
