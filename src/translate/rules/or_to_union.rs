//! OR to union: each alternative can then use an index of its own.
//!
//! ```text
//! Filter: year = 1999 OR title = $t    ->    Union
//! └─ Scan: book                              ├─ Filter: year = 1999 …
//!                                            └─ Filter: title = $t …
//! ```
//!
//! It applies to a predicate of an uncorrelated set. A node may meet several alternatives, so the set has duplicates.

use crate::plan::Expr;

/// A union of more branches than this repeats the rest of the query too often.
const MOST_ALTERNATIVES: usize = 12;

/// The condition of each branch of the union, if the rule applies.
pub fn alternatives(condition: &Expr) -> Option<&[Expr]> {
    let Expr::Or(parts) = condition else { return None };
    // These only say that a typed column has a value or a spelling.
    let is_presence_test = parts.iter().all(|part| matches!(part, Expr::NotNull(_)));
    (parts.len() <= MOST_ALTERNATIVES && !is_presence_test).then_some(parts)
}
