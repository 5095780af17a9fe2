//! Reads document type definitions.
//!
//! A DOCTYPE or a DTD file goes in. A [`Dtd`] comes out: the element, attribute and entity declarations, with
//! parameter entities expanded. Read `model.rs` first, then `doctype.rs`.

mod declarations;
mod doctype;
mod model;
mod scanner;
mod subset;

pub(super) use doctype::{Cache, skip_doctype};
pub use model::{AttributeDeclaration, AttributeKind, ContentModel, Dtd, ElementDeclaration, Particle, Term};
pub(super) use model::{Entity, External};
