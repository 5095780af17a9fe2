//! Type split and type merge.
//!
//! ```text
//! author(xml_path, value)   <->   article_author(value)   book_author(value)
//! ```
//!
//! Applies to places of one kind of element that have rows.

use crate::mapping::{Mapping, PlaceId, Places, Storage};

pub(super) fn split(places: &Places, mapping: &mut Mapping, group: &[PlaceId]) -> Option<()> {
    let first = *group.first()?;
    let stays_behind = |other: &PlaceId| !group.contains(other) && places.kind(*other) == places.kind(first);
    let applies = is_one_kind(places, group) && mapping.table_mates(places, first).iter().any(stays_behind);
    applies.then(|| give_table(places, mapping, group))?
}

pub(super) fn merge(places: &Places, mapping: &mut Mapping, group: &[PlaceId]) -> Option<()> {
    is_one_kind(places, group).then(|| join_tables(places, mapping, group))?
}

pub(super) fn is_one_kind(places: &Places, group: &[PlaceId]) -> bool {
    group.windows(2).all(|pair| places.kind(pair[0]) == places.kind(pair[1]))
}

/// Merges the tables of the paths in `group` into one.
pub(super) fn join_tables(places: &Places, mapping: &mut Mapping, group: &[PlaceId]) -> Option<()> {
    let mut tables: Vec<u32> = group.iter().map(|&place| mapping[place].table).collect();
    tables.sort_unstable();
    tables.dedup();
    let all: Vec<PlaceId> =
        places.elements().filter(|&place| tables.contains(&mapping[place].table)).collect();
    (tables.len() > 1
        && have_free_tables(places, mapping, group)
        && all.iter().all(|&place| is_free(places, place)))
    .then(|| mapping.share_table(&all))
}

pub(super) fn give_table(places: &Places, mapping: &mut Mapping, group: &[PlaceId]) -> Option<()> {
    have_free_tables(places, mapping, group).then(|| mapping.share_table(group))
}

fn have_free_tables(places: &Places, mapping: &Mapping, group: &[PlaceId]) -> bool {
    group.iter().all(|&place| mapping[place].storage == Storage::Table && is_free(places, place))
}

fn is_free(places: &Places, place: PlaceId) -> bool {
    places[place].pins.table.is_none() && !places[place].pins.all
}
