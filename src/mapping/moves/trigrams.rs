//! Index trigrams, and drop trigrams.
//!
//! ```text
//! line(value)   <->   line(value)   line_value_trigrams
//! ```
//!
//! `contains()` then reads only the rows that have three of the search text's trigrams. Applies to any text column: of
//! an element, of an attribute, or derived.

use crate::mapping::{Held, Mapping, PlaceId, Places};

pub(super) fn set(
    places: &Places,
    mapping: &mut Mapping,
    group: &[PlaceId],
    held: &Held,
    is_on: bool,
) -> Option<()> {
    for &id in group {
        let decision = &mut mapping[id];
        if !is_on && decision.has_slot() {
            decision.trigrams.remove(held);
        } else if is_on && held.is_text(&places[id], decision) && !decision.compressed.contains(held) {
            decision.trigrams.insert(held.clone());
        } else {
            return None;
        }
    }
    Some(())
}
