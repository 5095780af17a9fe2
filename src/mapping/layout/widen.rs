//! Adapts a layout to a wider schema, keeping every table, column and path code.
//!
//! New elements and attributes, further occurrences and new text go to general storage, which moves no row.
//! What is no longer required loses `NOT NULL`, and gets a `has_…` column if nothing else shows it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::mapping::build::close_cycles;
use crate::mapping::namer::Phrase;
use crate::mapping::{Column, ColumnId, Layout, Namer, Presence, Role, Slot, SlotId};
use crate::schema::{Schema, ValueType};

impl Layout {
    /// `schema` must have the layout's types under the same ids, and admit all that they did.
    pub fn widened(&self, schema: &Arc<Schema>) -> Self {
        let mut layout = self.widened_alone(schema);
        for copy in &self.copies {
            let copy = layout.unshare_changed_tables(copy.widened_alone(schema));
            layout.copies.push(copy);
        }
        layout
    }

    /// Renames the tables that `copy` shared with this layout, but whose contents now differ.
    fn unshare_changed_tables(&self, mut copy: Self) -> Self {
        let mut namer = Namer::for_tables();
        for version in self.versions().chain([&copy]) {
            let names = version.tables().map(|(_, table)| &table.name);
            names
                .chain(version.path_tables.iter().map(|table| &table.name))
                .for_each(|name| _ = namer.reserve(name));
        }
        let known: FxHashMap<_, _> =
            self.stored_tables().map(|stored| &stored.table.name).zip(self.signatures()).collect();
        let signatures = copy.tables().map(|(_, table)| &table.name).zip(copy.signatures());
        let differing =
            signatures.filter(|(name, signature)| known.get(name).is_some_and(|other| other != signature));
        let differing: Vec<Arc<str>> = differing.map(|(name, _)| name.clone()).collect();
        for relation in &mut copy.relations {
            for table in relation.tables.iter_mut().filter(|table| differing.contains(&table.name)) {
                table.name = namer.name([vec![&*table.name, "apart", &(self.copies.len() + 2).to_string()]]);
                // The trigram indexes stay with the table that keeps the name.
                table.trigrams.clear();
            }
            relation.name = relation.tables[0].name.clone();
        }
        copy
    }

    fn widened_alone(&self, schema: &Arc<Schema>) -> Self {
        let mut layout =
            Self { schema: schema.clone(), reach: Arc::default(), copies: Vec::new(), ..self.clone() };
        self.slot_ids().filter(|&id| self[id].role != Role::General).for_each(|id| layout.admit(id));
        layout.renew_presence(self);
        layout.restore_preorder();
        layout
    }

    /// Makes a slot accept all that its type admits. If it needs a new general slot, that is appended to the layout.
    fn admit(&mut self, id: SlotId) {
        let (schema, next) = (self.schema.clone(), SlotId(self.slots.len() as u32));
        let slot = &mut self.slots[id.0 as usize];
        let (element, general) = (&schema[slot.type_id], slot.general.unwrap_or(next));
        let mut is_open = element.any_child.is_some() || element.children.len() > slot.edges.len();
        for edge in &mut slot.edges {
            edge.occurs = element.child(&edge.name).map_or(edge.occurs, |child| child.occurs);
            if edge.occurs.repeats() && edge.rest.is_none() {
                (edge.rest, is_open) = (Some(general), true);
            }
        }
        for attribute in &mut slot.attributes {
            attribute.required &=
                element.attribute(&attribute.name).is_some_and(|attribute| attribute.required);
        }
        if is_open && slot.general.is_none() {
            slot.general = Some(next);
            let made = slot.general_child(id, next);
            self.slots.push(made);
            self.relations[Self::NODES.0 as usize].heads.push(next);
        }
    }

    /// Recomputes how each element's presence is shown, keeping the flag columns of `old`.
    fn renew_presence(&mut self, old: &Self) {
        let mut flags = FxHashMap::default();
        for id in old.slot_ids().filter(|&id| old[id].role == Role::Element) {
            let Slot { binding, attributes, packed, name, parents, head, .. } = self[id].clone();
            let above = &self[parents[0]];
            let is_required = above
                .edge(&name)
                .is_some_and(|edge| edge.occurs.is_required() && edge.inlined.first() == Some(&id));
            let is_certain =
                binding.position.is_none() || (is_required && above.binding.presence == Presence::Implied);
            let content = binding.text.column().or(packed);
            let witness = content
                .or(attributes.iter().find(|attribute| attribute.required).map(|attribute| attribute.column));
            let presence = match (witness, binding.presence) {
                _ if is_certain => Presence::Implied,
                (Some(column), _) => Presence::Value(column),
                _ if is_required => above.binding.presence,
                (_, Presence::Flag(_)) if binding.presence != old[parents[0]].binding.presence => {
                    binding.presence
                }
                _ => {
                    let flag = *flags
                        .entry((binding.relation, binding.position))
                        .or_insert_with(|| self.add_flag(id));
                    self.relations[binding.relation.0 as usize].columns[flag.index()].heads.push(head);
                    Presence::Flag(flag)
                }
            };
            self.slots[id.0 as usize].binding.presence = presence;
            let columns = &mut self.relations[binding.relation.0 as usize].columns;
            let of_attributes = attributes.iter().map(|attribute| (attribute.column, attribute.required));
            for (column, is_required) in of_attributes.chain(content.map(|column| (column, true))) {
                columns[column.index()].not_null &= is_certain && is_required;
            }
        }
    }

    fn add_flag(&mut self, slot: SlotId) -> ColumnId {
        let lineage = std::iter::successors(Some(&self[slot]), |slot| Some(&self[*slot.parents.first()?]));
        let mut words: Vec<&str> =
            lineage.take_while(|slot| !slot.is_head()).map(|slot| &*slot.name.local).collect();
        words.reverse();
        let mut namer = Namer::default();
        self.relation_of(slot).columns.iter().for_each(|column| _ = namer.reserve(&column.name));
        let phrase = Phrase { before: Some("has"), steps: words, after: Vec::new() };
        let name = namer.phrase(&phrase).unwrap_or_else(|| namer.numbered_phrase(&phrase));
        let relation = self[slot].binding.relation;
        let relation = &mut self.relations[relation.0 as usize];
        let id = ColumnId(relation.columns.len() as u32);
        relation.columns.push(Column::new(name, ValueType::Boolean));
        relation.tables.iter_mut().filter(|table| !table.is_side()).for_each(|table| table.columns.push(id));
        id
    }

    /// Moves the new general slots to the ends of their parents' ranges.
    fn restore_preorder(&mut self) {
        let mut children = vec![Vec::new(); self.slots.len()];
        self.slot_ids().skip(1).for_each(|id| children[self[id].parents[0].0 as usize].push(id));
        let (mut numbers, mut pending, mut next) =
            (vec![Self::DOCUMENT; self.slots.len()], vec![Self::DOCUMENT], 0);
        while let Some(id) = pending.pop() {
            (numbers[id.0 as usize], next) = (SlotId(next), next + 1);
            pending.extend(children[id.0 as usize].iter().rev());
        }
        let mut slots: Vec<(SlotId, Slot)> =
            numbers.iter().copied().zip(std::mem::take(&mut self.slots)).collect();
        slots.sort_by_key(|(id, _)| *id);
        let renumber = |id: &mut SlotId| *id = numbers[id.0 as usize];
        for (id, mut slot) in slots {
            let edges = slot.edges.iter_mut().flat_map(|edge| edge.inlined.iter_mut().chain(&mut edge.rest));
            slot.parents
                .iter_mut()
                .chain([&mut slot.head])
                .chain(&mut slot.general)
                .chain(edges)
                .for_each(renumber);
            slot.below = id.0 + 1..id.0 + 1;
            self.slots.push(slot);
        }
        for id in (1..self.slots.len()).rev() {
            let (end, parent) = (self.slots[id].below.end, self.slots[id].parents[0]);
            let below = &mut self.slots[parent.0 as usize].below;
            below.end = below.end.max(end);
        }
        close_cycles(&mut self.slots);
        for relation in &mut self.relations {
            for heads in
                relation.columns.iter_mut().map(|column| &mut column.heads).chain([&mut relation.heads])
            {
                heads.iter_mut().for_each(renumber);
                heads.sort_unstable();
            }
        }
    }
}
