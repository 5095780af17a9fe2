//! Draws a [`Sample`] from a stream, in which an element's size is known only at its end.
//!
//! Any element that would be chosen is copied as if it were a record. The copy becomes one if its parent
//! outgrows a record's size, and is dropped if the parent ends small.

use std::ops::Range;

use super::model::{BUDGET, Piece, Role};
use crate::profile::Sample;
use crate::profile::values::head;
use crate::xml::{QualifiedName, Tag, escape_attribute, escape_text};

/// A subtree up to this size is kept whole. The budget then holds at least 64 of them.
pub(in crate::profile) const RECORD_BYTES: u64 = 64 << 10;

/// Text cannot be split into records, so an element's text is cut when its copy reaches this size.
const LONGEST_COPY: usize = 4 * RECORD_BYTES as usize;

/// Separates the names and values of an unescaped tag. XML cannot contain it.
const SEPARATOR: char = '\0';

/// What is known of an element at its start.
#[derive(Clone, Copy)]
pub(in crate::profile) struct Candidate {
    pub draw: u64,
    /// The first of its name in its parent, and so part of the parent's shell.
    pub is_first: bool,
    pub may_be_large: bool,
}

pub(in crate::profile) struct Sampler {
    sample: Sample,
    frames: Vec<Frame>,
    /// This many of the outermost frames have outgrown a record.
    large: usize,
    /// The start tags of the frames, unescaped.
    tags: String,
    copied: String,
    /// The chosen children of frames that are still small.
    copies: Vec<Subtree>,
    bytes_since_thinning: usize,
    /// Whether the open shells fill the budget, so that they take no more children.
    shells_are_full: bool,
}

struct Frame {
    candidate: Candidate,
    is_chosen: bool,
    /// It is chosen, or inside a small element that is.
    is_copied: bool,
    tag: Range<usize>,
    copy_start: usize,
    first_copy: usize,
    bytes_before: u64,
    elements_before: u64,
}

struct Subtree {
    xml: Range<usize>,
    candidate: Candidate,
    elements: u64,
}

impl Sampler {
    pub fn new(sample: Sample) -> Self {
        Self {
            sample,
            frames: Vec::new(),
            large: 0,
            tags: String::new(),
            copied: String::new(),
            copies: Vec::new(),
            bytes_since_thinning: 0,
            shells_are_full: false,
        }
    }

    pub fn finish(mut self) -> Sample {
        self.sample.thin();
        self.sample
    }

    /// `bytes` is the size of the stream so far.
    pub fn start(&mut self, tag: Tag<'_>, mut candidate: Candidate, bytes: u64) {
        let parent = self.frames.last();
        candidate.is_first &= parent.is_some() && !self.shells_are_full;
        let in_copy = parent.is_some_and(|parent| parent.is_copied);
        let is_chosen = match parent {
            Some(parent) if candidate.is_first => in_copy || parent.candidate.may_be_large,
            _ => candidate.draw <= self.sample.ceiling,
        };
        let tag_start = self.tags.len();
        push_unescaped(&mut self.tags, tag);
        let frame = Frame {
            candidate,
            is_chosen,
            is_copied: is_chosen || in_copy,
            tag: tag_start..self.tags.len(),
            copy_start: self.copied.len(),
            first_copy: self.copies.len(),
            bytes_before: bytes,
            elements_before: self.sample.elements,
        };
        if frame.is_copied {
            push_start_tag(&mut self.copied, &self.tags[tag_start..]);
        }
        self.sample.elements += 1;
        self.frames.push(frame);
    }

    pub fn text(&mut self, text: &str) {
        if let Some(room) = self.room() {
            self.copied.push_str(&escape_text(head(text, room)));
        }
    }

    /// A comment or processing instruction, in parts.
    pub fn markup(&mut self, parts: &[&str]) {
        if self.room().is_some_and(|room| parts.iter().map(|part| part.len()).sum::<usize>() <= room) {
            self.copied.extend(parts.iter().copied());
        }
    }

    pub fn end(&mut self, bytes: u64) {
        let Some(frame) = self.frames.pop() else { return };
        let depth = self.frames.len();
        if depth < self.large {
            self.large = depth;
            self.close_shell(&frame, depth);
        } else {
            self.close_small(&frame, depth);
        }
        self.tags.truncate(frame.tag.start);
        while self.frames.get(self.large).is_some_and(|frame| bytes - frame.bytes_before > RECORD_BYTES) {
            self.open_shell();
        }
        if self.large == depth {
            self.copied.clear();
            self.copies.clear();
        }
        self.shells_are_full &= depth > 0;
        if self.bytes_since_thinning > BUDGET {
            self.bytes_since_thinning = 0;
            self.sample.thin();
            let open = self.sample.pieces.iter().filter(|piece| piece.shell.is_some());
            self.shells_are_full = open.map(Piece::bytes).sum::<usize>() > BUDGET / 2;
        }
    }

    fn room(&self) -> Option<usize> {
        let frame = self.frames.last().filter(|frame| frame.is_copied)?;
        LONGEST_COPY.checked_sub(self.copied.len() - frame.copy_start)
    }

    fn close_small(&mut self, frame: &Frame, depth: usize) {
        self.copies.truncate(frame.first_copy);
        if !frame.is_copied {
            return self.copied.truncate(frame.copy_start);
        }
        push_end_tag(&mut self.copied, &self.tags[frame.tag.clone()]);
        if frame.is_chosen {
            let elements = self.sample.elements - frame.elements_before;
            self.copies.push(Subtree {
                xml: frame.copy_start..self.copied.len(),
                candidate: frame.candidate,
                elements,
            });
            if depth == self.large {
                self.keep_copy(self.copies.len() - 1, depth.checked_sub(1));
            }
        }
    }

    /// The outermost small frame has become large.
    fn open_shell(&mut self) {
        let depth = self.large;
        self.large += 1;
        let end = self.frames.get(self.large).map_or(self.copies.len(), |inner| inner.first_copy);
        let frame = &mut self.frames[depth];
        (frame.is_copied, frame.candidate.may_be_large) = (false, true);
        let (mut xml, copies) = (String::new(), frame.first_copy..end);
        push_start_tag(&mut xml, &self.tags[frame.tag.clone()]);
        let draw = if frame.candidate.is_first { u64::MAX } else { frame.candidate.draw };
        self.keep(Piece { xml: xml.into(), draw, elements: 1, role: Role::Opens(depth), shell: Some(depth) });
        copies.for_each(|copy| self.keep_copy(copy, Some(depth)));
    }

    fn close_shell(&mut self, frame: &Frame, depth: usize) {
        let mut xml = String::new();
        push_end_tag(&mut xml, &self.tags[frame.tag.clone()]);
        let role = if depth == 0 { Role::EndsDocument } else { Role::Inner };
        self.keep(Piece { xml: xml.into(), draw: u64::MAX, elements: 0, role, shell: Some(depth) });
        let pieces = &mut self.sample.pieces;
        let start = pieces.iter().rposition(|piece| piece.role == Role::Opens(depth)).unwrap_or(0);
        let lowest = pieces[start..].iter().map(|piece| piece.draw).min().unwrap_or(u64::MAX);
        for piece in pieces[start..].iter_mut().filter(|piece| piece.shell == Some(depth)) {
            piece.draw = lowest;
            piece.shell = depth.checked_sub(1).filter(|_| frame.candidate.is_first);
        }
    }

    fn keep_copy(&mut self, copy: usize, parent: Option<usize>) {
        let Subtree { xml, candidate, elements } = &self.copies[copy];
        self.keep(Piece {
            xml: self.copied[xml.clone()].into(),
            draw: if candidate.is_first { u64::MAX } else { candidate.draw },
            elements: *elements,
            role: if parent.is_none() { Role::EndsDocument } else { Role::Inner },
            shell: parent.filter(|_| candidate.is_first),
        });
    }

    fn keep(&mut self, piece: Piece) {
        self.bytes_since_thinning += piece.bytes();
        self.sample.pieces.push(piece);
    }
}

/// Saves a tag. This is done for every element, since any may become a shell, so it must be quick.
fn push_unescaped(out: &mut String, tag: Tag<'_>) {
    let push_name = |out: &mut String, name: &QualifiedName| {
        if !name.prefix.is_empty() {
            out.push_str(&name.prefix);
            out.push(':');
        }
        out.push_str(&name.name.local);
        out.push(SEPARATOR);
    };
    push_name(out, tag.name);
    for declared in tag.declarations {
        out.extend([if declared.prefix.is_empty() { "xmlns" } else { "xmlns:" }, &declared.prefix]);
        out.push(SEPARATOR);
        out.push_str(&declared.namespace);
        out.push(SEPARATOR);
    }
    for attribute in tag.attributes {
        push_name(out, &attribute.name);
        out.push_str(&attribute.value);
        out.push(SEPARATOR);
    }
}

fn push_start_tag(out: &mut String, unescaped: &str) {
    let mut parts = unescaped.split(SEPARATOR);
    out.extend(["<", parts.next().unwrap_or("")]);
    while let (Some(name), Some(value)) = (parts.next(), parts.next()) {
        out.extend([" ", name, "=\"", &escape_attribute(value), "\""]);
    }
    out.push('>');
}

fn push_end_tag(out: &mut String, unescaped: &str) {
    out.extend(["</", unescaped.split(SEPARATOR).next().unwrap_or(""), ">"]);
}
