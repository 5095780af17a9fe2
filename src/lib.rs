//! Shredwise recommends a relational design for XML, and loads, queries and exports the data.

pub mod annotate;
pub mod cost;
pub mod engine;
pub mod error;
pub mod mapping;
pub mod profile;
pub mod report;
pub mod schema;
pub mod search;
pub mod shred;
pub mod sql;
pub mod store;
pub mod translate;
pub mod workload;
pub mod xml;
pub mod xpath;

pub use error::{Error, Result};
