//! Comparisons in forms that an index can serve. Against a value of a wider type, PostgreSQL would cast the
//! column and read every row, so the value is brought to the column's type.

use super::types::{SqlType, from_template, in_code_order};
use super::typing::Typing;
use crate::sql::{Column, ColumnType, Expr, Function, Operator};

/// The number as a `bigint`, if it is whole and in range.
const AS_STORED: &str = "CASE WHEN {0} = floor({0}) AND {0} >= -9223372036854775808 AND {0} < 9223372036854775808 THEN {0}::bigint END";
/// Designs of formats 1 and 2 hold nothing beyond 2^53 in the column.
const MISFITS: &str = "({0} <> floor({0}) OR abs({0}) > 9007199254740992)";
/// The nearest `bigint` on one side of the number, or NULL if there is none.
const AT_MOST: &str = "CASE WHEN {0} >= 9223372036854775808 THEN 9223372036854775807 \
                       WHEN {0} >= -9223372036854775808 THEN floor({0})::bigint END";
const BELOW: &str = "CASE WHEN {0} >= 9223372036854775808 THEN 9223372036854775807 \
                     WHEN {0} > -9223372036854775808 THEN ceil({0})::bigint - 1 END";
const AT_LEAST: &str = "CASE WHEN {0} <= -9223372036854775808 THEN -9223372036854775808 \
                        WHEN {0} < 9223372036854775808 THEN ceil({0})::bigint END";
const ABOVE: &str = "CASE WHEN {0} < -9223372036854775808 THEN -9223372036854775808 \
                     WHEN {0} < 9223372036854775807 THEN floor({0})::bigint + 1 END";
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
            && let [column, spelled] = &parts[..]
        {
            return self.compare_whole(operator, column, spelled, right, kind);
        }
        if is_sought && let Some(column) = left.decimal_as_double() {
            let near = near(column, operator, &right, kind);
            self.expr(&mut left);
            return Expr::all([near, left.compare(operator, right)]);
        }
        // A derived count, which has no entry in `xml_spellings`.
        if is_sought && matches!(left, Expr::Column(Column { column_type: Some(ColumnType::Integer), .. })) {
            return self.compare_whole(operator, &left, &Expr::Null, right, kind);
        }
        let is_text = self.expr(&mut left) == SqlType::Text;
        match operator {
            // No index serves IS NOT DISTINCT FROM.
            Same => {
                let neither = Expr::all([left.clone().is_null(), right.clone().is_null()]);
                Expr::any([left.equals(right), neither])
            }
            _ if is_sought && left.is_decimal_column() && kind == SqlType::Double => {
                Expr::all([near(&left, operator, &right, kind), left.compare(operator, right)])
            }
            Less | LessOrEqual | Greater | GreaterOrEqual if is_text => {
                in_code_order(left).compare(operator, right)
            }
            _ => left.compare(operator, right),
        }
    }

    /// A `bigint` column is NULL for a fraction or a huge number. `spelled` is the number of its spelling.
    fn compare_whole(
        &mut self,
        operator: Operator,
        column: &Expr,
        spelled: &Expr,
        value: Expr,
        kind: SqlType,
    ) -> Expr {
        use Operator::*;
        let (inclusive, bound) = match operator {
            Less => (LessOrEqual, BELOW),
            LessOrEqual => (LessOrEqual, AT_MOST),
            Greater => (GreaterOrEqual, ABOVE),
            GreaterOrEqual => (GreaterOrEqual, AT_LEAST),
            _ => (operator, AS_STORED),
        };
        let in_column = match kind <= SqlType::Whole {
            true => column.clone().compare(operator, value.clone()),
            false => column.clone().compare(inclusive, from_template(bound, [value.clone()])),
        };
        let may_misfit = match operator {
            Equal if kind <= SqlType::Whole => Expr::FALSE,
            Equal => from_template(MISFITS, [value.clone()]),
            _ => Expr::TRUE,
        };
        // The test for spellings is redundant, but lets a partial index serve this alternative too.
        let mut has_spellings = Expr::TRUE;
        spelled.each_free_column(&mut |spellings| has_spellings = Expr::Column(spellings.clone()).not_null());
        let mut number = spelled.clone();
        self.expr(&mut number);
        let misfit = [may_misfit, column.clone().is_null(), has_spellings, number.compare(operator, value)];
        Expr::any([in_column, Expr::all(misfit)])
    }
}

/// A range of a `numeric` column that includes all the values which meet the comparison as doubles.
fn near(column: &Expr, operator: Operator, value: &Expr, kind: SqlType) -> Expr {
    use Operator::*;
    // Rounding keeps the order, so what is greater as a double is greater as a decimal.
    if matches!(operator, Less | Greater) && kind != SqlType::Double {
        return column.clone().compare(operator, value.clone());
    }
    let bound = |side: Operator, template: &'static str, neighbour: fn(f64) -> f64| {
        let limit = match value.as_number() {
            // A decimal that rounds to zero is stored as zero.
            Some(0.0) => Expr::Integer(0),
            Some(number) => Expr::Number(neighbour(number)),
            None => from_template(template, [value.clone()]),
        };
        column.clone().compare(side, limit)
    };
    let low = matches!(operator, Equal | Greater | GreaterOrEqual)
        .then(|| bound(GreaterOrEqual, JUST_BELOW, f64::next_down));
    let high =
        matches!(operator, Equal | Less | LessOrEqual).then(|| bound(LessOrEqual, JUST_ABOVE, f64::next_up));
    Expr::all(low.into_iter().chain(high))
}
