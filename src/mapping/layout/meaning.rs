//! Describes what each table's rows and columns hold, in terms that do not depend on the layout. If a column has the
//! same description in two layouts, a migration can copy its values unchanged.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::mapping::{
    ColumnId, Layout, Part, Presence, RelationId, Role, Slot, SlotId, StoredTable, Table, Text,
};

/// What a table holds.
#[derive(Debug, Clone)]
pub struct TableMeaning {
    /// Equal for tables that have a row for the same nodes.
    pub rows: String,
    pub columns: Vec<ColumnMeaning>,
}

#[derive(Debug, Clone)]
pub struct ColumnMeaning {
    /// Equal for columns of such tables that hold the same values, apart from their labels.
    pub values: String,
    pub labels: Labels,
}

/// The layout-specific labels in a column's values: path codes, or spelling keys. Columns with equal
/// [`ColumnMeaning::values`] list corresponding labels in the same order.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Labels {
    None,
    Codes(Vec<i64>),
    Keys(Vec<Arc<str>>),
}

impl Layout {
    /// In the order of [`Self::definitions`].
    pub fn meanings(&self) -> Vec<TableMeaning> {
        let mut described: FxHashMap<*const Self, Describer> = FxHashMap::default();
        let describe = |StoredTable { layout, relation, table }| {
            described
                .entry(std::ptr::from_ref(layout))
                .or_insert_with(|| Describer::new(layout))
                .table(relation, table)
        };
        self.stored_tables().map(describe).collect()
    }
}

struct Describer<'a> {
    layout: &'a Layout,
    /// For each slot, the steps from the root to it.
    paths: Vec<String>,
    /// For each slot, those steps and the cycles on the way. This identifies its elements in any document.
    identities: Vec<String>,
    /// The meanings of each relation's columns.
    columns: Vec<Vec<ColumnMeaning>>,
    /// The description of the node relation's rows.
    nodes: String,
}

impl<'a> Describer<'a> {
    fn new(layout: &'a Layout) -> Self {
        let (paths, identities, columns, nodes) = Default::default();
        let mut describer = Self { layout, paths, identities, columns, nodes };
        describer.identify();
        describer.columns =
            (0..layout.relations.len() as u32).map(|id| describer.columns(RelationId(id))).collect();
        describer.nodes = describer.nodes();
        describer
    }

    fn identify(&mut self) {
        let layout = self.layout;
        let steps: Vec<String> = layout.slot_ids().map(|id| step(layout, id)).collect();
        let above = |all: &[String], slot: &Slot| {
            slot.parents.first().map_or(String::new(), |parent| all[parent.0 as usize].clone())
        };
        for (slot, step) in layout.slots.iter().zip(&steps) {
            self.paths.push(above(&self.paths, slot) + step);
        }
        let path = |slot: SlotId| &self.paths[slot.0 as usize];
        let mut identities = Vec::new();
        for (id, step) in layout.slot_ids().zip(&steps) {
            let mut identity = above(&identities, &layout[id]) + step;
            if layout[id].role == Role::Element && layout[id].parents.len() > 1 {
                let tops = layout.descendants(id).filter(|&top| layout[top].role == Role::Element);
                let links =
                    tops.flat_map(|top| layout[top].parents.iter().skip(1).map(move |&from| (from, top)));
                let links = list(links.map(|(from, top)| format!("{}>{}", path(from), path(top))));
                _ = write!(identity, "<{}>", digest(&links));
            }
            identities.push(identity);
        }
        self.identities = identities;
    }

    fn of(&self, slot: SlotId) -> &str {
        &self.identities[slot.0 as usize]
    }

    fn slots_in(&self, relation: RelationId) -> impl Iterator<Item = (&str, &Slot)> {
        let all = self.identities.iter().map(String::as_str).zip(&self.layout.slots);
        all.filter(move |(_, slot)| slot.binding.relation == relation)
    }

    fn table(&self, id: RelationId, table: &Table) -> TableMeaning {
        let (layout, all) = (self.layout, &self.columns[id.0 as usize]);
        let columns: Vec<ColumnMeaning> =
            table.columns.iter().map(|column| all[column.index()].clone()).collect();
        let at = |position| {
            let there = self.slots_in(id).filter(|(_, slot)| slot.binding.position == Some(position));
            list(there.map(|(identity, _)| identity.into()))
        };
        let share = match table.part {
            Part::Whole | Part::Vertical => String::new(),
            Part::With(position) => format!("with {}", at(position)),
            Part::Without(position) => format!("without {}", at(position)),
            Part::Texts => {
                let data = table.columns.iter().filter(|&&column| column >= ColumnId::FIRST_DATA);
                format!("texts {}", list(data.map(|column| all[column.index()].values.clone())))
            }
            Part::Attributes => list(layout.slot_ids().flat_map(|slot| {
                let here = layout[slot]
                    .attribute_rows
                    .iter()
                    .filter(|entry| layout[id].tables[entry.table].name == table.name);
                here.map(move |entry| format!("{} {}", self.of(slot), entry.name))
            })),
        };
        let rows = match id {
            Layout::NODES => &self.nodes,
            _ => &list(layout[id].heads.iter().map(|&head| self.of(head).into())),
        };
        TableMeaning { rows: digest(&format!("{rows} {share}")), columns }
    }

    /// Describes the node relation's rows, which are all the nodes that have no column.
    fn nodes(&self) -> String {
        let layout = self.layout;
        let mut all = list(layout.slot_ids().map(|id| {
            let Slot { binding, attributes, attribute_rows, packed, .. } = &layout[id];
            let columns = list(attributes.iter().map(|entry| entry.name.to_string()));
            let as_rows = list(attribute_rows.iter().map(|entry| entry.name.to_string()));
            format!(
                "{} {} {} {columns} {as_rows}",
                self.of(id),
                matches!(binding.text, Text::Column(_)),
                packed.is_some()
            )
        }));
        // The attribute tables share each element's ranks, so they must all be refilled together.
        if layout[Layout::NODES].tables.len() > 1 {
            all.extend(self.columns[Layout::NODES.0 as usize].iter().map(|column| &*column.values));
        }
        digest(&all)
    }

    fn columns(&self, id: RelationId) -> Vec<ColumnMeaning> {
        let (layout, relation) = (self.layout, &self.layout[id]);
        let mut uses = vec![Vec::new(); relation.columns.len()];
        let mut note = |column: ColumnId, what: String| uses[column.index()].push(what);
        let mut codes = Vec::new();
        if id == Layout::NODES {
            for slot in layout.slot_ids() {
                note(ColumnId::PARENT, format!("{} in {}", self.of(slot), self.of(layout[slot].head)));
                codes.push((self.of(slot), layout[slot].code));
                let labels = layout[slot].derived.iter().filter(|_| layout[slot].role == Role::General);
                labels.for_each(|entry| {
                    note(entry.column, format!("{} {:?}", self.of(slot), entry.derivation))
                });
            }
        }
        for (identity, slot) in self.slots_in(id).filter(|(_, slot)| slot.role != Role::General) {
            match slot.binding.position.map(|position| relation.position(position)) {
                Some(at) => note(ColumnId::POSITIONS, format!("{identity} {} {}", at.offset, at.extent)),
                None => {
                    codes.push((identity, slot.code));
                    for &parent in &slot.parents {
                        note(ColumnId::PARENT, format!("{identity} in {}", self.of(layout[parent].head)));
                    }
                }
            }
            slot.binding
                .text
                .column()
                .into_iter()
                .for_each(|column| note(column, format!("{identity} text")));
            if let Presence::Flag(column) = slot.binding.presence {
                note(column, format!("{identity} exists"));
            }
            slot.attributes
                .iter()
                .for_each(|entry| note(entry.column, format!("{identity} @{}", entry.name)));
            slot.derived
                .iter()
                .for_each(|entry| note(entry.column, format!("{identity} {:?}", entry.derivation)));
        }
        note(ColumnId::LAST, relation.is_leaf.to_string());
        note(ColumnId::POSITIONS, format!("{:?}", relation.usual));
        codes.sort_unstable();
        codes.iter().for_each(|(identity, _)| note(ColumnId::PATH, identity.to_string()));

        let describe = |(index, uses): (usize, Vec<String>)| {
            let column = &relation.columns[index];
            let is_fixed = index < ColumnId::FIRST_DATA.index() || uses.is_empty();
            let mut values = format!(
                "{} {:?} {} {}",
                if is_fixed { &*column.name } else { "" },
                column.value_type,
                column.is_compressed,
                list(uses)
            );
            // Stored fingerprints are made of these, so the columns of formats 1 and 2 add nothing.
            values.extend((!column.numerals.is_plain()).then(|| format!(" {:?}", column.numerals)));
            values.extend(column.is_nillable.then_some(" nillable"));
            values.extend((layout.exact_values && column.value_type.is_temporal()).then_some(" exact"));
            ColumnMeaning { values: digest(&values), labels: Labels::None }
        };
        let mut meanings: Vec<ColumnMeaning> = uses.into_iter().enumerate().map(describe).collect();
        let is_spelled = |&column: &ColumnId| relation[column].has_spellings();
        let sources = self.slots_in(id).flat_map(|(_, slot)| {
            slot.attributes.iter().map(|entry| entry.column).chain(slot.binding.text.column())
        });
        let mut keys: Vec<(String, Arc<str>)> = sources
            .filter(is_spelled)
            .map(|column| (meanings[column.index()].values.clone(), relation.spelling_key(column)))
            .collect();
        keys.sort_unstable();
        keys.dedup();
        let (spelled, keys): (Vec<_>, _) = keys.into_iter().unzip();
        meanings[ColumnId::SPELLINGS.index()] = ColumnMeaning {
            values: digest(&format!("spellings {}", list(spelled))),
            labels: Labels::Keys(keys),
        };
        meanings[ColumnId::PATH.index()].labels =
            Labels::Codes(codes.iter().map(|(_, code)| *code).collect());
        meanings
    }
}

/// Describes which of its parent's children a slot stores.
fn step(layout: &Layout, id: SlotId) -> String {
    let slot = &layout[id];
    let Some(parent) = slot.parents.first().map(|&parent| &layout[parent]) else { return "/".into() };
    let Some(edge) = parent.edge(&slot.name).filter(|_| slot.role == Role::Element) else {
        let named = parent.edges.iter().map(|edge| match edge.rest == parent.general {
            true => format!("{}[..{}]", edge.name, edge.inlined.len()),
            false => edge.name.to_string(),
        });
        return format!("/* but {}", digest(&list(named)));
    };
    match edge.inlined.iter().position(|&inlined| inlined == id) {
        Some(index) if edge.occurs.repeats() => format!("/{}[{index}]", slot.name),
        None if !edge.inlined.is_empty() => format!("/{}[{}..]", slot.name, edge.inlined.len()),
        _ => format!("/{}", slot.name),
    }
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<String> = items.into_iter().collect();
    items.sort_unstable();
    format!("{items:?}")
}

/// A 128-bit digest of `text`, in hexadecimal. It is the same on every machine and in every release.
pub fn digest(text: &str) -> String {
    use sha2::{Digest, Sha256};
    Sha256::digest(text)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}
