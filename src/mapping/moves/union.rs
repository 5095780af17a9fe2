//! Union distribution and union factorisation, over the alternatives of a choice and over an option.
//!
//! ```text
//! dblp_item(xml_path, key)   <->   article(key)   book(key)
//! person(name, homepage)     <->   person_with_homepage(name, homepage)   person_without_homepage(name)
//! ```
//!
//! The first form applies to elements of different names that have rows. The second applies to an optional inlined
//! element, which includes an alternative of a choice. A table can be partitioned by only one such element.

use super::types::{give_table, is_one_kind, join_tables};
use crate::mapping::{Mapping, PlaceId, Places, Storage};

pub(super) fn distribute(places: &Places, mapping: &mut Mapping, group: &[PlaceId]) -> Option<()> {
    let mates = mapping.table_mates(places, *group.first()?);
    let applies = !is_one_kind(places, &mates)
        && mates.len() > group.len()
        && group.iter().all(|place| mates.contains(place));
    applies.then(|| give_table(places, mapping, group))?
}

pub(super) fn factorise(places: &Places, mapping: &mut Mapping, group: &[PlaceId]) -> Option<()> {
    (!is_one_kind(places, group)).then(|| join_tables(places, mapping, group))?
}

pub(super) fn distribute_option(places: &Places, mapping: &mut Mapping, option: PlaceId) -> Option<()> {
    let owner = mapping.owner(places, option);
    let is_free = |mate: &PlaceId| {
        mapping[*mate].distribute_by.is_none()
            && places[*mate].pins.table.is_none()
            && !places[*mate].pins.all
    };
    let applies = mapping[option].storage == Storage::Inline
        && !places[option].occurs.is_required()
        && mapping.table_mates(places, owner).iter().all(is_free);
    applies.then(|| mapping[owner].distribute_by = Some(option))
}

pub(super) fn factorise_option(places: &Places, mapping: &mut Mapping, option: PlaceId) -> Option<()> {
    let owner = places.lineage(option).find(|&above| mapping[above].distribute_by == Some(option))?;
    mapping[owner].distribute_by = None;
    Some(())
}
