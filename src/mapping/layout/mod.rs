//! The layout: in which table and column each node is stored. It is what `design.json` records.
//!
//! A layout from `build/` or from a file goes in. Table definitions come out, and the descriptions that a migration
//! compares. Read `model.rs` first, for the slots, then `relation.rs`, for the rows and tables.

mod check;
mod copies;
mod definitions;
mod limits;
mod meaning;
mod model;
mod numerals;
mod path_table;
mod relation;
mod widen;

pub use copies::StoredTable;
pub use meaning::{ColumnMeaning, Labels, TableMeaning, digest};
pub use model::{
    AttributeColumn, AttributeRows, ColumnBinding, DerivedColumn, Edge, Layout, Presence, Role, Slot, SlotId,
    Text,
};
pub use numerals::{NodeName, NumericNames};
pub use path_table::{PathTable, PathTableKind};
pub use relation::{
    Column, ColumnId, NodeKind, Part, Position, PositionId, Relation, RelationId, Table, Trigrams, rank,
};
