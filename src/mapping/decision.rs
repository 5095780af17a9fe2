//! A mapping: one storage decision for each schema path.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Derivation, Field, Numbering, SchemaPath, SchemaPathId, SchemaPaths, Scheme};
use crate::schema::ValueType;
use crate::xml::Name;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Mapping {
    decisions: Vec<Decision>,
    /// The names of the workload's queries that have materialised views.
    pub views: BTreeSet<Arc<str>>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Decision {
    pub storage: Storage,
    /// Repetition split: this many leading occurrences are inlined in the parent. `storage` applies to the rest.
    pub copies: u8,
    /// Schema paths with the same number share a table.
    pub table: u32,
    /// Horizontal partition: rows that have this inlined descendant go to one table, and the others to a second.
    pub distribute_by: Option<SchemaPathId>,
    /// Vertical partition: its columns, and those of its inlined descendants, are in a side table.
    pub in_side_table: bool,
    /// The attributes whose columns are in the side table, by their index.
    pub side_attributes: BTreeSet<usize>,
    pub derived: BTreeSet<Derivation>,
    /// The columns that have a trigram index.
    pub trigrams: BTreeSet<ColumnContent>,
    /// The columns whose long values are compressed.
    pub compressed: BTreeSet<ColumnContent>,
    /// Whether the whole element is stored only as one column of XML text.
    pub packed: bool,
    /// The fixed strategy that determines its tables, if any.
    pub scheme: Option<Scheme>,
    pub numbering: Option<Numbering>,
    /// The strategies by which its subtree is also stored, in redundant copies.
    pub duplicates: Vec<Scheme>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Storage {
    /// Columns of the parent's row.
    Inline,
    /// A separate row in a table.
    Table,
    /// Rows of the node table, for the element and all its content. This is called general storage.
    Nodes,
}

/// Identifies one of an element's columns by what it holds.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ColumnContent {
    Text,
    Attribute(Name),
    Derived(Derivation),
}

impl ColumnContent {
    /// Whether the path has this column under `decision`, and the column's type is text.
    pub(super) fn is_text(&self, path: &SchemaPath, decision: &Decision) -> bool {
        let is_text = |field: Option<&Field>| field.is_some_and(|field| field.value_type == ValueType::Text);
        decision.has_slot()
            && match self {
                Self::Text => is_text(path.text.as_ref()),
                Self::Attribute(name) => is_text(path.attribute(name)),
                Self::Derived(derivation) => {
                    matches!(derivation, Derivation::First(_)) && decision.derived.contains(derivation)
                }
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
            in_side_table: false,
            side_attributes: BTreeSet::new(),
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
    pub fn hybrid(paths: &SchemaPaths) -> Self {
        let mut tables = FxHashMap::default();
        let decide = |path: SchemaPathId| {
            let storage = if can_inline(paths, path) { Storage::Inline } else { Storage::Table };
            Decision::new(storage, *tables.entry(paths.kind(path)).or_insert(path.0))
        };
        Self {
            decisions: [SchemaPaths::DOCUMENT].into_iter().chain(paths.elements()).map(decide).collect(),
            views: BTreeSet::new(),
        }
    }

    /// Whether the path appears in the layout. It does not if an ancestor is wholly in general storage or XML text.
    pub fn is_live(&self, paths: &SchemaPaths, path: SchemaPathId) -> bool {
        paths.lineage(path).skip(1).all(|above| self[above].has_slot() && !self[above].packed)
    }

    /// The schema paths whose rows are in the same table as those of `path`.
    pub fn paths_in_table(&self, paths: &SchemaPaths, path: SchemaPathId) -> Vec<SchemaPathId> {
        let shares = |&other: &SchemaPathId| {
            self[other].storage == Storage::Table && self[other].table == self[path].table
        };
        paths.elements().filter(shares).filter(|&other| self.is_live(paths, other)).collect()
    }

    /// The schema path whose row holds the columns of `path`.
    pub fn owner(&self, paths: &SchemaPaths, path: SchemaPathId) -> SchemaPathId {
        paths
            .lineage(path)
            .find(|&above| self[above].storage != Storage::Inline)
            .unwrap_or(SchemaPaths::DOCUMENT)
    }

    /// Gives `group` one table, which no other path uses.
    pub fn share_table(&mut self, group: &[SchemaPathId]) {
        self.share_tables([group]);
    }

    /// Gives each of `groups` one table, which no other path uses.
    pub fn share_tables<'g>(&mut self, groups: impl IntoIterator<Item = &'g [SchemaPathId]>) {
        for (number, group) in (0..).zip(groups) {
            group.iter().for_each(|&path| self[path].table = u32::MAX - number);
        }
        // Each table is numbered by its first schema path, so that equal designs are equal values.
        let mut numbers = FxHashMap::default();
        for (path, decision) in (0..).zip(&mut self.decisions) {
            decision.table = *numbers.entry(decision.table).or_insert(path);
        }
    }
}

pub(in crate::mapping) fn can_inline(paths: &SchemaPaths, path: SchemaPathId) -> bool {
    path != SchemaPaths::DOCUMENT && !paths.needs_rows(path) && !paths[path].occurs.repeats()
}

impl Index<SchemaPathId> for Mapping {
    type Output = Decision;

    fn index(&self, path: SchemaPathId) -> &Decision {
        &self.decisions[path.0 as usize]
    }
}

impl IndexMut<SchemaPathId> for Mapping {
    fn index_mut(&mut self, path: SchemaPathId) -> &mut Decision {
        &mut self.decisions[path.0 as usize]
    }
}
