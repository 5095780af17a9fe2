//! Vertical partitioning, which reports call `regroup` and `ungroup`.
//!
//! ```text
//! post(title, body, score, tags)   <->   post(title, score)   post_rest(xml_id, body, tags)
//! ```
//!
//! Any columns of a row may move to a side table with the same key, whatever their order in the document. Applies to
//! attributes and to inlined elements.

use super::Member;
use crate::mapping::{Mapping, SchemaPaths, Storage};

pub(super) fn partition(
    paths: &SchemaPaths,
    mapping: &mut Mapping,
    members: &[Member],
    in_side_table: bool,
) -> Option<()> {
    for &Member { path, attribute } in members {
        let decision = &mut mapping[path];
        match attribute {
            Some(index) if in_side_table => _ = decision.side_attributes.insert(index),
            Some(index) => _ = decision.side_attributes.remove(&index),
            None if paths[path].pins.storage => return None,
            None if decision.storage == Storage::Inline || decision.copies > 0 => {
                decision.in_side_table = in_side_table
            }
            None => return None,
        }
    }
    Some(())
}
