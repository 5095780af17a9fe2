//! Document type definitions.

mod declarations;
mod doctype;
mod model;
mod scanner;
mod subset;

pub(super) use doctype::{Cache, skip_doctype};
pub use model::{AttributeDeclaration, AttributeKind, ContentModel, Dtd, ElementDeclaration, Particle, Term};
pub(super) use model::{Entity, External};
