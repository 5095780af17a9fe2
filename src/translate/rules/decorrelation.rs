//! Decorrelation: a subquery that runs for each outer row becomes one that runs once.
//!
//! ```text
//! Semi-join: correlated                                       ->    Semi-join: on book.xml_id
//! ├─ Scan: book                                                     ├─ Scan: book
//! └─ Filter: author.xml_parent = book.xml_id AND name = $n          └─ Project: author.xml_parent
//!    └─ Scan: author                                                   └─ Filter: name = $n …
//! ```
//!
//! In SQL, `EXISTS` becomes `IN`. It applies if equalities are all that tie the subquery to the outer row.

use crate::plan::{Expr, JoinGraph};
use crate::sql::Operator;

/// The condition that `subquery` has a row, if the rule applies.
pub fn apply(subquery: &JoinGraph) -> Option<Expr> {
    // Whether an expression uses columns of the subquery, and whether it uses outer ones.
    let sides = |expr: &Expr| {
        let (inner, outer): (Vec<_>, Vec<_>) =
            expr.free_aliases().into_iter().partition(|alias| subquery.binds(alias.main()));
        (!inner.is_empty(), !outer.is_empty())
    };
    let is_correlated = |expr: &Expr| sides(expr).1;
    if subquery.sources.iter().flat_map(|joined| &joined.on).any(is_correlated) {
        return None;
    }
    let as_equality = |condition: &Expr| {
        let known =
            subquery.equi_joins.iter().rev().find(|pair| pair.0 == *condition && is_correlated(condition));
        known.map_or(condition, |pair| &pair.1).clone()
    };
    let (mut local, mut inner_keys, mut outer_keys) = (Vec::new(), Vec::new(), Vec::new());
    for condition in subquery.conditions.iter().flat_map(|condition| as_equality(condition).conjuncts()) {
        match condition {
            _ if !is_correlated(&condition) => local.push(condition),
            Expr::Compare(Operator::Equal, left, right) => {
                let (inner, outer) = match (sides(&left), sides(&right)) {
                    ((true, false), (false, true)) => (left, right),
                    ((false, true), (true, false)) => (right, left),
                    _ => return None,
                };
                inner_keys.push(*inner);
                outer_keys.push(*outer);
            }
            _ => return None,
        }
    }
    let keys = JoinGraph::of(subquery.sources.clone(), Expr::all(local)).into_plan().project(inner_keys);
    (!outer_keys.is_empty()).then(|| Expr::InQuery(outer_keys, Box::new(keys)))
}
