//! Relations: the rows of a layout, and the tables that hold them.
//!
//! Every element, comment, instruction and text node that has siblings takes the next number in document
//! order, whatever the mapping. A row has the number of its head as `xml_id`, and that of the last node
//! inside as `xml_last`.

use std::ops::Index;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::SlotId;
use crate::schema::ValueType;
use crate::sql::Numerals;
use crate::xml::Name;

/// The rows of one or more slots, with the columns of all that is inlined in them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Relation {
    /// That of its table, or the stem of the names of several.
    pub name: Arc<str>,
    pub heads: Vec<SlotId>,
    /// The first are the fixed ones that [`ColumnId`] names; a table has those of them that it needs.
    pub columns: Vec<Column>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub positions: Vec<Position>,
    /// What `xml_positions` would hold in an ordinary row. A row leaves out the end that agrees with it.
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
    /// It repeats what other columns hold, so rebuilding does not read it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_derived: bool,
    /// Its long values are compressed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_compressed: bool,
    /// In a column of numbers: the spellings that it reads as numbers.
    #[serde(default, skip_serializing_if = "Numerals::is_plain")]
    pub numerals: Numerals,
    /// In a column of text: it is NULL for an element with `xsi:nil`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_nillable: bool,
    /// Its values are dates or times, even if the engine keeps those as text.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub holds_dates: bool,
    /// The heads whose rows can have a value in it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub heads: Vec<SlotId>,
}

/// A path inside a row, and the two indexes of `xml_positions` that number the element inlined there.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Position {
    /// Its number less that of the row.
    pub offset: usize,
    /// How many numbers are inside it.
    pub extent: usize,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Table {
    pub name: Arc<str>,
    pub part: Part,
    pub columns: Vec<ColumnId>,
    /// In a table of attributes: the name that all have, in the place of columns for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub attribute: Option<Name>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trigrams: Vec<Trigrams>,
}

/// A trigram index. Statements name it, so it is a part of the layout.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Trigrams {
    pub name: Arc<str>,
    pub column: ColumnId,
}

/// Which share of its relation a table holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    Whole,
    /// The rows that have an element at this position.
    With(PositionId),
    Without(PositionId),
    /// Some columns of every row.
    Aside,
    /// The text of the rows whose heads have a column for it.
    Texts,
    /// Some attributes among the nodes. Their elements head rows, so `xml_id` is their parent key too.
    Attributes,
}

/// What a row of the table of nodes is.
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

/// What has no number of its own shares that of its element, and is told apart by a rank.
pub mod rank {
    /// An attribute in a column has the column's index as its rank; those in rows count on from here.
    pub const ROWS: i64 = 10_000;
    /// Text that is all its element's content.
    pub const TEXT: i64 = 1_000_000_000;
}

impl ColumnId {
    pub const ID: Self = Self(0);
    /// The `xml_id` of the row that holds the parent.
    pub const PARENT: Self = Self(1);
    pub const LAST: Self = Self(2);
    /// The code of the head's slot. For a node that is no element, that of its parent's slot.
    pub const PATH: Self = Self(3);
    pub const POSITIONS: Self = Self(4);
    /// A JSON object with the text of each value that its typed column cannot reproduce.
    pub const SPELLINGS: Self = Self(5);
    /// The columns before this one are in every relation.
    pub const FIRST_OWN: Self = Self(6);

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
    /// The tables that between them hold each row once.
    pub fn main_tables(&self) -> impl Iterator<Item = (usize, &Table)> {
        self.tables.iter().enumerate().filter(|(_, table)| !table.is_side())
    }

    /// The tables that hold more columns of those rows.
    pub fn side_tables(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(|table| table.is_side())
    }

    /// The side table of a column that no main table has, with its number among those.
    pub fn side_of(&self, column: ColumnId) -> Option<(usize, &Table)> {
        let is_shared = column == ColumnId::ID || column == ColumnId::PATH;
        self.side_tables().enumerate().find(|(_, table)| !is_shared && table.columns.contains(&column))
    }

    pub fn position(&self, id: PositionId) -> &Position {
        &self.positions[id.0 as usize]
    }

    /// The key in `xml_spellings` for a column: its name, if a JSON path can say that.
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

    pub fn is_side(&self) -> bool {
        matches!(self.part, Part::Aside | Part::Texts)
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
