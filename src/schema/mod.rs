//! Builds one graph of element types from DTDs and XSDs.
//!
//! Schema files go in, or the documents that name them. A [`Schema`] comes out: for each element type, its children
//! with their cardinalities, its attributes and its value type. `annotated/` writes the graph back as an XSD.
//! Read `model.rs` first, then `load.rs`.

mod annotated;
mod declared;
mod dtd;
mod graph;
mod inline_annotation;
mod load;
mod model;
mod numerals;
mod typed_root;
mod value_type;
mod xsd;

pub use annotated::Note;
pub(crate) use annotated::{MAIN_FILE as ANNOTATED_FILE, Namer, attribute, is_portable};
pub use declared::{Constructs, Declaration, Declared, Target};
pub use dtd::from_dtd;
pub use inline_annotation::{Directive, InlineAnnotation, Vocabulary};
pub use load::{LoadedSchema, Origin, load};
pub use model::{AttributeUse, Child, Content, ElementType, Occurs, Schema, TypeId, Wildcard};
pub use numerals::{FIRST_LONG, long_integer, read_number, without_zero_fraction, written_out, xpath_number};
pub use typed_root::{TypeNames, TypedRoot};
pub use value_type::{Reading, Typed, ValueType};
