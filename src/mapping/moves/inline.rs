//! Inline and outline.
//!
//! ```text
//! article(title, rating)   <->   article(title)   rating(xml_parent, value)
//! ```
//!
//! Applies to an element that occurs at most once in its parent, and neither is a root nor closes a cycle.

use crate::mapping::decision::can_inline;
use crate::mapping::{Mapping, PlaceId, Places, Storage};

pub(super) fn inline(places: &Places, mapping: &mut Mapping, group: &[PlaceId]) -> Option<()> {
    change(places, mapping, group, Storage::Table, Storage::Inline)
}

pub(super) fn outline(places: &Places, mapping: &mut Mapping, group: &[PlaceId]) -> Option<()> {
    change(places, mapping, group, Storage::Inline, Storage::Table)
}

fn change(
    places: &Places,
    mapping: &mut Mapping,
    group: &[PlaceId],
    from: Storage,
    to: Storage,
) -> Option<()> {
    let applies = |&place: &PlaceId| {
        mapping[place].storage == from && can_inline(places, place) && !places[place].pins.storage
    };
    group.iter().all(applies).then(|| group.iter().for_each(|&place| mapping[place].storage = to))
}
