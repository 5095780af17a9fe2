//! Gives a new layout the deployed layout's names, path codes and positions, wherever both store the same thing.
//!
//! These all depend on the order of the schema paths and on counts in the sample. Without this step they would change
//! even in tables that no decision touches.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::previous::locate;
use crate::mapping::{
    ColumnId, Layout, Mapping, Namer, Part, PositionId, Relation, RelationId, Role, SchemaPathId,
    SchemaPaths, Slot, Table,
};
use crate::search::advice::unnamed;
use crate::sql::ddl::Index;

/// Identifies a slot across layouts. The text distinguishes the inlined occurrences of one schema path.
type Key = (SchemaPathId, Arc<str>);

#[derive(Clone)]
pub struct Names {
    /// For each version of the deployed layout, the position of each slot in it.
    slots: Vec<BTreeMap<Key, usize>>,
    codes: BTreeMap<Key, i64>,
    taken_codes: BTreeSet<i64>,
}

impl Names {
    pub fn new(old: &Layout, paths: &SchemaPaths) -> Self {
        let mut names = Self { slots: Vec::new(), codes: BTreeMap::new(), taken_codes: BTreeSet::new() };
        for layout in old.versions() {
            let (slots, mut numbers) =
                (layout.slots.iter().zip(locate(layout, paths)).enumerate(), BTreeMap::new());
            for (number, (slot, path)) in slots.filter(|(_, (slot, _))| slot.role != Role::General) {
                let is_first = names.taken_codes.insert(slot.code);
                let Some(key) = path.map(|path| (path, slot.path.clone())) else { continue };
                if is_first {
                    names.codes.entry(key.clone()).or_insert(slot.code);
                }
                numbers.insert(key, number);
            }
            names.slots.push(numbers);
        }
        names
    }

    /// The layout of `mapping`, with the names and codes of `old`.
    pub fn layout(&self, old: &Layout, paths: &SchemaPaths, mapping: &Mapping) -> Layout {
        let mut layout = Layout::renamed(paths, mapping, old.engine, &|version, paths, layout| {
            // A new copy takes the primary layout's names, so that the two can share tables.
            let (version, old) = old.version(version).map_or((0, old), |deployed| (version, deployed));
            Version { old, slots: &self.slots[version] }.rename(paths, layout);
        });
        self.recode(&mut layout);
        layout.copies.iter_mut().for_each(|copy| self.recode(copy));
        layout
    }

    /// A deployed slot keeps its path code. A new slot keeps its code if that is free, and otherwise gets one above
    /// all deployed codes.
    fn recode(&self, layout: &mut Layout) {
        let highest = self.taken_codes.last().copied().unwrap_or(0);
        for number in 0..layout.slots.len() {
            let slot = &layout.slots[number];
            layout.slots[number].code = match self.codes.get(&(slot.schema_path, slot.path.clone())) {
                _ if slot.role == Role::General => -1 - layout[slot.parents[0]].code,
                Some(&code) => code,
                None if slot.code < highest && !self.taken_codes.contains(&slot.code) => slot.code,
                None => slot.code + highest + 1,
            };
        }
    }
}

/// One version of the deployed layout.
struct Version<'a> {
    old: &'a Layout,
    slots: &'a BTreeMap<Key, usize>,
}

impl Version<'_> {
    fn rename(&self, paths: &SchemaPaths, layout: &mut Layout) {
        let old = self.old;
        let pairs = self.pair_relations(layout);
        for (&new, &before) in &pairs {
            let slots = layout.slots.iter().filter(|slot| slot.binding.relation == new);
            let slots: Vec<(&Slot, &Slot)> = slots
                .filter_map(|slot| {
                    Some((
                        slot,
                        self.counterpart(slot).filter(|deployed| deployed.binding.relation == before)?,
                    ))
                })
                .collect();
            let relation = &mut layout.relations[new.0 as usize];
            rename_columns(relation, &old[before], &slots, paths);
            renumber_positions(relation, &old[before], &slots);
        }
        rename_trigrams(old, layout, &pairs);
        rename_tables(old, layout, &pairs, paths);
    }

    fn counterpart(&self, slot: &Slot) -> Option<&Slot> {
        let number =
            self.slots.get(&(slot.schema_path, slot.path.clone())).filter(|_| slot.role == Role::Element)?;
        Some(&self.old.slots[*number])
    }

    /// Pairs each new relation with the deployed one that shares most rows with it. The two must hold elements of the
    /// same names, or share most of their head slots.
    fn pair_relations(&self, layout: &Layout) -> BTreeMap<RelationId, RelationId> {
        let old = self.old;
        let mut shared: BTreeMap<(RelationId, RelationId), (u64, usize)> = BTreeMap::new();
        for slot in layout.slots.iter().filter(|slot| slot.is_head()) {
            if let Some(before) = self.counterpart(slot).filter(|deployed| deployed.is_head()) {
                let (rows, heads) =
                    shared.entry((slot.binding.relation, before.binding.relation)).or_default();
                (*rows, *heads) = (*rows + slot.count as u64, *heads + 1);
            }
        }
        let mut by_overlap: Vec<_> = shared.into_iter().collect();
        by_overlap.sort_by_key(|(_, overlap)| Reverse(*overlap));
        let elements = |layout: &Layout, id: RelationId| -> BTreeSet<_> {
            layout[id].heads.iter().map(|&head| layout[head].name.clone()).collect()
        };
        let mut pairs = BTreeMap::new();
        for ((new, before), (_, heads)) in by_overlap {
            let is_most = heads * 2 > layout[new].heads.len().max(old[before].heads.len());
            let is_free = !pairs.contains_key(&new) && pairs.values().all(|taken| *taken != before);
            if is_free && (is_most || elements(layout, new) == elements(old, before)) {
                pairs.insert(new, before);
            }
        }
        pairs
    }
}

/// Names `indexes`. Those that are deployed keep their names and their clustering.
pub fn name_indexes(deployed: &[Index], layout: &Layout, indexes: Vec<Index>) -> Vec<Index> {
    let mut named = layout.name_indexes(indexes.clone());
    let mut namer = Namer::default();
    layout.stored_tables().for_each(|stored| _ = namer.reserve(&stored.table.name));
    layout.all_path_tables().for_each(|(_, table)| _ = namer.reserve(&table.name));
    let mut is_settled: Vec<bool> =
        indexes.iter().map(|index| !index.name.is_empty() && namer.reserve(&index.name)).collect();
    for (index, is_settled) in named.iter_mut().zip(&mut is_settled).filter(|(_, is_settled)| !**is_settled) {
        let is_same = |known: &&Index| unnamed(known) == unnamed(index);
        if let Some(known) = deployed.iter().find(is_same).filter(|known| namer.reserve(&known.name)) {
            (*index, *is_settled) = (known.clone(), true);
        }
    }
    for (index, _) in named.iter_mut().zip(is_settled).filter(|(_, is_settled)| !is_settled) {
        index.name = namer.plain_name(&[&index.name]);
    }
    named
}

/// Gives columns their deployed names, except where the user has chosen a name. `slots` pairs each slot of the
/// relation with its deployed counterpart.
fn rename_columns(relation: &mut Relation, before: &Relation, slots: &[(&Slot, &Slot)], paths: &SchemaPaths) {
    let mut old_columns: BTreeMap<ColumnId, ColumnId> = BTreeMap::new();
    for (slot, old) in slots {
        let flag = |slot: &Slot| slot.binding.presence.flag();
        let attributes = slot
            .attributes
            .iter()
            .filter_map(|attribute| Some((attribute.column, old.attribute(&attribute.name)?.column)));
        let derived = slot.derived.iter().filter_map(|derived| {
            Some((
                derived.column,
                old.derived.iter().find(|known| known.derivation == derived.derivation)?.column,
            ))
        });
        let direct = [slot.binding.text.column().zip(old.binding.text.column()), flag(slot).zip(flag(old))];
        direct
            .into_iter()
            .flatten()
            .chain(attributes)
            .chain(derived)
            .for_each(|(new, old)| _ = old_columns.entry(new).or_insert(old));
    }
    let given: BTreeSet<&str> = (paths.elements().map(|path| &paths[path]))
        .flat_map(|path| {
            path.attributes.iter().chain(&path.text).map(|field| &field.column).chain([&path.pins.column])
        })
        .filter_map(Option::as_deref)
        .collect();
    let (mut namer, mut unsettled) = (Namer::default(), Vec::new());
    let (fixed, free): (Vec<ColumnId>, Vec<ColumnId>) = (0..relation.columns.len() as u32)
        .map(ColumnId)
        .partition(|&id| relation[id].name.starts_with("xml_") || given.contains(&*relation[id].name));
    fixed.into_iter().for_each(|id| _ = namer.reserve(&relation[id].name));
    for id in free {
        match old_columns.get(&id).map(|&old| &before[old].name).filter(|name| namer.reserve(name)) {
            Some(name) => relation.columns[id.index()].name = name.clone(),
            None => unsettled.push(id),
        }
    }
    unsettled.retain(|&id| !namer.reserve(&relation[id].name));
    for id in unsettled {
        relation.columns[id.index()].name = namer.name([vec![&*relation[id].name]]);
    }
}

/// Keeps the deployed positions. `xml_positions` is encoded relative to a typical row, and which row is typical
/// depends on the sample.
fn renumber_positions(relation: &mut Relation, before: &Relation, slots: &[(&Slot, &Slot)]) {
    let pairs: BTreeSet<(PositionId, PositionId)> =
        slots.iter().filter_map(|(slot, old)| slot.binding.position.zip(old.binding.position)).collect();
    let (new, old): (BTreeSet<PositionId>, BTreeSet<PositionId>) = pairs.iter().copied().unzip();
    let counts = [pairs.len(), new.len(), old.len(), before.positions.len()];
    if counts.iter().all(|&count| count == relation.positions.len()) {
        relation.positions = pairs.iter().map(|&(_, old)| before.position(old).clone()).collect();
        relation.usual = before.usual.clone();
    }
}

/// Gives trigram indexes their deployed names. The columns must have theirs already.
fn rename_trigrams(old: &Layout, layout: &mut Layout, pairs: &BTreeMap<RelationId, RelationId>) {
    if layout.tables().all(|(_, table)| table.trigrams.is_empty()) {
        return;
    }
    let mut namer = Namer::default();
    for (_, table) in layout.tables() {
        namer.reserve(&table.name);
        table.trigrams.iter().for_each(|index| _ = namer.reserve(&index.name));
    }
    layout.path_tables.iter().for_each(|table| _ = namer.reserve(&table.name));
    for (new, before) in pairs.iter().map(|(new, &before)| (new.0 as usize, &old[before])) {
        let relation = &mut layout.relations[new];
        for number in 0..relation.tables.len() {
            let wanted = role(relation, &relation.tables[number]);
            let Some(table) = before.tables.iter().find(|table| role(before, table) == wanted) else {
                continue;
            };
            for index in &mut relation.tables[number].trigrams {
                let column = &relation.columns[index.column.index()].name;
                let deployed = table.trigrams.iter().find(|known| before[known.column].name == *column);
                if let Some(deployed) = deployed.filter(|deployed| namer.reserve(&deployed.name)) {
                    index.name = deployed.name.clone();
                }
            }
        }
    }
}

fn rename_tables(
    old: &Layout,
    layout: &mut Layout,
    pairs: &BTreeMap<RelationId, RelationId>,
    paths: &SchemaPaths,
) {
    let (mut namer, mut unsettled) = (Namer::for_tables(), Vec::new());
    let is_given = |relation: &Relation| {
        relation.heads.iter().any(|&head| {
            layout.slots[head.0 as usize].role != Role::Element
                || paths[layout.slots[head.0 as usize].schema_path].pins.table.is_some()
        })
    };
    let is_fixed: Vec<bool> = (0..)
        .zip(&layout.relations)
        .map(|(id, relation)| id <= Layout::NODES.0 || is_given(relation))
        .collect();
    let fixed = layout.relations.iter().zip(&is_fixed).filter(|(_, is_fixed)| **is_fixed);
    fixed.flat_map(|(relation, _)| &relation.tables).for_each(|table| _ = namer.reserve(&table.name));
    let trigrams =
        layout.relations.iter().flat_map(|relation| &relation.tables).flat_map(|table| &table.trigrams);
    let others =
        trigrams.map(|trigram| &trigram.name).chain(layout.path_tables.iter().map(|table| &table.name));
    others.for_each(|name| _ = namer.reserve(name));
    for (id, relation) in (0..).zip(&mut layout.relations).filter(|(id, _)| !is_fixed[*id as usize]) {
        let before = pairs.get(&RelationId(id)).map(|&before| &old[before]);
        for number in 0..relation.tables.len() {
            let wanted = role(relation, &relation.tables[number]);
            let same = before.and_then(|before| {
                Some((before, before.tables.iter().find(|table| role(before, table) == wanted)?))
            });
            match same.filter(|(_, table)| namer.reserve(&table.name)) {
                Some((before, table)) => adopt_table(relation, number, before, table),
                None => unsettled.push((id as usize, number)),
            }
        }
    }
    unsettled.retain(|&(id, number)| !namer.reserve(&layout.relations[id].tables[number].name));
    for (id, number) in unsettled {
        let (relation, name) = (&layout.relations[id], &*layout.relations[id].tables[number].name);
        let parent = &layout[layout[relation.heads[0]].parents[0]].name.local;
        layout.relations[id].tables[number].name = namer.name([vec![parent, name]]);
    }
    for (id, relation) in (0..).zip(&mut layout.relations).filter(|(id, _)| !is_fixed[*id as usize]) {
        let whole = relation.tables.iter().find(|table| table.part == Part::Whole).map(|table| &table.name);
        let stem = pairs.get(&RelationId(id)).map(|&before| &old[before].name);
        relation.name = whole.or(stem).unwrap_or(&relation.name).clone();
    }
}

/// Identifies a table within its relation: its part, the element that divides the rows if any, and whether it is a
/// side table of derived columns.
fn role(relation: &Relation, table: &Table) -> (std::mem::Discriminant<Part>, Option<usize>, bool) {
    let divider = match table.part {
        Part::With(position) | Part::Without(position) => Some(relation.position(position).offset),
        _ => None,
    };
    let is_copy = table.is_side() && table.columns.iter().any(|&column| relation[column].is_derived);
    (std::mem::discriminant(&table.part), divider, is_copy)
}

/// Gives a table the name of `old`, and its column order if both have the same columns.
fn adopt_table(relation: &mut Relation, number: usize, before: &Relation, old: &Table) {
    let Relation { columns, tables, .. } = relation;
    let position =
        |id: &ColumnId| old.columns.iter().position(|&known| before[known].name == columns[id.index()].name);
    let table = &mut tables[number];
    table.name = old.name.clone();
    if table.columns.len() == old.columns.len() && table.columns.iter().all(|id| position(id).is_some()) {
        table.columns.sort_by_key(position);
    }
}
