//! Decisions about places in the schema, the moves that change them, and the layout that follows.

mod build;
mod check;
mod decision;
mod definitions;
mod derivation;
mod layout;
pub mod moves;
mod namer;
mod places;
mod reach;
mod relation;
mod select;
mod tables;
mod unfold;
mod values;

pub use decision::{Decision, Mapping, Storage};
pub use derivation::{Derivation, Route, Sieve};
pub use layout::{AttributeColumn, DerivedColumn, Edge, Home, Layout, Presence, Role, Slot, SlotId, Text};
pub use namer::Namer;
pub use places::{Field, Link, Pins, Place, PlaceId, Places};
pub use relation::{
    Column, ColumnId, NodeKind, Part, Position, PositionId, Relation, RelationId, Table, rank,
};
pub use select::{Spot, Spots, Visit};
pub use unfold::Mentions;
pub use values::Summary;
