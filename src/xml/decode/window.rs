//! The part of a file that is in memory, and where in the file that is.

use std::path::Path;

use super::decoder::Decoder;
use crate::error::Location;
use crate::xml::characters::find_illegal;
use crate::xml::cursor::Fault;
use crate::xml::limits::{MAX_NODE_BYTES, node_too_long};
use crate::{Error, Result};

/// Parsed bytes that are kept, for an error's excerpt.
const CONTEXT_BYTES: usize = 256;

pub struct Window<'a> {
    path: &'a Path,
    decoder: Decoder<'a>,
    text: String,
    /// Where the unparsed part of `text` begins.
    start: usize,
    /// Whole lines before `text`, and characters of its first line before it.
    lines_before: u64,
    columns_before: u64,
    /// A decoding error or illegal character, reported once the text before it is parsed.
    failure: Option<Fault>,
    /// Where the text that may be parsed ends: before an illegal character, if there is one.
    end: usize,
    exhausted: bool,
}

impl<'a> Window<'a> {
    pub fn open(path: &'a Path, progress: &'a dyn Fn(u64)) -> Result<Self> {
        Ok(Self {
            path,
            decoder: Decoder::open(path, progress)?,
            text: String::new(),
            start: 0,
            lines_before: 0,
            columns_before: 0,
            failure: None,
            end: 0,
            exhausted: false,
        })
    }

    /// Opens an external entity that is used in an element's content.
    pub fn open_entity(path: &'a Path) -> Result<Self> {
        let mut window = Self::open(path, &|_| {})?;
        window.decoder.may_start_with_text = true;
        Ok(window)
    }

    pub fn unparsed(&self) -> &str {
        &self.text[self.start..self.end]
    }

    /// Whether the file has nothing after [`Self::unparsed`].
    pub fn is_last(&self) -> bool {
        self.exhausted
    }

    /// Bytes read so far, after unzipping.
    pub fn size(&self) -> u64 {
        self.decoder.size
    }

    pub fn consume(&mut self, length: usize) {
        self.start += length;
    }

    /// Reads more text. It doubles the unparsed part, so that retrying a long token takes linear time in all.
    pub fn extend(&mut self) -> Result<()> {
        if let Some(failure) = self.failure.take() {
            return Err(failure.error.at(self.location(failure.offset)));
        }
        let unparsed = self.unparsed().len();
        if unparsed > MAX_NODE_BYTES {
            return Err(node_too_long().at(self.location(self.start)));
        }
        self.discard_parsed();
        let goal = self.end + unparsed.min(MAX_NODE_BYTES - unparsed);
        while self.end <= goal && !self.exhausted && self.failure.is_none() {
            match self.decoder.append_to(&mut self.text) {
                Ok(more) => self.exhausted = !more,
                Err(error) => self.failure = Some(Fault { offset: self.end, error }),
            }
            if let Some((offset, error)) = find_illegal(&self.text[self.end..]) {
                self.failure = Some(Fault { offset: self.end + offset, error });
            }
            self.end = self.failure.as_ref().map_or(self.text.len(), |failure| failure.offset);
        }
        Ok(())
    }

    /// Adds the file, line and column to an error in [`Self::unparsed`].
    pub fn locate(&self, fault: Fault) -> Error {
        fault.error.at(self.location(self.start + fault.offset))
    }

    fn location(&self, offset: usize) -> Location {
        let mut location = Location::in_text(self.path, &self.text, offset);
        if location.line == 1 {
            location.column += self.columns_before;
        }
        location.line += self.lines_before;
        location
    }

    fn discard_parsed(&mut self) {
        let cut = (0..=self.start.saturating_sub(CONTEXT_BYTES)).rfind(|&at| self.text.is_char_boundary(at));
        let gone = &self.text[..cut.unwrap_or(0)];
        self.lines_before += memchr::memchr_iter(b'\n', gone.as_bytes()).count() as u64;
        self.columns_before = match memchr::memrchr(b'\n', gone.as_bytes()) {
            Some(line_end) => gone[line_end + 1..].chars().count() as u64,
            None => self.columns_before + gone.chars().count() as u64,
        };
        let length = gone.len();
        self.text.drain(..length);
        self.start -= length;
        self.end -= length;
    }
}
