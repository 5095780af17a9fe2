//! XML as a stream of events: read from bytes, and written back.
//!
//! Bytes pass through `decoder` and `window` to `content`, which turns text into events. The tokenizer is our
//! own because the streaming crates leave DTDs, entities and most well-formedness checks to their caller,
//! who would have to scan every byte a second time.

mod catalog;
mod characters;
mod content;
mod cursor;
mod decoder;
pub mod dtd;
mod encoding;
mod event;
mod expansion;
mod limits;
mod name;
mod namespaces;
mod reader;
mod resolver;
mod space;
mod system_id;
mod tag;
mod window;
mod writer;

pub use dtd::Dtd;
pub use event::{Attribute, Declaration, Event, Sink, Tag, is_white_space};
pub use limits::MAX_DEPTH;
pub use name::{Name, QualifiedName, XML_NAMESPACE, XSI_NAMESPACE};
pub use reader::{
    Prolog, Source, read_document, read_document_with_progress, read_prolog, read_str, read_text,
};
pub use resolver::Resolver;
pub use space::SpaceScope;
pub use writer::{Writer, escape_attribute, escape_text};
