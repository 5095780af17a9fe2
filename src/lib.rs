//! Shredwise recommends a relational design for XML, and loads, queries and exports the data.
//!
//! Its interface is the command `advise` and the files that it reads and writes. The hidden modules are the
//! command's workings: they are public for it and for the tests, and change without notice.

pub mod error;

#[doc(hidden)]
pub mod annotate;
#[doc(hidden)]
pub mod cost;
#[doc(hidden)]
pub mod directory;
#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod mapping;
#[doc(hidden)]
pub mod profile;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod schema;
#[doc(hidden)]
pub mod search;
#[doc(hidden)]
pub mod shred;
#[doc(hidden)]
pub mod similarity;
#[doc(hidden)]
pub mod sql;
#[doc(hidden)]
pub mod store;
#[doc(hidden)]
pub mod translate;
#[doc(hidden)]
pub mod workload;
#[doc(hidden)]
pub mod xml;
#[doc(hidden)]
pub mod xpath;

pub use error::{Error, Result};
