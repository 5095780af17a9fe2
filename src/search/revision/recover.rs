//! Recovers the mapping of a deployed design from its layout.

use std::collections::BTreeMap;

use super::previous::{PreviousAdvice, locate};
use crate::mapping::{
    ColumnContent, ColumnId, Derivation, Layout, Mapping, Part, RelationId, Role, SchemaPathId, SchemaPaths,
    Scheme, Slot, Storage,
};
use crate::store::Design;
use crate::workload::{Query, Workload};
use crate::xml::Resolver;
use crate::{annotate, schema};

/// The mapping that produces the layout. A path without a slot stays in general storage, so that no row has to move.
pub fn recover(design: &Design, paths: &SchemaPaths, workload: &Workload) -> Mapping {
    let (layout, mut mapping) = (&design.layout, Mapping::hybrid(paths));
    let found = locate(layout, paths);
    let mut tables: BTreeMap<RelationId, Vec<SchemaPathId>> = BTreeMap::new();
    let mut in_side_table = vec![false; layout.slots.len()];
    for (number, slot) in layout.slots.iter().enumerate().filter(|(_, slot)| slot.role != Role::General) {
        let Some(path) = found[number] else { continue };
        if !found[..number].contains(&Some(path)) && slot.packed.is_none() {
            paths.children(path).for_each(|child| place_child(slot, child, paths, &mut mapping));
        }
        if slot.role == Role::Element {
            let inherits = !slot.is_head() && in_side_table[slot.parents[0].0 as usize];
            in_side_table[number] = read_columns(layout, slot, inherits, (paths, path), &mut mapping);
            tables.entry(slot.binding.relation).or_default().extend(slot.is_head().then_some(path));
        }
    }
    mapping.share_tables(tables.values().map(Vec::as_slice));
    for (relation, table) in layout.tables() {
        let Part::With(position) = table.part else { continue };
        let is_option =
            |slot: &Slot| slot.binding.relation == relation && slot.binding.position == Some(position);
        if let Some(option) = layout.slots.iter().position(is_option)
            && let Some(owner) = found[layout.slots[option].head.0 as usize]
        {
            mapping[owner].distribute_by = found[option];
        }
    }
    for view in &design.physical.views {
        let is_alike = |asked: &&Query| asked.parameters.is_empty() == view.keyed.is_none();
        let is_asked = workload.queries.iter().filter(is_alike).any(|asked| *asked.name == *view.query);
        mapping.views.extend(is_asked.then(|| view.query.clone()));
    }
    mapping
}

/// `mapping` plus the decisions in the folder's annotated schema, which also records fixed strategies and redundant
/// copies.
pub fn with_notes(previous: &PreviousAdvice, free: &SchemaPaths, mapping: &Mapping) -> Option<Mapping> {
    let file = previous.folder.join(schema::ANNOTATED_FILE);
    let loaded = schema::load(&[file], &[], &Resolver::new(vec![previous.folder.clone()])).ok()?;
    let mut noted = mapping.clone();
    annotate::read_notes(&loaded.notes, &|_| None, &mut free.clone(), &mut noted).ok()?;
    Some(noted)
}

fn place_child(parent: &Slot, child: SchemaPathId, paths: &SchemaPaths, mapping: &mut Mapping) {
    let edge = parent.edge(&paths[child].name);
    let inlined = edge.map_or(0, |edge| edge.inlined.len() as u8);
    let has_table = edge.is_some_and(|edge| edge.rest.is_some() && edge.rest != parent.general);
    let rest = if has_table { Storage::Table } else { Storage::Nodes };
    // The schema may have changed what can be inlined.
    (mapping[child].storage, mapping[child].copies) = match inlined {
        0 => (rest, 0),
        _ if paths.needs_rows(child) => (Storage::Table, 0),
        _ if paths[child].occurs.repeats() => (rest, inlined),
        _ => (Storage::Inline, 0),
    };
}

/// Reads the decisions about a slot's columns into `mapping`. Returns whether the columns are in the side table,
/// either by the slot's decision or because it `inherits` that from its parent.
fn read_columns(
    layout: &Layout,
    slot: &Slot,
    inherits: bool,
    (paths, path): (&SchemaPaths, SchemaPathId),
    mapping: &mut Mapping,
) -> bool {
    let (relation, decision) = (&layout[slot.binding.relation], &mut mapping[path]);
    let in_side =
        |column: ColumnId| relation.side_of(column).is_some_and(|(_, table)| table.part == Part::Vertical);
    let flag = slot.binding.presence.flag();
    let in_side_table = inherits
        || (!slot.is_head() && slot.binding.text.column().or(slot.packed).or(flag).is_some_and(in_side));
    decision.in_side_table |= in_side_table && !inherits;
    for (index, field) in paths[path].attributes.iter().enumerate().filter(|_| !in_side_table) {
        decision
            .side_attributes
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
    let content = (slot.binding.text.column().map(|column| (ColumnContent::Text, column)).into_iter())
        .chain(
            slot.attributes
                .iter()
                .map(|attribute| (ColumnContent::Attribute(attribute.name.clone()), attribute.column)),
        )
        .chain(derived.map(|derived| (ColumnContent::Derived(derived.derivation.clone()), derived.column)));
    for (content, column) in content {
        let is_searched =
            relation.tables.iter().flat_map(|table| &table.trigrams).any(|trigram| trigram.column == column);
        decision.trigrams.extend(is_searched.then(|| content.clone()));
        decision.compressed.extend(relation[column].is_compressed.then_some(content));
    }
    in_side_table
}
