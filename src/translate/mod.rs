//! A query and a layout to SQL.
//!
//! A node set is a list of [`node::Branch`]es: each a few joins and conditions that yield nodes from one
//! column binding. Steps extend branches, predicates filter them, and a statement is their union.

mod access;
mod aggregate;
mod collapse;
mod compare;
mod derived;
mod diagnose;
mod downward;
mod fetch;
mod flat;
mod flat_axes;
mod forms;
mod functions;
mod impossible;
mod names;
mod node;
mod numbers;
mod packed;
mod path;
mod positions;
mod predicate;
mod sequence;
mod sides;
mod sideways;
mod statement;
mod step;
mod string_value;
mod test;
mod translator;
mod tuples;
mod upward;
mod value_join;
mod view;
mod whole;

pub use diagnose::diagnose;
pub use fetch::{Fetch, RowShape, export};
pub use forms::{Form, Forms, Probe, Rule, Site};
pub use packed::{PackedRows, UNPACKED, packed_rows};
pub use sequence::Piece;
pub use statement::{Answer, Request, Translation, ValueKind, translate, translate_directly};
