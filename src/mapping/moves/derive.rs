//! Derive and compute.
//!
//! ```text
//! way(id)   tag(xml_parent, k, v)   <->   way(id, tag_name)   tag(xml_parent, k, v)
//! way(id)                           <->   way(id)   way_xml(xml_id, as_xml)
//! ```
//!
//! A derived column repeats what other rows hold: the first value on a route, a count, a total, or the whole
//! element as text. Applies to an element that has columns; for XML text, to one that cannot contain itself.

use crate::mapping::{Derivation, Mapping, PlaceId, Places};

pub(super) fn derive(
    places: &Places,
    mapping: &mut Mapping,
    group: &[PlaceId],
    derivation: &Derivation,
) -> Option<()> {
    let nests = |&place: &PlaceId| {
        places
            .subtree(place)
            .into_iter()
            .flat_map(|inner| &places[inner].links)
            .any(|link| link.place <= place)
    };
    let applies =
        have_columns(mapping, group) && (*derivation != Derivation::Xml || !group.iter().any(nests));
    applies.then(|| group.iter().for_each(|&place| _ = mapping[place].derived.insert(derivation.clone())))
}

pub(super) fn compute(
    places: &Places,
    mapping: &mut Mapping,
    group: &[PlaceId],
    derivation: &Derivation,
) -> Option<()> {
    let is_asked_for = *derivation == Derivation::Xml && group.iter().any(|&place| places[place].pins.xml);
    (have_columns(mapping, group) && !is_asked_for)
        .then(|| group.iter().for_each(|&place| _ = mapping[place].derived.remove(derivation)))
}

fn have_columns(mapping: &Mapping, group: &[PlaceId]) -> bool {
    group.iter().all(|&place| mapping[place].has_slot())
}
