//! The YAML tree, and how a node or a position inside a scalar is located in the file.

use std::path::Path;

use super::syntax::CheckedText;
use super::tree;
use crate::error::Location;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub file: &'a Path,
    pub text: &'a str,
}

#[derive(Clone)]
pub struct Node<'a> {
    pub content: Content<'a>,
    pub(super) source: Source<'a>,
    /// Where the node begins in the source, after any anchor and tag.
    pub(super) offset: usize,
}

#[derive(Clone)]
pub enum Content<'a> {
    Scalar {
        text: String,
        style: Style,
    },
    List(Vec<Node<'a>>),
    /// The keys are distinct scalars.
    Map(Vec<(Node<'a>, Node<'a>)>),
}

/// How a scalar is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// With no quotes, so it may be a number or null.
    Plain,
    SingleQuoted,
    DoubleQuoted,
    /// Text with no quotes: a block scalar, or a plain one with the tag `!!str`.
    Verbatim,
}

impl<'a> Source<'a> {
    /// The root of the file's only document. Empty documents are ignored.
    pub fn parse(self) -> Result<Node<'a>> {
        let documents = tree::read(self, &CheckedText::new(self)?)?;
        let mut roots = documents.into_iter().filter(|root| !root.is_null());
        match (roots.next(), roots.next()) {
            (Some(root), None) => Ok(root),
            (_, Some(second)) => {
                Err(second.error("a second YAML document starts here").remedy("remove the `---` before it"))
            }
            (None, None) => Err(Error::input("the workload is empty")
                .at(Location::file(self.file))
                .remedy("give `documents` and `queries`")),
        }
    }

    pub(super) fn location(self, offset: usize) -> Location {
        Location::in_text(self.file, self.text, offset)
    }
}

impl Node<'_> {
    pub fn location(&self) -> Location {
        self.source.location(self.offset)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.location())
    }

    pub fn is_null(&self) -> bool {
        let Content::Scalar { text, style: Style::Plain } = &self.content else { return false };
        matches!(text.as_str(), "" | "~" | "null" | "Null" | "NULL")
    }

    /// Converts a location in this scalar's value to one in the file.
    pub fn location_of(&self, inner: &Location) -> Location {
        let Content::Scalar { text, .. } = &self.content else { return self.location() };
        let wanted = LineIndex::new(text).offset(inner.line as usize, inner.column as usize);
        self.source.location(self.source_offset(text, wanted).unwrap_or(self.offset))
    }

    /// Whether YAML ended this scalar at a comma or comment that may have been meant as part of it.
    pub fn may_be_cut_short(&self) -> bool {
        let Content::Scalar { text, style: Style::Plain } = &self.content else { return false };
        let rest = self.source_offset(text, text.len()).and_then(|end| self.source.text.get(end..));
        rest.is_some_and(|rest| rest.trim_start_matches(' ').starts_with([',', '#']))
    }

    /// Where byte `wanted` of this scalar's `value` is in the source. The two differ only in white space, quotes
    /// and escapes, so they are read side by side.
    fn source_offset(&self, value: &str, wanted: usize) -> Option<usize> {
        let quote = match self.content {
            Content::Scalar { style: Style::SingleQuoted, .. } => Some('\''),
            Content::Scalar { style: Style::DoubleQuoted, .. } => Some('"'),
            _ => None,
        };
        let mut at = self.offset + usize::from(quote.is_some());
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

/// Converts lines and columns to byte offsets. It scans on from the last answer, so ascending calls are quick.
pub(super) struct LineIndex<'t> {
    text: &'t str,
    line_starts: Vec<usize>,
    /// The line, column and offset of the last answer.
    last: (usize, usize, usize),
}

impl<'t> LineIndex<'t> {
    pub fn new(text: &'t str) -> Self {
        let ends = text.match_indices(['\n', '\r']).filter(|(at, _)| !text[*at..].starts_with("\r\n"));
        Self {
            text,
            line_starts: std::iter::once(0).chain(ends.map(|(at, _)| at + 1)).collect(),
            last: (1, 1, 0),
        }
    }

    /// Both count from 1, and `column` counts characters.
    pub fn offset(&mut self, line: usize, column: usize) -> usize {
        let (from_column, from) = match self.last {
            (last_line, last_column, offset) if last_line == line && last_column <= column => {
                (last_column, offset)
            }
            _ => (1, self.line_starts.get(line.saturating_sub(1)).copied().unwrap_or(self.text.len())),
        };
        let mut rest = self.text[from..].chars();
        if column > from_column {
            rest.nth(column - from_column - 1);
        }
        self.last = (line, column.max(1), self.text.len() - rest.as_str().len());
        self.last.2
    }
}
