//! The events that a document is made of.

use std::sync::Arc;

use super::{QualifiedName, XSI_NAMESPACE};
use crate::Result;

/// One event of a document. References are expanded, line ends normalised and attribute defaults applied.
#[derive(Debug, Clone, Copy)]
pub enum Event<'a> {
    /// The whole document type declaration as written, from `<!DOCTYPE` to its `>`.
    Doctype(&'a str),
    Start(Tag<'a>),
    End,
    /// A whole text node: never empty, never next to another, never outside the root element.
    Text(&'a str),
    Comment(&'a str),
    Instruction {
        target: &'a str,
        data: &'a str,
    },
}

/// A start tag.
#[derive(Debug, Clone, Copy)]
pub struct Tag<'a> {
    pub name: &'a QualifiedName,
    /// Without the namespace declarations.
    pub attributes: &'a [Attribute],
    pub declarations: &'a [Declaration],
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Attribute {
    pub name: QualifiedName,
    pub value: String,
}

/// `xmlns:prefix="namespace"`. An empty prefix declares the default; an empty namespace undeclares it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Declaration {
    pub prefix: Arc<str>,
    pub namespace: Arc<str>,
}

/// Consumes a document's events. The reader adds the event's location to any error that is returned.
pub trait Sink {
    fn event(&mut self, event: Event<'_>) -> Result<()>;
}

impl Attribute {
    /// If it is `xsi:type`: the prefix of the name in its value, which may be empty.
    pub fn type_prefix(&self) -> Option<&str> {
        let name = &self.name.name;
        let is_type = *name.namespace == *XSI_NAMESPACE && *name.local == *"type";
        is_type.then(|| self.value.trim().split_once(':').map_or("", |(prefix, _)| prefix))
    }
}

/// Whether `text` has only the four characters that XML calls white space.
pub fn is_white_space(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n'))
}

/// Passes events on, and now and then asks a function whether the reading may go on.
pub struct CheckedSink<'a, S> {
    sink: &'a mut S,
    check: &'a dyn Fn() -> Result<()>,
    events: u64,
}

impl<'a, S: Sink> CheckedSink<'a, S> {
    const EVENTS_PER_CHECK: u64 = 4096;

    pub fn new(sink: &'a mut S, check: &'a dyn Fn() -> Result<()>) -> Self {
        Self { sink, check, events: 0 }
    }
}

impl<S: Sink> Sink for CheckedSink<'_, S> {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        if self.events.is_multiple_of(Self::EVENTS_PER_CHECK) {
            (self.check)()?;
        }
        self.events += 1;
        self.sink.event(event)
    }
}
