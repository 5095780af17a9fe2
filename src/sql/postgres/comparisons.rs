//! Comparisons in forms that an index can serve. Against a value of a wider type, PostgreSQL would cast the
//! column and read every row, so the value is brought to the column's type.

use super::kind::{Kind, filled, in_code_order};
use super::typing::Typing;
use crate::sql::{Column, ColumnType, Expr, Function, Operator};

/// What a `bigint` column holds for the number: it is whole, and within the range where all doubles are.
const AS_STORED: &str = "CASE WHEN {0} = floor({0}) AND abs({0}) <= 9007199254740992 THEN {0}::bigint END";
const MISFITS: &str = "({0} <> floor({0}) OR abs({0}) > 9007199254740992)";
const FLOOR: &str = "CASE WHEN abs({0}) > 1e18 THEN sign({0}) * 1e18 ELSE floor({0}) END::bigint";
const CEILING: &str = "CASE WHEN abs({0}) > 1e18 THEN sign({0}) * 1e18 ELSE ceil({0}) END::bigint";
/// The cast keeps 15 digits, so these lie on either side of the double.
const JUST_BELOW: &str = "least({0}::numeric * 0.99999999999999, {0}::numeric * 1.00000000000001)";
const JUST_ABOVE: &str = "greatest({0}::numeric * 0.99999999999999, {0}::numeric * 1.00000000000001)";

impl Typing {
    pub fn compare(&mut self, operator: Operator, mut left: Expr, mut right: Expr) -> Expr {
        use Operator::*;
        if left.is_constant() && !right.is_constant() {
            return self.compare(operator.flipped(), right, left);
        }
        let (kind, is_sought) =
            (self.expr(&mut right), right.is_constant() && !matches!(operator, NotEqual | Same));
        if is_sought
            && let Expr::Call(Function::StoredNumber, parts) = &left
            && let [column, spelling] = &parts[..]
        {
            return self.compare_whole(operator, column, spelling, right, kind);
        }
        // A count, which has no spelling.
        if is_sought && matches!(left, Expr::Column(Column { column_type: Some(ColumnType::Integer), .. })) {
            return self.compare_whole(operator, &left, &Expr::Null, right, kind);
        }
        let is_text = self.expr(&mut left) == Kind::Text;
        let is_decimal =
            matches!(left, Expr::Column(Column { column_type: Some(ColumnType::Decimal(_)), .. }));
        match operator {
            // No index serves IS NOT DISTINCT FROM.
            Same => {
                let neither = Expr::all([left.clone().is_null(), right.clone().is_null()]);
                Expr::any([left.equals(right), neither])
            }
            _ if is_sought && is_decimal && kind == Kind::Double => {
                let bounds = [
                    (GreaterOrEqual, JUST_BELOW, matches!(operator, Equal | Greater | GreaterOrEqual)),
                    (LessOrEqual, JUST_ABOVE, matches!(operator, Equal | Less | LessOrEqual)),
                ];
                let bounds = bounds.into_iter().filter(|bound| bound.2);
                let near =
                    bounds.map(|(side, bound, _)| left.clone().compare(side, filled(bound, [right.clone()])));
                Expr::all(near.chain([left.clone().compare(operator, right.clone())]))
            }
            Less | LessOrEqual | Greater | GreaterOrEqual if is_text => {
                in_code_order(left).compare(operator, right)
            }
            _ => left.compare(operator, right),
        }
    }

    /// A `bigint` column is NULL for a fraction or a huge number, which only its spelling then has.
    fn compare_whole(
        &mut self,
        operator: Operator,
        column: &Expr,
        spelling: &Expr,
        value: Expr,
        kind: Kind,
    ) -> Expr {
        let bound = match operator {
            _ if kind <= Kind::Whole => value.clone(),
            Operator::Equal => filled(AS_STORED, [value.clone()]),
            Operator::Greater | Operator::LessOrEqual => filled(FLOOR, [value.clone()]),
            _ => filled(CEILING, [value.clone()]),
        };
        let may_misfit = match operator {
            Operator::Equal if kind <= Kind::Whole => Expr::FALSE,
            Operator::Equal => filled(MISFITS, [value.clone()]),
            _ => Expr::TRUE,
        };
        // Saying that the row has spellings lets a partial index serve this half too.
        let has_spellings = spelling.operands().first().map_or(Expr::TRUE, |&all| all.clone().not_null());
        let mut number = Expr::strict(Function::ToNumber, [spelling.clone()]);
        self.expr(&mut number);
        let misfit = [may_misfit, column.clone().is_null(), has_spellings, number.compare(operator, value)];
        Expr::any([column.clone().compare(operator, bound), Expr::all(misfit)])
    }
}
