//! Shredwise recommends a relational design for XML, and loads, queries and exports the data.

pub mod error;
pub mod profile;
pub mod schema;
pub mod workload;
pub mod xml;
pub mod xpath;

pub use error::{Error, Result};
