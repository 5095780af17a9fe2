//! Predicate pushdown: each condition moves down to the first join at which its columns are known.
//!
//! ```text
//! Filter: year = 1999 AND author.xml_parent = book.xml_id    ->    Join: author.xml_parent = book.xml_id
//! └─ Join                                                          ├─ Filter: year = 1999
//!    ├─ Scan: book                                                 │  └─ Scan: book
//!    └─ Scan: author                                               └─ Scan: author
//! ```
//!
//! No condition passes an earlier one. The planner puts cheap ones before dear ones, and SQLite tests them in order.

use crate::plan::{Expr, JoinGraph, JoinKind, Plan};

pub fn apply(joins: Plan) -> Plan {
    let JoinGraph { sources, conditions, .. } = joins.into_join_graph();
    if sources.len() < 2 {
        return JoinGraph { sources, conditions, ..JoinGraph::default() }.into_plan();
    }
    // For each condition: the position of the last source that it needs, and whether it links that to an earlier one.
    let place = |condition: Expr| {
        let aliases = condition.free_aliases();
        let mut used = (0..sources.len()).filter(|&index| aliases.contains(&sources[index].source.alias));
        let (last, is_link) = (used.next_back().unwrap_or(0), used.next().is_some());
        (last, is_link, condition)
    };
    let mut pending = conditions.into_iter().map(place).collect::<Vec<_>>().into_iter().peekable();
    let mut plan = Plan::SingleRow;
    for (index, mut joined) in sources.into_iter().enumerate() {
        let mut filter = Vec::new();
        while let Some((_, is_link, condition)) = pending.next_if(|(last, ..)| *last <= index) {
            let is_join = is_link && filter.is_empty() && joined.kind != JoinKind::LeftOuter;
            if is_join { &mut joined.on } else { &mut filter }.push(condition);
        }
        plan = plan.join(joined).filter(filter);
    }
    plan
}
