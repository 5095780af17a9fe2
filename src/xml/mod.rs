//! Reads XML as a stream of events, and writes events back as XML.
//!
//! A file or a string goes in. [`Event`]s come out, to a [`Sink`], with entities expanded, attribute defaults
//! applied and namespaces resolved. Read `event.rs` first, then `reader.rs` and `parser.rs`.
//!
//! ```text
//! bytes -> decode/ -> text -> tokenizer.rs -> tokens -> parser.rs, tag.rs -> events
//! ```
//!
//! `quick-xml` splits text into tokens, and tags into attributes. The parser adds the well-formedness checks,
//! entities and limits. A DOCTYPE goes to `dtd/`, and `resolve/` finds the files that it names.

mod calendar;
mod characters;
mod cursor;
mod decode;
pub mod dtd;
mod event;
mod expansion;
mod limits;
mod name;
mod namespaces;
mod parser;
mod reader;
mod resolve;
mod space;
mod tag;
mod tokenizer;
mod writer;

pub use calendar::Moment;
pub(crate) use characters::{continues_name, is_legal, starts_name};
pub use dtd::Dtd;
pub use event::{Attribute, CheckedSink, Declaration, Event, Sink, Tag, is_white_space};
pub use limits::MAX_DEPTH;
pub use name::{Name, QualifiedName, XML_NAMESPACE, XSI_NAMESPACE};
pub use reader::{
    Prolog, Source, read_document, read_document_with_progress, read_prolog, read_str, read_text,
};
pub use resolve::Resolver;
pub use space::SpaceScope;
pub use writer::{Writer, escape_attribute, escape_text};
