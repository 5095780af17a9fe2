//! A mapping: one decision for each place.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Derivation, Field, Numbering, Place, PlaceId, Places, Scheme};
use crate::schema::ValueType;
use crate::xml::Name;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Mapping {
    decisions: Vec<Decision>,
    /// The queries of the workload, by name, whose answers are kept as tables.
    pub views: BTreeSet<Arc<str>>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Decision {
    pub storage: Storage,
    /// So many of the first occurrences are inlined in the parent. `storage` holds the rest.
    pub copies: u8,
    /// Places with the same number share a table.
    pub table: u32,
    /// Rows that have this inlined descendant go to one table, and the others to a second.
    pub distribute_by: Option<PlaceId>,
    /// Its columns, and those of what is inlined in it, are in a side table.
    pub aside: bool,
    /// The attributes, by their index in the place, whose columns are in the side table.
    pub attributes_aside: BTreeSet<usize>,
    pub derived: BTreeSet<Derivation>,
    /// The columns that have a trigram index.
    pub trigrams: BTreeSet<Held>,
    /// The columns whose long values are compressed.
    pub compressed: BTreeSet<Held>,
    /// All that it has is one column of XML text.
    pub packed: bool,
    /// The fixed strategy whose kind of tables it has.
    pub scheme: Option<Scheme>,
    pub numbering: Option<Numbering>,
    /// The fragment under it is stored again by each of these.
    pub duplicates: Vec<Scheme>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Storage {
    /// Columns of the parent's row.
    Inline,
    /// A row of its own.
    Table,
    /// With all its content, rows of the general table of nodes.
    Nodes,
}

/// What one of a place's columns holds.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Held {
    Text,
    Attribute(Name),
    Derived(Derivation),
}

impl Held {
    /// Whether a place with this decision has such a column, and of text.
    pub(super) fn is_text(&self, place: &Place, decision: &Decision) -> bool {
        let is_text = |field: Option<&Field>| field.is_some_and(|field| field.value_type == ValueType::Text);
        decision.has_slot()
            && match self {
                Self::Text => is_text(place.text.as_ref()),
                Self::Attribute(name) => is_text(place.attribute(name)),
                Self::Derived(own) => matches!(own, Derivation::First(_)) && decision.derived.contains(own),
            }
    }
}

impl Decision {
    pub fn new(storage: Storage, table: u32) -> Self {
        Self {
            storage,
            copies: 0,
            table,
            distribute_by: None,
            aside: false,
            attributes_aside: BTreeSet::new(),
            derived: BTreeSet::new(),
            trigrams: BTreeSet::new(),
            compressed: BTreeSet::new(),
            packed: false,
            scheme: None,
            numbering: None,
            duplicates: Vec::new(),
        }
    }

    /// Whether some of its elements have a slot, and so columns.
    pub fn has_slot(&self) -> bool {
        self.storage != Storage::Nodes || self.copies > 0
    }
}

impl Mapping {
    /// Hybrid inlining: whatever cannot repeat is inlined, and each other kind of element has one table.
    pub fn hybrid(places: &Places) -> Self {
        let mut tables = FxHashMap::default();
        let decide = |place: PlaceId| {
            let storage = if can_inline(places, place) { Storage::Inline } else { Storage::Table };
            Decision::new(storage, *tables.entry(places.kind(place)).or_insert(place.0))
        };
        Self {
            decisions: [Places::DOCUMENT].into_iter().chain(places.elements()).map(decide).collect(),
            views: BTreeSet::new(),
        }
    }

    /// Whether the place has a part in the layout: nothing above it is wholly in general storage or XML text.
    pub fn is_live(&self, places: &Places, place: PlaceId) -> bool {
        places.lineage(place).skip(1).all(|above| self[above].has_slot() && !self[above].packed)
    }

    /// The places whose rows are in the same table as those of `place`.
    pub fn table_mates(&self, places: &Places, place: PlaceId) -> Vec<PlaceId> {
        let shares = |&other: &PlaceId| {
            self[other].storage == Storage::Table && self[other].table == self[place].table
        };
        places.elements().filter(shares).filter(|&other| self.is_live(places, other)).collect()
    }

    /// The place whose row holds the columns of `place`.
    pub fn owner(&self, places: &Places, place: PlaceId) -> PlaceId {
        places
            .lineage(place)
            .find(|&above| self[above].storage != Storage::Inline)
            .unwrap_or(Places::DOCUMENT)
    }

    /// Gives `group` one table, which no other place has.
    pub fn share_table(&mut self, group: &[PlaceId]) {
        self.share_tables([group]);
    }

    /// The same for each of `groups`.
    pub fn share_tables<'g>(&mut self, groups: impl IntoIterator<Item = &'g [PlaceId]>) {
        for (number, group) in (0..).zip(groups) {
            group.iter().for_each(|&place| self[place].table = u32::MAX - number);
        }
        // Each table is numbered by its first place, so that equal designs are equal values.
        let mut numbers = FxHashMap::default();
        for (place, decision) in (0..).zip(&mut self.decisions) {
            decision.table = *numbers.entry(decision.table).or_insert(place);
        }
    }
}

pub(super) fn can_inline(places: &Places, place: PlaceId) -> bool {
    place != Places::DOCUMENT && !places.needs_rows(place) && !places[place].occurs.repeats()
}

impl Index<PlaceId> for Mapping {
    type Output = Decision;

    fn index(&self, place: PlaceId) -> &Decision {
        &self.decisions[place.0 as usize]
    }
}

impl IndexMut<PlaceId> for Mapping {
    fn index_mut(&mut self, place: PlaceId) -> &mut Decision {
        &mut self.decisions[place.0 as usize]
    }
}
