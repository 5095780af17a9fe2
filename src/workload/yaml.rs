//! YAML text to a tree whose nodes know their places, and whether a scalar was quoted.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::rc::Rc;

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::{Marker, ScanError, TScalarStyle};

use crate::error::Location;
use crate::{Error, Result};

/// A workload nests five deep.
const MAX_NESTING: usize = 32;

/// Nodes with aliases written out. A few lines of aliases can stand for billions.
const MAX_NODES: usize = 2_000_000;

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub file: &'a Path,
    pub text: &'a str,
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    pub shape: Rc<Shape<'a>>,
    source: Source<'a>,
    marker: Marker,
}

pub(super) enum Shape<'a> {
    /// A plain scalar has no quotes, so it may be a number or null.
    Scalar {
        text: String,
        style: TScalarStyle,
    },
    List(Vec<Node<'a>>),
    /// The keys are distinct scalars.
    Map(Vec<(Node<'a>, Node<'a>)>),
}

impl<'a> Source<'a> {
    pub fn parse(self) -> Result<Node<'a>> {
        let mut builder = Builder {
            source: self,
            parser: Parser::new_from_str(self.text),
            anchors: HashMap::new(),
            nodes: 0,
        };
        let mut root: Option<Node<'a>> = None;
        loop {
            match builder.next()? {
                (Event::StreamEnd, _) => break,
                (Event::StreamStart | Event::DocumentStart | Event::DocumentEnd | Event::Nothing, _) => {}
                (event, marker) => match builder.node(event, marker, 0)? {
                    node if node.is_null() => {}
                    node if root.is_some() => {
                        return Err(node
                            .error("a second YAML document starts here")
                            .remedy("remove the `---` before it"));
                    }
                    node => root = Some(node),
                },
            }
        }
        root.ok_or_else(|| {
            Error::input("the workload is empty")
                .at(Location::file(self.file))
                .remedy("give `documents` and `queries`")
        })
    }

    /// By line and column, because the parser's own index counts now bytes and now characters.
    fn offset(self, marker: Marker) -> usize {
        offset_of(self.text, marker.line(), marker.col())
    }

    fn location(self, offset: usize) -> Location {
        Location::in_text(self.file, self.text, offset)
    }

    fn malformed(self, cause: &ScanError) -> Error {
        let offset = self.offset(*cause.marker());
        // The parser may notice a missing space only on the next line.
        let nearby = offset_of(self.text, cause.marker().line().saturating_sub(1), 0)
            ..offset_of(self.text, cause.marker().line() + 1, 0);
        let no_break = self.text[nearby.clone()].find('\u{a0}').map(|at| nearby.start + at);
        let location = self.location(no_break.unwrap_or(offset));
        let remedy = if no_break.is_some() {
            "replace this no-break space with a plain one"
        } else if self.text[offset..].starts_with("```") {
            "remove the Markdown fence"
        } else if cause.info().contains("escape") || cause.info().contains("hexadecimal") {
            "put text with backslashes in single quotes"
        } else if cause.info().contains("tab") {
            "indent with spaces"
        } else {
            "check the indentation, and quote XPath that starts with @ or *, holds `: `, or stands inside { } or [ ]"
        };
        Error::input(format!("this is not valid YAML: {}", cause.info())).at(location).remedy(remedy)
    }
}

impl Node<'_> {
    pub fn location(&self) -> Location {
        self.source.location(self.source.offset(self.marker))
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.location())
    }

    pub fn is_null(&self) -> bool {
        matches!(&*self.shape, Shape::Scalar { text, style: TScalarStyle::Plain } if matches!(text.as_str(), "" | "~" | "null" | "Null" | "NULL"))
    }

    /// Where in the file a place in this scalar's value was written.
    pub fn location_of(&self, inner: &Location) -> Location {
        let Shape::Scalar { text, .. } = &*self.shape else { return self.location() };
        let wanted = offset_of(text, inner.line as usize, (inner.column as usize).saturating_sub(1));
        self.written_at(text, wanted).map_or_else(|| self.location(), |offset| self.source.location(offset))
    }

    /// Whether YAML ended this scalar at a comma or comment that may have been meant as part of it.
    pub fn may_be_cut_short(&self) -> bool {
        let Shape::Scalar { text, style: TScalarStyle::Plain } = &*self.shape else { return false };
        let rest = self.written_at(text, text.len()).and_then(|end| self.source.text.get(end..));
        rest.is_some_and(|rest| rest.trim_start_matches(' ').starts_with([',', '#']))
    }

    /// Reads value and file side by side. They differ only in white space, quotes and escapes.
    fn written_at(&self, value: &str, wanted: usize) -> Option<usize> {
        let mut at = self.source.offset(self.marker);
        let quote = match *self.shape {
            Shape::Scalar { style: TScalarStyle::SingleQuoted, .. } => Some('\''),
            Shape::Scalar { style: TScalarStyle::DoubleQuoted, .. } => Some('"'),
            _ => None,
        };
        at += usize::from(quote.is_some());
        for (offset, c) in value.char_indices().filter(|(_, c)| !c.is_whitespace()) {
            let rest = self.source.text.get(at..)?.trim_start();
            at = self.source.text.len() - rest.len();
            if offset >= wanted {
                break;
            }
            at += match (quote, c) {
                (Some('\''), '\'') if rest.starts_with("''") => 2,
                (Some('"'), '"') if rest.starts_with("\\\"") => 2,
                (Some('"'), '\\') if rest.starts_with("\\\\") => 2,
                _ if rest.starts_with(c) => c.len_utf8(),
                _ => return None,
            };
        }
        Some(at)
    }
}

/// The byte at a line counted from 1 and a character counted from 0.
fn offset_of(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    text[start..].char_indices().nth(column).map_or(text.len(), |(offset, _)| start + offset)
}

struct Builder<'a> {
    source: Source<'a>,
    parser: Parser<std::str::Chars<'a>>,
    /// Each anchored node, with the number of nodes that it stands for.
    anchors: HashMap<usize, (Node<'a>, usize)>,
    nodes: usize,
}

impl<'a> Builder<'a> {
    fn next(&mut self) -> Result<(Event, Marker)> {
        self.parser.next_token().map_err(|cause| self.source.malformed(&cause))
    }

    fn node(&mut self, event: Event, mut marker: Marker, nesting: usize) -> Result<Node<'a>> {
        let source = self.source;
        let error = move |message: &str| Error::input(message).at(source.location(source.offset(marker)));
        if nesting > MAX_NESTING || self.nodes > MAX_NODES {
            return Err(error("the YAML is too deep, or with its aliases too large, to be a workload"));
        }
        let nodes_before = self.nodes;
        self.nodes += 1;
        let (shape, anchor) = match event {
            Event::Alias(anchor) => {
                let (node, size) =
                    self.anchors.get(&anchor).ok_or_else(|| error("this alias is inside its own anchor"))?;
                self.nodes += size;
                return Ok(node.clone());
            }
            Event::Scalar(text, style, anchor, tag) => {
                let is_text = style == TScalarStyle::Plain && tag.is_some_and(|tag| tag.suffix == "str");
                (Shape::Scalar { text, style: if is_text { TScalarStyle::Literal } else { style } }, anchor)
            }
            Event::SequenceStart(anchor, _) => (Shape::List(self.items(nesting)?), anchor),
            Event::MappingStart(anchor, _) => {
                let items = self.items(nesting)?;
                // The parser marks a block mapping at its first colon.
                marker = items.first().map_or(marker, |key| key.marker);
                (Shape::Map(entries(&items)?), anchor)
            }
            _ => return Err(error("a value is missing here")),
        };
        let node = Node { shape: Rc::new(shape), source, marker };
        if anchor != 0 {
            self.anchors.insert(anchor, (node.clone(), self.nodes - nodes_before));
        }
        Ok(node)
    }

    fn items(&mut self, nesting: usize) -> Result<Vec<Node<'a>>> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd | Event::MappingEnd, _) => return Ok(items),
                (event, marker) => items.push(self.node(event, marker, nesting + 1)?),
            }
        }
    }
}

/// Pairs keys with values, and adds from each `<<` the entries that are not given directly.
fn entries<'a>(items: &[Node<'a>]) -> Result<Vec<(Node<'a>, Node<'a>)>> {
    let (mut entries, mut merged, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    for pair in items.chunks_exact(2) {
        let (key, mut value) = (&pair[0], pair[1].clone());
        let name = key.text("a key")?;
        if !seen.insert(name) {
            return Err(key.error(format!("the key `{name}` is given twice")).remedy("keep one of them"));
        }
        if name == "<<" {
            merged = pair[1].one_or_many().iter().collect();
            continue;
        }
        if value.is_null() {
            // The parser marks an absent value at the next token, which may be lines away.
            value.marker = key.marker;
        }
        entries.push((key.clone(), value));
    }
    for map in merged {
        for entry in map.entries("`<<`")? {
            if seen.insert(entry.0.text("a key")?) {
                entries.push(entry.clone());
            }
        }
    }
    Ok(entries)
}
