//! Repetition split and repetition merge.
//!
//! ```text
//! article()   author(xml_parent, value)   <->   article(author_1, author_2)   author(xml_parent, value)
//! ```
//!
//! The table stays for the occurrences after the inlined ones, however few the sample has. Applies to an
//! element that can repeat, and neither is a root nor closes a cycle.

use crate::mapping::{Link, Mapping, PlaceId, Places};

pub(super) fn split(places: &Places, mapping: &mut Mapping, group: &[PlaceId], copies: u8) -> Option<()> {
    let applies = |&place: &PlaceId| {
        places[place].occurs.repeats() && !places.needs_rows(place) && !places[place].pins.storage
    };
    let counted = (1..=Link::COUNTED).contains(&usize::from(copies));
    (counted && group.iter().all(applies))
        .then(|| group.iter().for_each(|&place| mapping[place].copies = copies))
}

pub(super) fn merge(places: &Places, mapping: &mut Mapping, group: &[PlaceId]) -> Option<()> {
    let is_free = group.iter().all(|&place| !places[place].pins.storage);
    is_free.then(|| group.iter().for_each(|&place| mapping[place].copies = 0))
}
