//! Decisions about places in the schema, the moves that change them, and the layout that follows.

mod attribute_tables;
mod build;
mod check;
mod copies;
mod decision;
mod definitions;
mod derivation;
mod draft;
mod layout;
mod limits;
mod listing;
mod meaning;
pub mod moves;
mod namer;
mod numerals;
mod places;
mod reach;
mod relation;
mod route;
mod scheme;
mod select;
mod tables;
mod unfold;
mod values;
mod widen;

pub use copies::Stored;
pub use decision::{Decision, Held, Mapping, Storage};
pub use derivation::{Derivation, Total};
pub use layout::{
    AttributeColumn, AttributeRows, DerivedColumn, Edge, Home, Layout, Presence, Role, Slot, SlotId, Text,
};
pub use listing::{Listed, Listing};
pub use meaning::{ColumnMeaning, Labels, TableMeaning, abridge};
pub use namer::Namer;
pub use numerals::NodeName;
pub use places::{Field, Link, Pins, Place, PlaceId, Places};
pub use relation::{
    Column, ColumnId, NodeKind, Part, Position, PositionId, Relation, RelationId, Table, Trigrams, rank,
};
pub use route::{Route, Sieve};
pub use select::{Spot, Spots, Visit};
pub use unfold::Mentions;
pub use values::Summary;

pub use crate::workload::{Numbering, Scheme};
