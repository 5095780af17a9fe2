//! The schema paths that are in use, with their statistics from the sample. A mapping has one decision for each.
//!
//! The paths form a tree under the document. Where an element recurs inside itself, a link leads back up to its first
//! path. Anything else that the schema allows is kept in general storage.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::reach::Reach;
use crate::mapping::ValueSummary;
use crate::schema::{Occurs, Schema, TypeId, ValueType};
use crate::xml::Name;

#[derive(Debug, Clone)]
pub struct SchemaPaths {
    pub schema: Arc<Schema>,
    /// False while a deployed design of format 1 or 2 is revised, and has no need to change its columns.
    pub exact_values: bool,
    /// A parent comes before its children.
    pub(super) paths: Vec<SchemaPath>,
    pub(in crate::mapping) reach: Arc<Reach>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SchemaPathId(pub u32);

#[derive(Debug, Clone)]
pub struct SchemaPath {
    pub name: Name,
    pub type_id: TypeId,
    pub parent: Option<SchemaPathId>,
    /// The local names from the root down, for display.
    pub display: Arc<str>,
    pub occurs: Occurs,
    pub links: Vec<Link>,
    /// Whether a recursive link starts or ends here.
    pub closes_cycle: bool,
    /// The string value, if a column holds it.
    pub text: Option<Field>,
    pub attributes: Vec<Field>,
    /// The number of its elements in the sample.
    pub count: f64,
    /// The number of its comments, processing instructions and text nodes of mixed content in the sample.
    pub loose_nodes: f64,
    /// The bytes of its subtrees in the sample.
    pub bytes: f64,
    /// The number of elements in those subtrees.
    pub elements: f64,
    pub pins: Pins,
}

/// An edge from a path to the path of one of its children.
#[derive(Debug, Clone)]
pub struct Link {
    pub path: SchemaPathId,
    pub occurs: Occurs,
    /// The number of such children in the sample.
    pub total: f64,
    /// At index `k`, the number of parents that have more than `k` such children.
    pub more_than: [f64; Link::COUNTED],
}

/// An attribute, or an element's text.
#[derive(Debug, Clone)]
pub struct Field {
    pub name: Name,
    pub value_type: ValueType,
    pub required: bool,
    /// It is the text of an element that the schema or the sample lets have `xsi:nil`.
    pub is_nillable: bool,
    /// Whether it occurs in the sample or the workload.
    pub used: bool,
    pub values: Arc<ValueSummary>,
    /// The name that the user gave its column.
    pub column: Option<String>,
    /// Whether the user has given its column a name or a type.
    pub pinned: bool,
}

/// What the user has decided about a schema path, which no move may change.
#[derive(Debug, Clone, Default)]
pub struct Pins {
    /// The choice between inlining, a table and general storage is fixed.
    pub storage: bool,
    /// Every decision about it is fixed.
    pub all: bool,
    pub table: Option<String>,
    /// The name of the column of XML text, if it is packed.
    pub column: Option<String>,
    /// A fixed strategy starts here, and overrides that of any ancestor.
    pub fragment: bool,
    /// An annotation stores it differently from its surroundings, so its parent needs a slot.
    pub apart: bool,
    /// It needs a slot, whatever the enclosing strategy.
    pub rows: bool,
    /// An annotated schema states every decision about it.
    pub noted: bool,
    /// It is kept as XML text too.
    pub xml: bool,
}

impl Link {
    /// Repetitions are counted this far, and no more of them are ever inlined.
    pub const COUNTED: usize = 8;

    /// The most children that one parent has in the sample, up to [`Self::COUNTED`].
    pub fn most(&self) -> u8 {
        self.more_than.iter().filter(|&&parents| parents > 0.0).count() as u8
    }
}

impl Field {
    /// Takes the type that the user has asked for. A `timestamp` has a zone only if all the sample's times have one.
    pub fn set_type(&mut self, value_type: ValueType) {
        let is_local = value_type == ValueType::Timestamp && self.values.has_local_time;
        self.value_type = if is_local { ValueType::LocalTimestamp } else { value_type };
    }
}

impl SchemaPath {
    pub fn attribute(&self, name: &Name) -> Option<&Field> {
        self.attributes.iter().find(|field| field.name == *name)
    }

    /// The attribute of this name, or else the text.
    pub fn field_named(&self, attribute: Option<&Name>) -> Option<&Field> {
        attribute.map_or(self.text.as_ref(), |name| self.attribute(name))
    }

    /// Whether the user has named its table, or named or typed one of its columns.
    pub fn has_pinned_columns(&self) -> bool {
        self.pins.table.is_some() || self.attributes.iter().chain(&self.text).any(|field| field.pinned)
    }

    /// Whether the user has made a decision that general storage or XML text could not honour.
    pub fn is_annotated(&self) -> bool {
        self.pins.all || self.pins.storage || self.pins.apart || self.has_pinned_columns()
    }

    /// Forgets what the user has decided about it.
    pub(in crate::mapping) fn unpin(&mut self) {
        self.pins = Pins::default();
        self.attributes
            .iter_mut()
            .chain(&mut self.text)
            .for_each(|field| (field.column, field.pinned) = (None, false));
    }

    /// The attribute with this index, or else the text.
    pub fn field(&self, attribute: Option<usize>) -> Option<&Field> {
        attribute.map_or(self.text.as_ref(), |index| self.attributes.get(index))
    }

    /// As [`Self::field`].
    pub fn field_mut(&mut self, attribute: Option<usize>) -> Option<&mut Field> {
        match attribute {
            Some(index) => self.attributes.get_mut(index),
            None => self.text.as_mut(),
        }
    }
}

impl SchemaPaths {
    pub const DOCUMENT: SchemaPathId = SchemaPathId(0);

    /// Every schema path but the document's, parents first.
    pub fn elements(&self) -> impl DoubleEndedIterator<Item = SchemaPathId> + use<> {
        (1..self.paths.len() as u32).map(SchemaPathId)
    }

    pub fn count(&self) -> usize {
        self.paths.len()
    }

    /// The schema paths directly under `path`, leaving out links back up.
    pub fn children(&self, path: SchemaPathId) -> impl Iterator<Item = SchemaPathId> {
        self[path].links.iter().map(|link| link.path).filter(move |&child| child > path)
    }

    /// `path` and every schema path under it.
    pub fn subtree(&self, path: SchemaPathId) -> Vec<SchemaPathId> {
        let mut found = vec![path];
        let mut next = 0;
        while let Some(&path) = found.get(next) {
            found.extend(self.children(path));
            next += 1;
        }
        found
    }

    /// `path` and those above it, nearest first.
    pub fn lineage(&self, path: SchemaPathId) -> impl Iterator<Item = SchemaPathId> {
        std::iter::successors(Some(path), |&path| self[path].parent)
    }

    /// The link from its parent to the given path.
    pub fn link(&self, path: SchemaPathId) -> Option<&Link> {
        self[self[path].parent?].links.iter().find(|link| link.path == path)
    }

    /// Whether its elements can never be inlined, because they are roots or close a cycle.
    pub fn needs_rows(&self, path: SchemaPathId) -> bool {
        self[path].closes_cycle || self[path].parent == Some(Self::DOCUMENT)
    }

    /// A key that is equal for paths with the same kind of element. Inferred types are ignored, because inference makes
    /// one for each path.
    pub fn kind(&self, path: SchemaPathId) -> (&Name, Option<TypeId>) {
        let SchemaPath { name, type_id, .. } = &self[path];
        (name, (!self.schema[*type_id].inferred).then_some(*type_id))
    }

    /// The path as XPath with namespaces, which identifies it uniquely.
    pub fn exact_path(&self, path: SchemaPathId) -> String {
        let names: Vec<&Name> = self.lineage(path).map(|path| &self[path].name).collect();
        let step = |name: &&Name| format!("/{}", name.in_xpath());
        names.iter().rev().skip(1).map(step).collect()
    }
}

impl Index<SchemaPathId> for SchemaPaths {
    type Output = SchemaPath;

    fn index(&self, id: SchemaPathId) -> &SchemaPath {
        &self.paths[id.0 as usize]
    }
}

impl IndexMut<SchemaPathId> for SchemaPaths {
    fn index_mut(&mut self, id: SchemaPathId) -> &mut SchemaPath {
        &mut self.paths[id.0 as usize]
    }
}
