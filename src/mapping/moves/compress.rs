//! Compress and expand.
//!
//! ```text
//! post(body TEXT)   <->   post(body BLOB)
//! ```
//!
//! Long text takes about half the space, but only `advise` can read it. Applies to a text column that is not derived
//! and has no trigram index. It has no effect on PostgreSQL, which compresses long values itself.

use crate::mapping::{Held, Mapping, PlaceId, Places};

pub(super) fn set(
    places: &Places,
    mapping: &mut Mapping,
    group: &[PlaceId],
    held: &Held,
    is_on: bool,
) -> Option<()> {
    for &place in group {
        let decision = &mut mapping[place];
        if !is_on && decision.has_slot() {
            decision.compressed.remove(held);
        } else if is_on
            && !matches!(held, Held::Derived(_))
            && held.is_text(&places[place], decision)
            && !decision.trigrams.contains(held)
        {
            decision.compressed.insert(held.clone());
        } else {
            return None;
        }
    }
    Some(())
}
