//! Date range: a lower and an upper bound on one column of dates become one range, which is one search of an index.
//!
//! ```text
//! Filter: (day >= $from OR day IS NULL)         ->    Filter: day >= $from AND day <= $to OR day IS NULL
//!     AND (day <= $to OR day IS NULL OR padded)
//! ```
//!
//! It applies to the conditions that `planner/dates.rs` makes. The upper bound no longer needs its alternative for text
//! that begins with white space, because no such text passes the comparison that comes with the lower bound.

use crate::plan::{Expr, JoinGraph, Plan};
use crate::sql::{Function, Operator};

pub fn apply(joins: Plan) -> Plan {
    let JoinGraph { sources, mut conditions, .. } = joins.into_join_graph();
    while let Some((lower, upper, range)) = first_range(&conditions) {
        conditions[lower.min(upper)] = range;
        conditions.remove(lower.max(upper));
    }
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
    bounds(Operator::GreaterOrEqual).find_map(|(lower, (column, from))| {
        let (upper, (_, to)) = bounds(Operator::LessOrEqual).find(|(_, (other, _))| *other == column)?;
        let others = to[1..].iter().filter(|part| !from.contains(part) && !is_padded(part));
        let range = Expr::all([from[0].clone(), to[0].clone()]);
        Some((lower, upper, Expr::any([range].into_iter().chain(from[1..].iter().chain(others).cloned()))))
    })
}

/// The column and the alternatives of a bound with this operator.
fn bound(condition: &Expr, wanted: Operator) -> Option<(&Expr, &[Expr])> {
    let Expr::Or(parts) = condition else { return None };
    let Expr::Compare(operator, column, day) = parts.first()? else { return None };
    (*operator == wanted && matches!(**day, Expr::Call(Function::ReadDay(_), _))).then_some((column, parts))
}

fn is_padded(part: &Expr) -> bool {
    matches!(part, Expr::Compare(_, code, _) if matches!(**code, Expr::Call(Function::FirstCodePoint, _)))
}
