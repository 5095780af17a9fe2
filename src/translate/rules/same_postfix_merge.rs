//! Same-postfix merge: paths that end in the same columns are read by one scan.
//!
//! ```text
//! Union all                                    ->    Scan: field, of both paths
//! ├─ Scan: field, of /dblp/article/field
//! └─ Scan: field, of /dblp/book/field
//! ```
//!
//! It applies to slots that have the same column binding.

use super::Rule;
use crate::mapping::SlotId;
use crate::translate::nodes::group_by;
use crate::translate::state::PlanState;

/// The slots of each merged scan.
pub fn apply(state: &PlanState<'_>, slots: &[SlotId]) -> Vec<Vec<SlotId>> {
    let scans = group_by(slots.iter().copied(), |&slot| state.layout[slot].binding);
    if scans.len() < slots.len() {
        state.fired(Rule::SamePostfixMerge);
    }
    scans.into_iter().map(|(_, slots)| slots).collect()
}
