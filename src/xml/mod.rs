//! XML as a stream of events: read from bytes, and written back.

mod event;
mod name;

pub use event::{Attribute, Declaration, Event, Sink, Tag, is_white_space};
pub use name::{Name, QualifiedName, XML_NAMESPACE, XSI_NAMESPACE};
