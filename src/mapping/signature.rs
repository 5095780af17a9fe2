//! What a table holds, as text, so that tables of different layouts can be compared.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::{ColumnId, Layout, Part, Presence, RelationId, Role, SlotId, Table, Text};

impl Layout {
    /// Equal for two tables that have the same columns and, for the same documents with the same node numbers,
    /// the same rows. The tables' own names play no part. `table` must be one of [`Self::tables`].
    pub fn signature(&self, table: &Table) -> String {
        let Some((id, _)) = self.table(&table.name) else { return String::new() };
        let (relation, has) = (&self[id], |column| table.columns.contains(&column));
        let mut text = format!("{:?} {:?}", table.part, table.attribute);
        for column in table.columns.iter().map(|&column| &relation[column]) {
            _ = write!(text, " {:?} {} {}", column.name, column.value_type, column.not_null);
        }
        if has(ColumnId::POSITIONS) {
            _ = write!(text, " {:?}", relation.usual);
        }
        let lines: BTreeSet<String> = match id {
            Self::DOCUMENTS => BTreeSet::new(),
            Self::NODES => self.slot_ids().filter_map(|slot| self.loose_part(slot, table)).collect(),
            _ => self.slot_ids().filter_map(|slot| self.share(slot, id, table)).collect(),
        };
        lines.into_iter().fold(text, |text, line| text + "\n" + &line)
    }

    /// What the elements of a slot put into a table of their relation.
    fn share(&self, id: SlotId, relation: RelationId, table: &Table) -> Option<String> {
        let slot = Some(&self[id]).filter(|slot| slot.home.relation == relation)?;
        let (relation, has) = (&self[relation], |column| table.columns.contains(&column));
        // A typed column's spellings are in the main table, wherever the column is.
        let name = |column: ColumnId| {
            let is_spelled = has(ColumnId::SPELLINGS) && !relation[column].is_derived;
            (has(column) || is_spelled).then(|| (relation.spelling_key(column), relation[column].value_type))
        };
        let flag = if let Presence::Flag(column) = slot.home.presence { name(column) } else { None };
        let attributes = slot.attributes.iter().filter_map(|own| Some((&own.name, name(own.column)?)));
        let derived = slot.derived.iter().filter_map(|own| Some((&own.derivation, name(own.column)?)));
        let (text, attributes, derived): (_, Vec<_>, Vec<_>) =
            (slot.home.text.column().and_then(name), attributes.collect(), derived.collect());
        let is_divider =
            matches!(table.part, Part::With(at) | Part::Without(at) if Some(at) == slot.home.position);
        let place = match slot.home.position {
            None => format!(
                "{:?} {:?}",
                has(ColumnId::PATH).then_some(slot.code),
                has(ColumnId::PARENT).then(|| self.rows_above(id))
            ),
            Some(at) if has(ColumnId::POSITIONS) => format!("{:?} {is_divider}", relation.position(at)),
            Some(_) if text.is_none() && flag.is_none() && attributes.is_empty() && derived.is_empty() => {
                return None;
            }
            Some(_) => self.elements_of(slot.head),
        };
        Some(format!("{} {place} {text:?} {flag:?} {attributes:?} {derived:?}", self.elements_of(id)))
    }

    /// What they put into a table of nodes.
    fn loose_part(&self, id: SlotId, table: &Table) -> Option<String> {
        let (slot, nodes) = (&self[id], &self[Self::NODES]);
        let apart =
            slot.attribute_rows.iter().map(|own| (&own.name, nodes.tables[own.table].name == table.name));
        // Each attribute that has no column takes a rank, whichever table it goes to.
        let (apart, columns): (Vec<_>, Vec<_>) =
            (apart.collect(), slot.attributes.iter().map(|own| &own.name).collect());
        if table.part == Part::Attributes && !apart.iter().any(|(_, is_here)| *is_here) {
            return None;
        }
        let derived = slot.derived.iter().filter(|_| slot.role == Role::General);
        Some(format!(
            "{} {} {} {columns:?} {apart:?} {} {} {:?}",
            self.elements_of(id),
            slot.code,
            self.elements_of(slot.head),
            slot.home.text == Text::Nodes,
            slot.packed.is_some(),
            derived.map(|own| &own.derivation).collect::<Vec<_>>(),
        ))
    }

    /// The elements whose rows the parent keys of a head name.
    fn rows_above(&self, head: SlotId) -> Vec<String> {
        self[head].parents.iter().map(|&parent| self.elements_of(self[parent].head)).collect()
    }

    /// Which elements a slot takes: its way down, and each way that leads back to a slot on that.
    fn elements_of(&self, slot: SlotId) -> String {
        let recursions = self.way_to(slot).flat_map(|above| {
            let sources = self[above].parents.iter().skip(1).filter(move |&&source| source != above);
            sources.map(move |&source| format!(" {}<{}", self.steps_to(above), self.steps_to(source)))
        });
        self.steps_to(slot) + &recursions.collect::<String>()
    }

    fn steps_to(&self, slot: SlotId) -> String {
        let step = |slot: SlotId| {
            let parent = &self[*self[slot].parents.first()?];
            let Some(edge) = parent.edge(&self[slot].name) else { return Some("//*".into()) };
            let which = match edge.inlined.iter().position(|&own| own == slot) {
                _ if !edge.occurs.repeats() => String::new(),
                Some(index) => format!("[={index}]"),
                None => format!("[>={}]", edge.inlined.len()),
            };
            Some(format!("/{}{which}", self[slot].name))
        };
        let steps: Vec<String> = self.way_to(slot).filter_map(step).collect();
        steps.into_iter().rev().collect()
    }

    fn way_to(&self, slot: SlotId) -> impl Iterator<Item = SlotId> {
        std::iter::successors(Some(slot), |&slot| self[slot].parents.first().copied())
    }
}
