//! Measures documents and schemas as trees: depth, fan-out, recursion and patterns. docs/documents/profile.md defines the terms.
//!
//! The documents' events go in, and a [`Survey`] comes out. Read `model.rs` first, then `surveyor.rs`.
//! `schema_statistics.rs` computes the corresponding figures for a schema.

mod distribution;
mod model;
mod schema_statistics;
mod shapes;
mod surveyor;

pub use distribution::{Distribution, Spread};
pub use model::{Level, MAX_DISTINCT, Survey};
pub use schema_statistics::SchemaStatistics;
pub use shapes::{Shape, Shapes};
pub(super) use surveyor::Surveyor;
