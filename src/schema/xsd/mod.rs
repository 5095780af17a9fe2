//! Compiles XML Schema files to the schema graph.
//!
//! XSD files go in. A [`Schema`](super::Schema) comes out, with any warnings and inline annotations. The stages are:
//!
//! 1. `files.rs` finds every included and imported file.
//! 2. `components.rs` indexes their global components by name.
//! 3. `compile.rs` flattens each type's content model, groups and bases into a `FlatType`.
//! 4. `merge.rs` merges the types that one element may have into a single type of the graph.
//!
//! Read `flat_type.rs` first, then `compile.rs`.

mod annotations;
mod attributes;
mod compile;
mod components;
mod corrections;
mod files;
mod flat_type;
mod merge;
mod missing;
mod particles;
mod simple;
mod source;

pub(super) use compile::{Compiled, compile};
pub(super) use files::Files;
pub(super) use merge::union;
pub(super) use source::{Source, is_schema_text};

pub(super) const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
/// The namespace of what Shredwise writes into a schema.
pub(super) const MAPPING_NAMESPACE: &str = "urn:shredwise:mapping";
