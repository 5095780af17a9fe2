//! Generalise and specialise.
//!
//! ```text
//! sub(xml_parent, value)   sup(xml_parent, value)   <->   xml_node(xml_parent, kind, name, value)
//! ```
//!
//! Each rare element costs a table, and a look-up in it whenever an ancestor is rebuilt. Applies to an element that has
//! rows, if neither it nor a descendant is annotated.

use crate::mapping::{Mapping, PlaceId, Places, Storage};

pub(super) fn generalise(places: &Places, mapping: &mut Mapping, group: &[PlaceId]) -> Option<()> {
    let is_free =
        |&place: &PlaceId| places.subtree(place).into_iter().all(|inner| !places[inner].is_annotated());
    group.iter().all(is_free).then(|| change(mapping, group, Storage::Table, Storage::Nodes))?
}

pub(super) fn specialise(places: &Places, mapping: &mut Mapping, group: &[PlaceId]) -> Option<()> {
    let is_free = group.iter().all(|&place| !places[place].pins.storage);
    is_free.then(|| change(mapping, group, Storage::Nodes, Storage::Table))?
}

fn change(mapping: &mut Mapping, group: &[PlaceId], from: Storage, to: Storage) -> Option<()> {
    let applies = group.iter().all(|&place| mapping[place].storage == from);
    applies.then(|| group.iter().for_each(|&place| mapping[place].storage = to))
}
