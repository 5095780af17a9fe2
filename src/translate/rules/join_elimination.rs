//! Join elimination: a row's `xml_path` tells which parent it has, so the parent's table is not joined.
//!
//! ```text
//! Join: field.xml_parent = article.xml_id    ->    Filter: field.xml_path = /dblp/article/field
//! ├─ Scan: article                                 └─ Scan: field
//! └─ Scan: field
//! ```
//!
//! It applies to a scan of some of the paths that share a table.

use super::{Rule, path_elimination};
use crate::mapping::SlotId;
use crate::plan::Expr;
use crate::translate::navigator::Navigator;
use crate::translate::nodes::Branch;

/// Branches that yield every element of `slots`, which share their columns. Every scan is made here, so this is also
/// where path elimination and the full postfix merge are seen to have had an effect.
pub fn apply<'a>(navigator: Navigator<'a>, slots: &[SlotId]) -> Vec<Branch<'a>> {
    let (layout, state) = (navigator.layout, navigator.state);
    let all_paths = &layout.relation_of(slots[0]).heads;
    if slots.iter().any(|&slot| path_elimination::has_skipped_tables(layout, slot)) {
        state.fired(Rule::PathElimination);
    }
    if slots.len() < all_paths.len() {
        state.fired(Rule::JoinElimination);
    } else if slots.len() > 1 {
        state.fired(Rule::FullPostfixMerge);
    }
    navigator.join_rows(slots, all_paths, |_| Expr::TRUE)
}
