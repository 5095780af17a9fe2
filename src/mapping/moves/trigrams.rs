//! Index trigrams, and drop trigrams.
//!
//! ```text
//! line(value)   <->   line(value)   line_value_trigrams
//! ```
//!
//! `contains()` then reads only the rows that have three of the sought text's trigrams. Applies to a column of
//! text: an element's own, an attribute's, or a derived one.

use crate::mapping::{Held, Mapping, PlaceId, Places};
use crate::schema::ValueType;

pub(super) fn set(
    places: &Places,
    mapping: &mut Mapping,
    group: &[PlaceId],
    held: &Held,
    is_on: bool,
) -> Option<()> {
    for &id in group {
        let (place, decision) = (&places[id], &mut mapping[id]);
        let is_text = match held {
            Held::Text => place.text.as_ref()?.value_type == ValueType::Text,
            Held::Attribute(name) => place.attribute(name)?.value_type == ValueType::Text,
            Held::Derived(derivation) => decision.derived.contains(derivation),
        };
        if !is_on {
            decision.trigrams.remove(held);
        } else if is_text && decision.has_slot() {
            decision.trigrams.insert(held.clone());
        } else {
            return None;
        }
    }
    Some(())
}
