//! Semi-join extraction: a filter's `EXISTS` or `IN` becomes an operator, and its negation an anti-join.
//!
//! ```text
//! Filter: (book.xml_id) IN (subplan 1)    ->    Semi-join: on book.xml_id
//! ├─ Scan: book                                 ├─ Scan: book
//! └─ Subplan 1 …                                └─ …
//! ```
//!
//! It applies to a whole condition. A subquery under `OR` or `CASE` stays a subplan.

use std::mem::take;

use crate::plan::{Expr, Plan};

pub fn apply(mut joins: Plan) -> Plan {
    if let Some(input) = joins.input_mut() {
        *input = apply(take(input));
    }
    let Plan::Filter { input, conditions } = joins else { return joins };
    let (mut plan, mut plain) = (*input, Vec::new());
    for condition in conditions {
        let is_anti = matches!(condition, Expr::Not(_));
        let (keys, right) = match if is_anti { condition.negated() } else { condition } {
            Expr::Exists(right) => (Vec::new(), right),
            Expr::InQuery(keys, right) => (keys, right),
            other => {
                plain.push(if is_anti { Expr::Not(Box::new(other)) } else { other });
                continue;
            }
        };
        plan = Plan::SemiJoin { left: Box::new(plan.filter(take(&mut plain))), right, keys, is_anti };
    }
    plan.filter(plain)
}
