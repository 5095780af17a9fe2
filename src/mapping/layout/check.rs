//! Validates a layout that was read from a file, so that other code can trust its references.

use crate::mapping::{ColumnId, Layout, Part, Relation, Role, Slot, SlotId};

impl Layout {
    /// Returns the first fault, if there is one.
    pub fn check(&self) -> Result<(), String> {
        let ensure = |holds: bool, what: &str| if holds { Ok(()) } else { Err(format!("{what} is wrong")) };
        let types = &self.schema.types;
        ensure(
            !types.is_empty()
                && types.iter().flat_map(|t| &t.children).all(|c| (c.type_id.0 as usize) < types.len()),
            "the schema",
        )?;
        let has_fixed = |index: usize, last: ColumnId| {
            self.relations.get(index).is_some_and(|r| r.columns.len() > last.index())
        };
        ensure(
            has_fixed(0, ColumnId::ROOT) && has_fixed(1, ColumnId::RANK),
            "the table of documents or of nodes",
        )?;
        ensure(self.slots.first().is_some_and(|slot| slot.role == Role::Document), "the first slot")?;
        for (index, relation) in self.relations.iter().enumerate() {
            ensure(self.is_sound_relation(relation), &format!("relation {index}"))?;
        }
        for copy in &self.copies {
            ensure(copy.copies.is_empty() && copy.engine == self.engine, "a copy")?;
            copy.check()?;
        }
        self.slot_ids().try_for_each(|id| {
            ensure(self.is_sound_slot(id, &self[id]), &format!("the slot {}", self[id].path))
        })
    }

    fn is_sound_relation(&self, relation: &Relation) -> bool {
        let is_slot = |slot: &SlotId| (slot.0 as usize) < self.slots.len();
        let is_sound = |table: &crate::mapping::Table| {
            let divider =
                if let Part::With(at) | Part::Without(at) = table.part { Some(at.0 as usize) } else { None };
            table.columns.first() == Some(&ColumnId::ID)
                && table.columns.iter().all(|column| column.index() < relation.columns.len())
                && table.trigrams.iter().all(|entry| table.columns.contains(&entry.column))
                && divider.is_none_or(|at| at < relation.positions.len())
        };
        relation.columns.len() >= ColumnId::FIRST_DATA.index()
            && relation
                .heads
                .iter()
                .chain(relation.columns.iter().flat_map(|column| &column.heads))
                .all(is_slot)
            && relation
                .positions
                .iter()
                .all(|position| position.offset.max(position.extent) < relation.usual.len())
            && relation.tables.first().is_some_and(|first| !first.is_side())
            && relation.side_tables().count() < crate::sql::Alias::STRIDE as usize
            && relation.tables.iter().all(is_sound)
    }

    fn is_sound_slot(&self, id: SlotId, slot: &Slot) -> bool {
        let Some(relation) = self.relations.get(slot.binding.relation.0 as usize) else { return false };
        let mut columns = slot
            .attributes
            .iter()
            .map(|attribute| attribute.column)
            .chain(slot.binding.text.column())
            .chain(slot.binding.presence.column())
            .chain(slot.packed)
            .chain(slot.derived.iter().map(|derived| derived.column));
        let rows = slot.edges.iter().filter_map(|edge| edge.rest).chain(slot.general);
        let get = |other: SlotId| self.slots.get(other.0 as usize);
        let is_inlined = |&child: &SlotId| {
            child > id
                && get(child).is_some_and(|c| !c.is_head() && c.binding.relation == slot.binding.relation)
        };
        (slot.type_id.0 as usize) < self.schema.types.len()
            && slot.attribute_rows.iter().all(|entry| entry.table < self[Self::NODES].tables.len())
            && slot.below.end as usize <= self.slots.len()
            && slot.parents.first().map_or(id == Self::DOCUMENT, |&parent| parent < id)
            && slot.parents.iter().chain([&slot.head]).all(|&other| get(other).is_some())
            && rows.map(get).all(|child| child.is_some_and(Slot::is_head))
            && slot.edges.iter().flat_map(|edge| &edge.inlined).all(is_inlined)
            && slot.binding.position.is_none_or(|position| {
                id != Self::DOCUMENT && (position.0 as usize) < relation.positions.len()
            })
            && columns.all(|column| column.index() < relation.columns.len())
    }
}
