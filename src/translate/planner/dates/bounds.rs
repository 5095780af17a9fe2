//! Conditions on the column of a date that follow from a comparison, and that an index can serve. The comparison itself
//! is still made, so they may let too much pass, but never too little.

use crate::plan::Expr;
use crate::schema::ValueType;
use crate::sql::{Function, Operator};
use crate::translate::nodes::Node;
use crate::xpath::Comparison;

/// The zone of a text and that of the session may each shift a time by most of a day. A day also ends a day after it
/// begins.
const DAYS_BEFORE: i8 = -2;
const DAYS_AFTER: i8 = 3;

/// As text, `10000-01-01` is less than `2024-01-01`. In any zone, such a year begins after this day.
const LAST_SHORT_YEAR: &str = "9999-12-29";

/// The condition for the text of `node` compared with `bound`. `None` unless the node is in a column of dates or times.
///
/// The rule `date_range` relies on the order of the alternatives.
pub fn on_typed_column(comparison: Comparison, node: &Node<'_>, bound: &Expr) -> Option<Expr> {
    let (row, column) = node.value_column().filter(|_| bound.is_constant())?;
    let (before, after) = match row.relation()[column].value_type {
        ValueType::Date => (0, 0),
        ValueType::Timestamp | ValueType::LocalTimestamp => (DAYS_BEFORE, DAYS_AFTER),
        _ => return None,
    };
    let stored = || row.column(column);
    let bounded = |operator: Operator, shift: i8| {
        let day = Expr::strict(Function::ReadDay(shift), [bound.clone()]);
        [stored().compare(operator, day.clone()), stored().is_null(), day.is_null()]
    };
    match comparison {
        Comparison::Greater | Comparison::GreaterOrEqual => {
            Some(Expr::any(bounded(Operator::GreaterOrEqual, before)))
        }
        Comparison::Less | Comparison::LessOrEqual => {
            let has_long_year = stored().compare(Operator::Greater, Expr::text(LAST_SHORT_YEAR));
            // Text that begins with white space is less than any date, whatever the column holds.
            let is_padded = Expr::strict(Function::FirstCodePoint, [row.spelling(column)])
                .compare(Operator::LessOrEqual, Expr::Integer(b' '.into()));
            Some(Expr::any(
                bounded(Operator::LessOrEqual, after).into_iter().chain([has_long_year, is_padded]),
            ))
        }
        Comparison::Equal | Comparison::NotEqual => None,
    }
}

/// The condition for `node` compared as a date with the text `bound`: its column is within a few days of that side.
///
/// Two zones differ by up to 28 hours, a day lasts 24, and the session's zone may shift a timestamp by most of another.
pub fn near(comparison: Comparison, node: &Node<'_>, bound: &Expr) -> Expr {
    let Some((row, column)) = node.value_column().filter(|_| bound.is_constant()) else { return Expr::TRUE };
    let (stored, value_type) = (row.column(column), row.relation()[column].value_type);
    let is_text = value_type == ValueType::Text && !row.layout.capabilities().has_dates;
    if !matches!(stored, Expr::Column(_)) || !(is_text || value_type.is_temporal()) {
        return Expr::TRUE;
    }
    let side = |operator: Operator, days: i8| {
        let day = Expr::strict(Function::DayNear(days), [bound.clone()]);
        let others = match is_text {
            // Text that begins with white space or a minus sign sorts before all other dates.
            true if days < 0 => vec![Expr::all([
                stored.clone().compare(Operator::GreaterOrEqual, Expr::text("")),
                stored.clone().compare(Operator::Less, Expr::text("0")),
            ])],
            true => Vec::new(),
            false => vec![stored.clone().is_null(), day.clone().is_null()],
        };
        Expr::any([stored.clone().compare(operator, day)].into_iter().chain(others))
    };
    let (from, to) = (side(Operator::GreaterOrEqual, -2), side(Operator::LessOrEqual, 4));
    match comparison {
        Comparison::Greater | Comparison::GreaterOrEqual => from,
        Comparison::Less | Comparison::LessOrEqual => to,
        Comparison::Equal => Expr::all([from, to]),
        Comparison::NotEqual => Expr::TRUE,
    }
}
