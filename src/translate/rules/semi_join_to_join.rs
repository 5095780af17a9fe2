//! Semi-join to join: the engine may then start from the subquery's table.
//!
//! ```text
//! Semi-join: correlated                       ->    Join: author.xml_parent = book.xml_id
//! ├─ Scan: book                                     ├─ Scan: book
//! └─ Filter: author.xml_parent = book.xml_id        └─ Scan: author
//!    └─ Scan: author
//! ```
//!
//! It applies to an `EXISTS` over plain tables, in an uncorrelated set. A node then comes once for each match, so the
//! set has duplicates to remove.

use crate::plan::Expr;
use crate::translate::nodes::Branch;

pub fn applies(condition: &Expr) -> bool {
    matches!(condition, Expr::Exists(plan) if plan.sources().all(|source| source.plan().is_none()))
}

/// The branch joined to the subquery of `condition`, to which the rule applies.
pub fn apply(mut branch: Branch<'_>, condition: Expr) -> Option<Branch<'_>> {
    let Expr::Exists(plan) = condition else { return branch.only(condition) };
    let subquery = plan.into_join_graph();
    branch.rows.sources.extend(subquery.sources);
    branch.only(Expr::all(subquery.conditions))
}
