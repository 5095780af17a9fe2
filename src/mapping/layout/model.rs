//! The layout: in which table and column each node is stored. Loading and querying need nothing else.
//!
//! A layout is a tree of slots. A slot stores the elements of one schema path, or one inlined occurrence of them. It
//! either heads a row or is inlined in the row of its parent.

use std::ops::{Index, Range};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::engine::{Capabilities, Engine};
use crate::mapping::paths::Reach;
use crate::mapping::{ColumnId, Derivation, PathTable, PositionId, Relation, RelationId, SchemaPathId};
use crate::schema::{ElementType, Occurs, Schema, TypeId};
use crate::sql::Dialect;
use crate::xml::Name;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Layout {
    #[serde(rename = "dialect")]
    pub engine: Engine,
    pub relations: Vec<Relation>,
    /// In preorder.
    pub slots: Vec<Slot>,
    pub schema: Arc<Schema>,
    /// False in formats 1 and 2, whose columns round long numbers and whose SQL knows only plain numerals.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub exact_values: bool,
    #[serde(rename = "listings", default, skip_serializing_if = "Vec::is_empty")]
    pub path_tables: Vec<PathTable>,
    /// Redundant layouts of the same documents, for fragments that are stored twice. A copy has no further copies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub copies: Vec<Layout>,
    #[serde(skip)]
    pub(in crate::mapping) reach: Arc<Reach>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SlotId(pub u32);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Slot {
    /// The path for display: `/dblp/article/author[1]`.
    pub path: Arc<str>,
    /// The value that identifies this slot in the column `xml_path`.
    pub code: i64,
    pub role: Role,
    pub name: Name,
    /// For a general slot, the type of its parent.
    #[serde(rename = "type")]
    pub type_id: TypeId,
    #[serde(rename = "place")]
    pub schema_path: SchemaPathId,
    /// The number of its elements in the sample. A stored design has it in its statistics, or else it is 0.
    #[serde(skip)]
    pub count: f64,
    /// Its parent slot, followed by the slots from which recursion leads back to it. Those all head rows.
    pub parents: Vec<SlotId>,
    /// The slot that heads its row.
    pub head: SlotId,
    /// The ids of the slots that its descendants can have. A recursive slot is in this range itself.
    pub below: Range<u32>,
    #[serde(rename = "home")]
    pub binding: ColumnBinding,
    /// The attributes that have columns. Any other that the type admits is a row of the node table.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attributes: Vec<AttributeColumn>,
    /// The attributes that are rows of separate attribute tables. Only the head of a row has any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attribute_rows: Vec<AttributeRows>,
    /// The column of XML text, if the element is stored only in that way. Its attributes and content then have no rows,
    /// but its namespace declarations do. The column is listed in `derived` too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub packed: Option<ColumnId>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub derived: Vec<DerivedColumn>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub edges: Vec<Edge>,
    /// The general slot, for the children that the type admits but that have no edge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub general: Option<SlotId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Document,
    Element,
    /// Elements of any name at any depth, as rows of the table of nodes.
    General,
}

/// The relation and columns to which a slot is bound. One piece of SQL reads all slots with the same binding.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ColumnBinding {
    pub relation: RelationId,
    /// `None` for the head of a row.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub position: Option<PositionId>,
    pub presence: Presence,
    pub text: Text,
}

/// How a row shows that it has the element.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Presence {
    /// Every row of its head has it.
    Implied,
    /// The element exists if this column has a value or a spelling. The column holds its text or a required attribute,
    /// or shows a parent that requires it.
    Value(ColumnId),
    /// The element exists if this dedicated boolean column is true.
    Flag(ColumnId),
}

/// Where an element's text is stored. Text nodes that have siblings are always rows of the node table too.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Text {
    /// The column holds the whole string value.
    Column(ColumnId),
    /// The column holds the text of an element that has no other content, and is NULL for the rest.
    Sole(ColumnId),
    /// There is no column.
    Nodes,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct AttributeColumn {
    pub name: Name,
    pub column: ColumnId,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub required: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct AttributeRows {
    pub name: Name,
    /// An index into the tables of [`Layout::NODES`].
    pub table: usize,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct DerivedColumn {
    pub derivation: Derivation,
    pub column: ColumnId,
}

/// Where the children of one name go.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Edge {
    pub name: Name,
    /// The inlined slots of the first occurrences.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inlined: Vec<SlotId>,
    /// The slot of all further occurrences, which heads rows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rest: Option<SlotId>,
    pub occurs: Occurs,
}

impl Layout {
    pub fn dialect(&self) -> &'static dyn Dialect {
        self.engine.dialect()
    }

    pub fn capabilities(&self) -> &'static Capabilities {
        self.engine.capabilities()
    }

    pub const DOCUMENT: SlotId = SlotId(0);
    pub const DOCUMENTS: RelationId = RelationId(0);
    pub const NODES: RelationId = RelationId(1);

    pub fn slot_ids(&self) -> impl Iterator<Item = SlotId> + use<> {
        (0..self.slots.len() as u32).map(SlotId)
    }

    pub fn relation_of(&self, slot: SlotId) -> &Relation {
        &self[self[slot].binding.relation]
    }

    pub fn type_of(&self, slot: SlotId) -> &ElementType {
        &self.schema[self[slot].type_id]
    }

    /// The slots that its children can have, each once.
    pub fn children(&self, slot: SlotId) -> impl Iterator<Item = SlotId> {
        let Slot { edges, general, .. } = &self[slot];
        let named = edges.iter().flat_map(|edge| edge.inlined.iter().chain(&edge.rest)).copied();
        named.filter(move |child| Some(*child) != *general).chain(*general)
    }

    pub fn descendants(&self, slot: SlotId) -> impl Iterator<Item = SlotId> + use<> {
        self[slot].below.clone().map(SlotId)
    }

    /// The slot of the root element that holds the elements of `slot`. For the document it is the document's.
    pub fn root_above(&self, slot: SlotId) -> SlotId {
        let lineage = std::iter::successors(Some(slot), |&slot| self[slot].parents.first().copied());
        lineage.take_while(|&slot| slot != Self::DOCUMENT).last().unwrap_or(Self::DOCUMENT)
    }

    /// Whether an element of `outer` can contain one of `inner`.
    pub fn contains(&self, outer: SlotId, inner: SlotId) -> bool {
        self[outer].below.contains(&inner.0)
    }

    /// Whether no element of these slots can contain another.
    pub fn are_disjoint(&self, slots: &[SlotId]) -> bool {
        slots.iter().all(|&outer| slots.iter().all(|&inner| !self.contains(outer, inner)))
    }

    /// Whether a child of `parent` with this name can be in general storage.
    pub fn is_general_child(&self, parent: SlotId, name: &Name) -> bool {
        let slot = &self[parent];
        match (slot.role, slot.edge(name)) {
            (Role::General, _) => self.general_may_hold(parent, name),
            (_, Some(edge)) => edge.rest.is_some() && edge.rest == slot.general,
            (_, None) => self.type_of(parent).admits_child(name),
        }
    }

    /// Whether an element of this name can lie at any depth in a general slot.
    pub fn general_may_hold(&self, general: SlotId, name: &Name) -> bool {
        let (parent, element) = (self[general].parents[0], self.type_of(general));
        let holds = |child: &crate::schema::Child| {
            (child.name == *name || self.reach.contains(&self.schema, child.type_id, name))
                && self.is_general_child(parent, &child.name)
        };
        element.any_child.is_some() || element.children.iter().any(holds)
    }

    /// Whether the attributes and content of the slot's elements are stored only as XML text.
    pub fn is_packed(&self, slot: SlotId) -> bool {
        let slot = &self[slot];
        (if slot.role == Role::General { &self[slot.parents[0]] } else { slot }).packed.is_some()
    }

    /// Whether an attribute of an element in `slot` can be a row of the main node table.
    pub fn has_general_attribute(&self, slot: SlotId, name: Option<&Name>) -> bool {
        let (element, slot) = (self.type_of(slot), &self[slot]);
        let stored = slot.attributes.len() + slot.attribute_rows.len();
        match (slot.role, name) {
            (Role::General, _) => true,
            (_, Some(name)) => {
                element.admits_attribute(name)
                    && slot.attribute(name).is_none()
                    && slot.attribute_table(name) == 0
            }
            (_, None) => element.any_attribute.is_some() || element.attributes.len() > stored,
        }
    }
}

impl Slot {
    pub fn is_head(&self) -> bool {
        self.binding.position.is_none()
    }

    /// Makes the general slot `id` under this slot, whose id is `parent`.
    pub fn general_child(&self, parent: SlotId, id: SlotId) -> Self {
        let (presence, text) = (Presence::Implied, Text::Sole(ColumnId::VALUE));
        Self {
            path: format!("{}//*", self.path).into(),
            code: -1 - self.code,
            role: Role::General,
            name: Name::default(),
            type_id: self.type_id,
            schema_path: self.schema_path,
            count: 0.0,
            parents: vec![parent, id],
            head: id,
            below: id.0..id.0 + 1,
            binding: ColumnBinding { relation: Layout::NODES, position: None, presence, text },
            attributes: Vec::new(),
            attribute_rows: Vec::new(),
            packed: None,
            derived: Vec::new(),
            edges: Vec::new(),
            general: Some(id),
        }
    }

    pub fn edge(&self, name: &Name) -> Option<&Edge> {
        self.edges.iter().find(|edge| edge.name == *name)
    }

    /// The index of the node table that stores an attribute without a column.
    pub fn attribute_table(&self, name: &Name) -> usize {
        self.attribute_rows.iter().find(|rows| rows.name == *name).map_or(0, |rows| rows.table)
    }

    pub fn attribute(&self, name: &Name) -> Option<&AttributeColumn> {
        self.attributes.iter().find(|attribute| attribute.name == *name)
    }
}

impl Presence {
    /// The column that shows whether the element exists.
    pub fn column(self) -> Option<ColumnId> {
        match self {
            Self::Value(column) | Self::Flag(column) => Some(column),
            Self::Implied => None,
        }
    }

    /// That column, if it is a dedicated flag.
    pub fn flag(self) -> Option<ColumnId> {
        if let Self::Flag(column) = self { Some(column) } else { None }
    }
}

impl Text {
    pub fn column(self) -> Option<ColumnId> {
        match self {
            Self::Column(column) | Self::Sole(column) => Some(column),
            Self::Nodes => None,
        }
    }
}

impl Index<SlotId> for Layout {
    type Output = Slot;

    fn index(&self, id: SlotId) -> &Slot {
        &self.slots[id.0 as usize]
    }
}

impl Index<RelationId> for Layout {
    type Output = Relation;

    fn index(&self, id: RelationId) -> &Relation {
        &self.relations[id.0 as usize]
    }
}
