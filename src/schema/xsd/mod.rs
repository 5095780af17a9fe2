//! XML Schema: files are gathered, their components indexed, and each type reduced to a shape.

mod attributes;
mod compile;
mod components;
mod facts;
mod files;
mod marking;
mod merge;
mod missing;
mod particles;
mod shape;
mod simple;
mod source;

pub(super) use compile::{Compiled, compile};
pub(super) use files::Files;
pub(super) use merge::union;
pub(super) use source::{Source, is_schema_text};

pub(super) const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
/// The namespace of what Shredwise writes into a schema.
pub(super) const MAPPING_NAMESPACE: &str = "urn:shredwise:mapping";
