//! Vertical partitioning, which reports call `regroup` and `ungroup`.
//!
//! ```text
//! post(title, body, score, tags)   <->   post(title, score)   post_rest(xml_id, body, tags)
//! ```
//!
//! Any columns of a row may move to a side table with the same key, whatever their order in the document. Applies to
//! attributes and to inlined elements.

use super::Member;
use crate::mapping::{Mapping, Places, Storage};

pub(super) fn partition(
    places: &Places,
    mapping: &mut Mapping,
    members: &[Member],
    aside: bool,
) -> Option<()> {
    for &Member { place, attribute } in members {
        let decision = &mut mapping[place];
        match attribute {
            Some(index) if aside => _ = decision.attributes_aside.insert(index),
            Some(index) => _ = decision.attributes_aside.remove(&index),
            None if places[place].pins.storage => return None,
            None if decision.storage == Storage::Inline || decision.copies > 0 => decision.aside = aside,
            None => return None,
        }
    }
    Some(())
}
