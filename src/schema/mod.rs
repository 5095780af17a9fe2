//! One graph of element types, whether it came from a DTD, an XSD or the documents.

mod dtd;
mod model;
mod value_type;

pub use dtd::from_dtd;
pub use model::{AttributeUse, Child, Content, ElementType, Occurs, Schema, TypeId, Wildcard};
pub use value_type::{Reading, Typed, ValueType, xpath_number};
