//! Relations: the rows of a layout, and the tables that hold them.
//!
//! Nodes are numbered in document order, whatever the mapping: elements, comments, processing instructions, and text
//! nodes that have siblings. A row's `xml_id` is the number of its head element, and its `xml_last` is the number of
//! that element's last descendant.

use std::ops::Index;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::mapping::SlotId;
use crate::schema::ValueType;
use crate::sql::Numerals;
use crate::xml::Name;

/// The rows of one or more slots, with the columns of all that is inlined in them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Relation {
    /// The name of its table, or the common stem if it has several.
    pub name: Arc<str>,
    pub heads: Vec<SlotId>,
    /// It begins with the structural columns that [`ColumnId`] names. Each table has only those that it needs.
    pub columns: Vec<Column>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub positions: Vec<Position>,
    /// The usual value of `xml_positions`. A row omits the trailing entries that agree with it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub usual: Vec<i64>,
    /// No head can have a child element, so `xml_last` is left NULL where it would equal `xml_id`.
    pub is_leaf: bool,
    pub tables: Vec<Table>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RelationId(pub u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ColumnId(pub u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PositionId(pub u32);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Column {
    pub name: Arc<str>,
    #[serde(rename = "type")]
    pub value_type: ValueType,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub not_null: bool,
    /// Whether it is redundant, so that rebuilding does not read it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_derived: bool,
    /// Whether its long values are compressed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_compressed: bool,
    /// In a column of numbers: the spellings that it reads as numbers.
    #[serde(default, skip_serializing_if = "Numerals::is_plain")]
    pub numerals: Numerals,
    /// In a column of text: it is NULL for an element with `xsi:nil`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_nillable: bool,
    /// Its values are dates or times, even if the engine keeps those as text, and no sampled one is a number.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub holds_dates: bool,
    /// The heads whose rows can have a value in it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub heads: Vec<SlotId>,
}

/// An inlined element's two entries in `xml_positions`, from which its node numbers are computed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Position {
    /// The index of the entry with the element's number minus the row's.
    pub offset: usize,
    /// The index of the entry with the number of its descendants.
    pub extent: usize,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Table {
    pub name: Arc<str>,
    pub part: Part,
    pub columns: Vec<ColumnId>,
    /// In a table for attributes of a single name, that name. The table then has no name columns.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub attribute: Option<Name>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trigrams: Vec<Trigrams>,
}

/// A trigram index. Statements refer to it by name, so it is part of the layout.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Trigrams {
    pub name: Arc<str>,
    pub column: ColumnId,
}

/// Which partition of its relation a table holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    Whole,
    /// A horizontal partition: the rows that have an element at this position.
    With(PositionId),
    Without(PositionId),
    /// A vertical partition: some columns of every row.
    #[serde(rename = "aside")]
    Vertical,
    /// The text of the rows whose heads have a column for it.
    Texts,
    /// Some of the node relation's attributes. Their elements head rows, so `xml_id` is also their parent key.
    Attributes,
}

/// The kind of a row in the node table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NodeKind {
    Element,
    Attribute,
    Text,
    Comment,
    Instruction,
    /// A namespace declaration: `name` is the prefix.
    Declaration,
    /// The prefix of an element, or of the attribute in `name`, if it is not the last one declared.
    Prefix,
}

/// Attributes, declarations and sole text nodes share their element's number, and are distinguished by a rank.
pub mod rank {
    /// The first rank of the attributes in rows. An attribute in a column has the column's index as its rank.
    pub const ROWS: i64 = 10_000;
    /// The rank of a text node that is its element's only content.
    pub const TEXT: i64 = 1_000_000_000;
}

impl ColumnId {
    pub const ID: Self = Self(0);
    /// The `xml_id` of the row that holds the parent.
    pub const PARENT: Self = Self(1);
    pub const LAST: Self = Self(2);
    /// The code of the head's slot. For a node other than an element, the code of its parent's slot.
    pub const PATH: Self = Self(3);
    pub const POSITIONS: Self = Self(4);
    /// A JSON object with the text of each value that its typed column cannot reproduce.
    pub const SPELLINGS: Self = Self(5);
    /// The first data column. Those before it are structural, and are in every relation.
    pub const FIRST_DATA: Self = Self(6);

    /// In the table of documents, and in that of nodes.
    pub const NAME: Self = Self(6);
    pub const DOCTYPE: Self = Self(7);
    /// The number of the document's root element.
    pub const ROOT: Self = Self(8);

    pub const NAMESPACE: Self = Self(7);
    pub const VALUE: Self = Self(8);
    pub const KIND: Self = Self(9);
    pub const RANK: Self = Self(10);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Column {
    pub fn new(name: Arc<str>, value_type: ValueType) -> Self {
        Self {
            name,
            value_type,
            not_null: false,
            is_derived: false,
            is_compressed: false,
            numerals: Numerals::Plain,
            is_nillable: false,
            holds_dates: false,
            heads: Vec::new(),
        }
    }

    /// Whether `xml_spellings` may have the text of a value, because the column cannot reproduce it.
    pub fn has_spellings(&self) -> bool {
        self.value_type != ValueType::Text || self.is_nillable
    }
}

impl Relation {
    /// The horizontal partitions, which together hold each row once.
    pub fn main_tables(&self) -> impl Iterator<Item = (usize, &Table)> {
        self.tables.iter().enumerate().filter(|(_, table)| !table.is_side())
    }

    /// The vertical partitions, which hold further columns of those rows.
    pub fn side_tables(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(|table| table.is_side())
    }

    /// The side table that holds `column`, with its position among the side tables.
    pub fn side_of(&self, column: ColumnId) -> Option<(usize, &Table)> {
        let is_shared = column == ColumnId::ID || column == ColumnId::PATH;
        self.side_tables().enumerate().find(|(_, table)| !is_shared && table.columns.contains(&column))
    }

    pub fn position(&self, id: PositionId) -> &Position {
        &self.positions[id.0 as usize]
    }

    /// A column's key in `xml_spellings`: its name, or its id if the name would need quoting in a JSON path.
    pub fn spelling_key(&self, column: ColumnId) -> Arc<str> {
        let name = &self[column].name;
        if name.chars().all(|c| c.is_alphanumeric() || c == '_') {
            name.clone()
        } else {
            format!("#{}", column.0).into()
        }
    }
}

impl Table {
    pub fn new(name: Arc<str>, part: Part, columns: Vec<ColumnId>) -> Self {
        Self { name, part, columns, attribute: None, trigrams: Vec::new() }
    }

    pub fn has(&self, column: ColumnId) -> bool {
        // The data columns are in ascending order, so a binary search finds nearly all of a wide table's.
        self.columns.binary_search(&column).is_ok() || self.columns.contains(&column)
    }

    pub fn is_side(&self) -> bool {
        matches!(self.part, Part::Vertical | Part::Texts)
    }
}

impl NodeKind {
    const NAMES: [(Self, &str); 7] = [
        (Self::Element, "element"),
        (Self::Attribute, "attribute"),
        (Self::Text, "text"),
        (Self::Comment, "comment"),
        (Self::Instruction, "instruction"),
        (Self::Declaration, "xmlns"),
        (Self::Prefix, "prefix"),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(_, known)| *known == name).map(|(kind, _)| *kind)
    }
}

impl Index<ColumnId> for Relation {
    type Output = Column;

    fn index(&self, id: ColumnId) -> &Column {
        &self.columns[id.index()]
    }
}
