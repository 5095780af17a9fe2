//! Recovers the mapping of a deployed design from its layout.

use std::collections::BTreeMap;

use super::previous::{PreviousAdvice, locate};
use crate::mapping::{
    ColumnId, Derivation, Held, Layout, Mapping, Part, PlaceId, Places, RelationId, Role, Scheme, Slot,
    Storage,
};
use crate::sql::ddl::IndexKind;
use crate::store::Design;
use crate::workload::Workload;
use crate::xml::Resolver;
use crate::{annotate, schema};

/// The mapping that produces the layout. A path without a slot stays in general storage, so that no row has to move.
pub fn recover(design: &Design, places: &Places, workload: &Workload) -> Mapping {
    let (layout, mut mapping) = (&design.layout, Mapping::hybrid(places));
    let found = locate(layout, places);
    let mut tables: BTreeMap<RelationId, Vec<PlaceId>> = BTreeMap::new();
    let mut is_aside = vec![false; layout.slots.len()];
    for (number, slot) in layout.slots.iter().enumerate().filter(|(_, slot)| slot.role != Role::General) {
        let Some(place) = found[number] else { continue };
        if !found[..number].contains(&Some(place)) && slot.packed.is_none() {
            places.children(place).for_each(|child| place_child(slot, child, places, &mut mapping));
        }
        if slot.role == Role::Element {
            let inherits = !slot.is_head() && is_aside[slot.parents[0].0 as usize];
            is_aside[number] = read_columns(layout, slot, inherits, (places, place), &mut mapping);
            tables.entry(slot.home.relation).or_default().extend(slot.is_head().then_some(place));
        }
    }
    mapping.share_tables(tables.values().map(Vec::as_slice));
    for (relation, table) in layout.tables() {
        let Part::With(position) = table.part else { continue };
        let is_option = |slot: &Slot| slot.home.relation == relation && slot.home.position == Some(position);
        if let Some(option) = layout.slots.iter().position(is_option)
            && let Some(owner) = found[layout.slots[option].head.0 as usize]
        {
            mapping[owner].distribute_by = found[option];
        }
    }
    for index in &design.indexes {
        if let IndexKind::View { query, .. } = &index.kind {
            let is_asked =
                workload.queries.iter().any(|asked| *asked.name == **query && asked.parameters.is_empty());
            mapping.views.extend(is_asked.then(|| query.clone()));
        }
    }
    mapping
}

/// `mapping` plus the decisions in the folder's annotated schema, which also records fixed strategies and redundant
/// copies.
pub fn with_notes(previous: &PreviousAdvice, free: &Places, mapping: &Mapping) -> Option<Mapping> {
    let file = previous.folder.join(schema::ANNOTATED_FILE);
    let loaded = schema::load(&[file], &[], &Resolver::new(vec![previous.folder.clone()])).ok()?;
    let mut noted = mapping.clone();
    annotate::read_notes(&loaded.notes, &|_| None, &mut free.clone(), &mut noted).ok()?;
    Some(noted)
}

fn place_child(parent: &Slot, child: PlaceId, places: &Places, mapping: &mut Mapping) {
    let edge = parent.edge(&places[child].name);
    let inlined = edge.map_or(0, |edge| edge.inlined.len() as u8);
    let has_table = edge.is_some_and(|edge| edge.rest.is_some() && edge.rest != parent.general);
    let rest = if has_table { Storage::Table } else { Storage::Nodes };
    // The schema may have changed what can be inlined.
    (mapping[child].storage, mapping[child].copies) = match inlined {
        0 => (rest, 0),
        _ if places.needs_rows(child) => (Storage::Table, 0),
        _ if places[child].occurs.repeats() => (rest, inlined),
        _ => (Storage::Inline, 0),
    };
}

/// Reads the decisions about a slot's columns into `mapping`. Returns whether the columns are in the side table,
/// either by the slot's decision or because it `inherits` that from its parent.
fn read_columns(
    layout: &Layout,
    slot: &Slot,
    inherits: bool,
    (places, place): (&Places, PlaceId),
    mapping: &mut Mapping,
) -> bool {
    let (relation, decision) = (&layout[slot.home.relation], &mut mapping[place]);
    let in_side =
        |column: ColumnId| relation.side_of(column).is_some_and(|(_, table)| table.part == Part::Aside);
    let flag = slot.home.presence.flag();
    let is_aside = inherits
        || (!slot.is_head() && slot.home.text.column().or(slot.packed).or(flag).is_some_and(in_side));
    decision.aside |= is_aside && !inherits;
    for (index, field) in places[place].attributes.iter().enumerate().filter(|_| !is_aside) {
        decision
            .attributes_aside
            .extend(slot.attribute(&field.name).filter(|attribute| in_side(attribute.column)).map(|_| index));
    }
    if slot.packed.is_some() {
        (decision.packed, decision.scheme) = (true, Some(Scheme::Clob));
    }
    let derived = slot
        .derived
        .iter()
        .filter(|derived| derived.derivation != Derivation::Dewey && Some(derived.column) != slot.packed);
    decision.derived.extend(derived.clone().map(|derived| derived.derivation.clone()));
    let held = (slot.home.text.column().map(|column| (Held::Text, column)).into_iter())
        .chain(
            slot.attributes
                .iter()
                .map(|attribute| (Held::Attribute(attribute.name.clone()), attribute.column)),
        )
        .chain(derived.map(|derived| (Held::Derived(derived.derivation.clone()), derived.column)));
    for (held, column) in held {
        let is_searched =
            relation.tables.iter().flat_map(|table| &table.trigrams).any(|trigram| trigram.column == column);
        decision.trigrams.extend(is_searched.then(|| held.clone()));
        decision.compressed.extend(relation[column].is_compressed.then_some(held));
    }
    is_aside
}
