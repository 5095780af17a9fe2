//! Collects the statistics of a batch of documents from their events.

use std::path::Path;
use std::sync::Arc;

use super::subtree_sizes::{Occurrence, SubtreeSizes};
use super::tree::Tree;
use crate::Result;
use crate::profile::random::Random;
use crate::profile::sample::{Candidate, RECORD_BYTES, Sampler};
use crate::profile::survey::Surveyor;
use crate::profile::values::WatchedValues;
use crate::profile::values::{KEPT_BYTES, head};
use crate::profile::{Family, PathId, Profile, Sample, Survey};
use crate::schema::Schema;
use crate::xml::{Event, QualifiedName, Sink, SpaceScope, Tag, is_white_space};

/// If this many elements on a path were all far smaller than a record, the next is expected to be small too.
const WELL_KNOWN: f64 = 8.0;

pub(super) struct Collector<'a> {
    tree: Tree<'a>,
    sampler: Sampler,
    surveyor: Surveyor,
    random: Random,
    watched: &'a WatchedValues,
    subtree_sizes: SubtreeSizes,
    file: Option<Arc<Path>>,
    /// The number of documents so far. The next field has the paths of the current one.
    documents: u64,
    paths_in_document: Vec<PathId>,
    /// The document node and the open elements that are profiled.
    frames: Vec<Frame>,
    /// The number of open elements below the last frame. They are not profiled, because the tree is full.
    unprofiled: usize,
    /// The children of each frame so far, counted by name. A recursive path can be open more than once.
    tallies: Vec<Tally>,
    /// Holds the start of each frame's string value.
    text: String,
    elements: u64,
    text_bytes: u64,
    xml_bytes: u64,
    /// The part of `xml_bytes` that is indentation, which is not stored.
    indentation: u64,
    space: SpaceScope,
}

struct Frame {
    path: PathId,
    first_tally: usize,
    elements_before: u64,
    text_start: usize,
    text_bytes_before: u64,
    xml_bytes_before: u64,
    indentation_before: u64,
    blank_bytes: u64,
    text_nodes: u64,
    loose_nodes: u64,
    has_children: bool,
    holds_text: bool,
    /// Whether the schema or the workload makes its white space data.
    keeps_whitespace: bool,
}

struct Tally {
    index: usize,
    count: u32,
    /// The tally of the same edge in an outer frame.
    shadowed: Option<usize>,
}

impl<'a> Collector<'a> {
    pub fn new(schema: &'a Schema, sample: Sample, random: Random, watched: &'a WatchedValues) -> Self {
        Self {
            tree: Tree::new(schema),
            sampler: Sampler::new(sample),
            random,
            watched,
            subtree_sizes: SubtreeSizes::default(),
            surveyor: Surveyor::default(),
            file: None,
            documents: 0,
            paths_in_document: Vec::new(),
            frames: Vec::new(),
            unprofiled: 0,
            tallies: Vec::new(),
            text: String::new(),
            elements: 0,
            text_bytes: 0,
            xml_bytes: 0,
            indentation: 0,
            space: SpaceScope::default(),
        }
    }

    pub fn begin_document(&mut self, file: &Path) {
        self.file = Some(file.into());
        self.documents += 1;
        self.surveyor.begin_document();
        self.text.clear();
        self.space = SpaceScope::default();
        self.open(Profile::DOCUMENT);
    }

    pub fn end_document(&mut self, bytes: u64) {
        self.close();
        self.surveyor.end_document(bytes);
        if let Some(example) = self.file.take() {
            let paths = std::mem::take(&mut self.paths_in_document);
            self.tree.add_structure(Family { paths, documents: 1, bytes, example });
        }
    }

    pub fn finish(self) -> (Tree<'a>, Sample, Survey) {
        (self.tree, self.sampler.finish(), self.surveyor.finish())
    }

    fn start(&mut self, tag: Tag<'_>) {
        self.surveyor.start(tag);
        let entered = if self.unprofiled == 0 { self.enter(tag) } else { None };
        self.unprofiled += usize::from(entered.is_none());
        let may_be_large = entered.is_some_and(|(path, _)| {
            let profile = &self.tree.nodes[path.index()].profile;
            profile.count < WELL_KNOWN || profile.widest_subtree > RECORD_BYTES / 4
        });
        let is_first = entered.is_some_and(|(_, is_first)| is_first);
        self.sampler.start(
            tag,
            Candidate { draw: self.random.draw(), is_first, may_be_large },
            self.xml_bytes,
        );
        self.xml_bytes += markup_bytes(tag);
    }

    /// The element's path, and whether it is the first of its name in its parent.
    fn enter(&mut self, tag: Tag<'_>) -> Option<(PathId, bool)> {
        let parent = self.frames.last_mut()?;
        parent.has_children = true;
        let index = self.tree.child(parent.path, &tag.name.name)?;
        let edge = self.tree.edge(parent.path, index);
        let path = edge.link.path;
        let existing_tally = edge.tally.filter(|&tally| tally >= parent.first_tally);
        if let Some(tally) = existing_tally {
            self.tallies[tally].count = self.tallies[tally].count.saturating_add(1);
            self.tree.nodes[parent.path.index()].profile.is_unordered |= tally + 1 < self.tallies.len();
        } else {
            let shadowed = edge.tally.replace(self.tallies.len());
            if let Some(earlier) = self.tallies[parent.first_tally..].last() {
                self.tree.nodes[parent.path.index()].children.count_neighbours(earlier.index, index, 1);
            }
            self.tallies.push(Tally { index, count: 1, shadowed });
        }
        let node = &mut self.tree.nodes[path.index()];
        if std::mem::replace(&mut node.last_document, self.documents) != self.documents {
            if node.profile.documents == 0 {
                node.profile.prefix = tag.name.prefix.clone();
            }
            node.profile.documents += 1;
            self.paths_in_document.push(path);
        }
        self.open(path);
        self.count_attributes(path, tag);
        Some((path, existing_tally.is_none()))
    }

    fn count_attributes(&mut self, path: PathId, tag: Tag<'_>) {
        let mut earlier = None;
        for attribute in tag.attributes {
            let Some(index) = self.tree.attribute(path, &attribute.name.name) else { continue };
            let attributes = &mut self.tree.nodes[path.index()].attributes;
            let watched = attributes.entries[index].1.add(
                &attribute.value,
                attribute.value.len() as u64,
                self.random.draw(),
                self.watched,
            );
            if let Some(hash) = watched {
                self.subtree_sizes.add(Occurrence { path, attribute: Some(index), hash });
            }
            if let Some(earlier) = earlier.replace(index) {
                attributes.count_neighbours(earlier, index, 1);
            }
        }
    }

    fn open(&mut self, path: PathId) {
        self.subtree_sizes.open();
        self.elements += 1;
        let is_in_mixed_content = self.frames.last().is_some_and(|parent| parent.keeps_whitespace);
        self.frames.push(Frame {
            path,
            first_tally: self.tallies.len(),
            elements_before: self.elements - 1,
            text_start: self.text.len(),
            text_bytes_before: self.text_bytes,
            xml_bytes_before: self.xml_bytes,
            indentation_before: self.indentation,
            blank_bytes: 0,
            text_nodes: 0,
            loose_nodes: 0,
            has_children: false,
            holds_text: false,
            keeps_whitespace: self.tree.keeps_whitespace(path, is_in_mixed_content),
        });
    }

    fn end(&mut self) {
        self.sampler.end(self.xml_bytes);
        let shapes = self.surveyor.end();
        if self.unprofiled > 0 {
            self.unprofiled -= 1;
        } else if let Some(frame) = self.frames.last() {
            self.tree.nodes[frame.path.index()].profile.shapes.add(shapes);
            self.close();
        }
    }

    fn close(&mut self) {
        let Some(frame) = self.frames.pop() else { return };
        let node = &mut self.tree.nodes[frame.path.index()];
        for tally in self.tallies.drain(frame.first_tally..) {
            let edge = &mut node.children.entries[tally.index].1;
            edge.link.repeats.add(tally.count);
            edge.tally = tally.shadowed;
        }
        let is_preserved = frame.keeps_whitespace || self.space.is_data();
        if frame.has_children || frame.loose_nodes > 0 {
            node.texts_with_siblings += frame.text_nodes;
            node.preserved_texts += if is_preserved { frame.text_nodes } else { 0 };
        }
        if frame.has_children && !frame.holds_text && !is_preserved {
            self.indentation += frame.blank_bytes;
        }
        let (profile, bytes) = (&mut node.profile, self.xml_bytes - frame.xml_bytes_before);
        if profile.count == 0.0 {
            profile.first_seen_in = self.file.clone();
        }
        profile.count += 1.0;
        profile.holds_text |= frame.holds_text;
        profile.loose_nodes += frame.loose_nodes as f64;
        let elements = self.elements - frame.elements_before;
        profile.subtree_elements += elements as f64;
        profile.subtree_bytes += (bytes - (self.indentation - frame.indentation_before)) as f64;
        profile.widest_subtree = profile.widest_subtree.max(bytes);
        if frame.holds_text || !frame.has_children {
            let width = self.text_bytes - frame.text_bytes_before;
            let text = &self.text[frame.text_start..];
            if let Some(hash) = profile.text.add(text, width, self.random.draw(), self.watched) {
                self.subtree_sizes.add(Occurrence { path: frame.path, attribute: None, hash });
            }
        }
        self.subtree_sizes.close(elements, &mut self.tree);
        if let Some(parent) = self.frames.last() {
            self.text.truncate(head(&self.text, parent.text_start + KEPT_BYTES).len());
        }
    }

    fn text(&mut self, text: &str) {
        self.text_bytes += text.len() as u64;
        self.xml_bytes += text.len() as u64;
        let Some(frame) = self.frames.last_mut() else { return };
        self.text.push_str(head(text, (frame.text_start + KEPT_BYTES).saturating_sub(self.text.len())));
        let is_blank = is_white_space(text);
        if !is_blank {
            self.surveyor.text(text.len());
        }
        if self.unprofiled == 0 {
            frame.text_nodes += 1;
            frame.holds_text |= !is_blank;
            frame.blank_bytes += if is_blank { text.len() as u64 } else { 0 };
        }
    }

    fn loose_node(&mut self, markup: &[&str]) {
        self.xml_bytes += markup.iter().map(|part| part.len() as u64).sum::<u64>();
        self.sampler.markup(markup);
        if let (0, Some(frame)) = (self.unprofiled, self.frames.last_mut()) {
            frame.loose_nodes += 1;
        }
    }
}

impl Sink for Collector<'_> {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        match event {
            Event::Doctype(_) => self.surveyor.doctype(),
            Event::Start(tag) => self.start(tag),
            Event::End => self.end(),
            Event::Text(text) => {
                self.sampler.text(text);
                self.text(text);
            }
            Event::Comment(text) => self.loose_node(&["<!--", text, "-->"]),
            Event::Instruction { target, data } => self.loose_node(&["<?", target, " ", data, "?>"]),
        }
        self.space.follow(event);
        Ok(())
    }
}

/// The bytes of an element's start tag and end tag.
fn markup_bytes(tag: Tag<'_>) -> u64 {
    let written = |name: &QualifiedName| {
        name.prefix.len() + usize::from(!name.prefix.is_empty()) + name.name.local.len()
    };
    let attributes = tag
        .attributes
        .iter()
        .map(|attribute| written(&attribute.name) + " =''".len() + attribute.value.len());
    let declarations = tag
        .declarations
        .iter()
        .map(|declared| " xmlns:=''".len() + declared.prefix.len() + declared.namespace.len());
    (2 * written(tag.name) + "<></>".len() + attributes.chain(declarations).sum::<usize>()) as u64
}
