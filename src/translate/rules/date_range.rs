//! Date range: a lower and an upper bound on one column of dates become one range, which is one search of an index.
//!
//! ```text
//! Filter: (day >= $from OR day IS NULL)         ->    Filter: day >= $from AND day <= $to OR day IS NULL
//!     AND (day <= $to OR day IS NULL OR padded)
//! ```
//!
//! It applies to the conditions that `planner/dates/bounds.rs` makes. The upper bound no longer needs its alternative for text
//! that begins with white space, because no such text passes the comparison that comes with the lower bound.
//!
//! A single bound on dates in a column of text gets a second that every date meets. SQLite takes an open range to keep a
//! quarter of the rows, and would rather read them all.

use crate::plan::{Expr, JoinGraph, Plan};
use crate::sql::{ColumnType, Function, Operator};

pub fn apply(joins: Plan) -> Plan {
    let JoinGraph { sources, mut conditions, .. } = joins.into_join_graph();
    while let Some((lower, upper, range)) = first_range(&conditions) {
        conditions[lower.min(upper)] = range;
        conditions.remove(lower.max(upper));
    }
    let conditions = conditions.into_iter().flat_map(|condition| closed(condition).conjuncts()).collect();
    JoinGraph { sources, conditions, ..JoinGraph::default() }.into_plan()
}

/// The positions of two bounds on one column, and the condition that replaces them.
fn first_range(conditions: &[Expr]) -> Option<(usize, usize, Expr)> {
    let bounds = |operator| {
        conditions
            .iter()
            .enumerate()
            .filter_map(move |(at, condition)| Some((at, bound(condition, operator)?)))
    };
    bounds(Operator::GreaterOrEqual).find_map(|(lower, (subject, from))| {
        let (upper, (_, to)) = bounds(Operator::LessOrEqual).find(|(_, (other, _))| *other == subject)?;
        let others = to[1..].iter().filter(|part| !from.contains(part) && !is_padded(part));
        let range = Expr::all([from[0].clone(), to[0].clone()]);
        Some((lower, upper, Expr::any([range].into_iter().chain(from[1..].iter().chain(others).cloned()))))
    })
}

/// The condition with its missing end, if it is a single bound on a column of text.
fn closed(condition: Expr) -> Expr {
    let ends = [(Operator::GreaterOrEqual, ":"), (Operator::LessOrEqual, "")];
    let close = |(operator, end): (Operator, &str)| {
        let ((column, _), parts) = bound(&condition, operator)?;
        let range =
            Expr::all([parts[0].clone(), column.clone().compare(operator.flipped(), Expr::text(end))]);
        let is_text = matches!(column, Expr::Column(column) if column.column_type == Some(ColumnType::Text));
        is_text.then(|| Expr::any([range].into_iter().chain(parts[1..].iter().cloned())))
    };
    ends.into_iter().find_map(close).unwrap_or(condition)
}

/// For a bound with this operator: its column with whether its text is what is compared, and its alternatives.
fn bound(condition: &Expr, wanted: Operator) -> Option<((&Expr, bool), &[Expr])> {
    let parts = if let Expr::Or(parts) = condition { parts } else { std::slice::from_ref(condition) };
    let Expr::Compare(operator, column, day) = parts.first()? else { return None };
    let Expr::Call(function @ (Function::ReadDay(_) | Function::DayNear(_)), _) = &**day else { return None };
    (*operator == wanted).then_some(((column, matches!(function, Function::ReadDay(_))), parts))
}

fn is_padded(part: &Expr) -> bool {
    matches!(part, Expr::Compare(_, code, _) if matches!(**code, Expr::Call(Function::FirstCodePoint, _)))
}
