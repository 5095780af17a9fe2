//! Puts the children of an element on lines of their own, where that changes neither its data nor its validity.

use crate::Result;
use crate::xml::{Event, Sink, SpaceScope};

/// Comments before an element's first child are buffered up to this size. Beyond it, the element is not indented.
const MAX_BUFFERED_BYTES: usize = 1 << 20;

/// Passes events on, with line breaks between them.
///
/// Only an element with a child element is indented. One that has only comments may be of an empty type, or nil,
/// and then white space would make it invalid.
#[derive(Default)]
pub(super) struct Indenter {
    is_enabled: bool,
    space: SpaceScope,
    open: Vec<Indentation>,
    /// The buffered comments and processing instructions of an undecided element, each as its target, if any, and its
    /// text.
    buffered: Vec<(Option<String>, String)>,
    buffered_bytes: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Indentation {
    None,
    /// It may be indented, and has had no child element yet.
    Undecided,
    Lines,
}

impl Indenter {
    pub fn new(is_enabled: bool) -> Self {
        Self { is_enabled, ..Self::default() }
    }

    /// Begins a document.
    pub fn restart(&mut self) {
        *self = Self::new(self.is_enabled);
    }

    /// Allows indentation in the element that has just begun, unless the document says that it would be data.
    pub fn allow(&mut self) {
        if let [] | [.., Indentation::Lines] = self.open[..self.open.len().saturating_sub(1)]
            && !self.space.is_data()
            && let Some(innermost) = self.open.last_mut()
        {
            *innermost = Indentation::Undecided;
        }
    }

    #[inline]
    pub fn event(&mut self, event: Event<'_>, sink: &mut dyn Sink) -> Result<()> {
        if !self.is_enabled {
            return sink.event(event);
        }
        self.space.follow(event);
        if self.open.last() == Some(&Indentation::Undecided) {
            match event {
                Event::Comment(text) => return self.buffer(None, text, sink),
                Event::Instruction { target, data } => return self.buffer(Some(target), data, sink),
                Event::Start(_) => self.decide(Indentation::Lines, sink)?,
                _ => self.decide(Indentation::None, sink)?,
            }
        }
        let parent = if matches!(event, Event::End) { self.open.pop() } else { self.open.last().copied() };
        if parent == Some(Indentation::Lines) {
            new_line(self.open.len(), sink)?;
        }
        self.open.extend(matches!(event, Event::Start(_)).then_some(Indentation::None));
        sink.event(event)
    }

    fn buffer(&mut self, target: Option<&str>, text: &str, sink: &mut dyn Sink) -> Result<()> {
        self.buffered.push((target.map(str::to_owned), text.to_owned()));
        self.buffered_bytes += size_of_val(&self.buffered[0]) + target.map_or(0, str::len) + text.len();
        if self.buffered_bytes > MAX_BUFFERED_BYTES { self.decide(Indentation::None, sink) } else { Ok(()) }
    }

    fn decide(&mut self, indentation: Indentation, sink: &mut dyn Sink) -> Result<()> {
        let depth = self.open.len();
        (self.open[depth - 1], self.buffered_bytes) = (indentation, 0);
        for (target, text) in self.buffered.drain(..) {
            if indentation == Indentation::Lines {
                new_line(depth, sink)?;
            }
            sink.event(match &target {
                Some(target) => Event::Instruction { target, data: &text },
                None => Event::Comment(&text),
            })?;
        }
        Ok(())
    }
}

fn new_line(depth: usize, sink: &mut dyn Sink) -> Result<()> {
    const DEEPEST: &str = "\n                                                                ";
    sink.event(Event::Text(&DEEPEST[..DEEPEST.len().min(1 + 2 * depth)]))
}
