//! Computes a [`Survey`] from a stream, in constant time per element.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::shapes::{Features, Recursion};
use crate::profile::random::mix;
use crate::profile::{Level, MAX_DISTINCT, Shape, Shapes, Survey};
use crate::xml::{Tag, XSI_NAMESPACE};

#[derive(Default)]
pub(in crate::profile) struct Surveyor {
    survey: Survey,
    frames: Vec<Frame>,
    paths: Known<PathState>,
    names: Known<NameState>,
    document: Document,
    /// Numbers the documents and the elements, from 1.
    serial: u64,
}

/// The state of each path or name, by its hash.
#[derive(Default)]
struct Known<T> {
    indexes: FxHashMap<u64, usize>,
    states: Vec<T>,
}

/// A path is never open twice, so one state serves all its elements.
#[derive(Default)]
struct PathState {
    name: Option<usize>,
    last_document: u64,
    last_parent: u64,
    last_parent_of_trivial: u64,
    count_in_parent: u64,
}

#[derive(Default)]
struct NameState {
    last_document: u64,
    /// The level of the innermost open element.
    open_at: Option<usize>,
    is_recursive: bool,
}

#[derive(Default)]
struct Document {
    serial: u64,
    elements: u64,
    attributes: u64,
    text_bytes: u64,
    names: u64,
    paths: u64,
    depth: u64,
    shapes: Shapes,
}

#[derive(Default)]
struct Frame {
    serial: u64,
    hash: u64,
    path: Option<usize>,
    name: Option<usize>,
    /// The level of the nearest ancestor with its name.
    namesake_above: Option<usize>,
    has_text: bool,
    trivial_children: u64,
    other_children: u64,
    fan_out: u64,
    simple_fan_out: u64,
    repetition: u64,
    /// The levels below it.
    height: u64,
    has_recursive_child: bool,
    has_other_name_inside: bool,
    /// The distances down to the closest and the furthest element with its name.
    namesakes: Option<(u64, u64)>,
    branches: bool,
    recursive_inside: Names,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Names {
    #[default]
    None,
    One(Option<usize>),
    Several,
}

impl Surveyor {
    pub fn begin_document(&mut self) {
        self.serial += 1;
        self.document = Document { serial: self.serial, ..Document::default() };
    }

    pub fn doctype(&mut self) {
        self.survey.documents_with_doctype += 1;
    }

    pub fn start(&mut self, tag: Tag<'_>) {
        let level = self.frames.len();
        if level == 0 {
            self.survey.documents_with_schema_location += u64::from(names_schema(tag));
        }
        if level == self.survey.levels.len() {
            self.survey.levels.push(Level::default());
        }
        let (figures, attributes) = (&mut self.survey.levels[level], tag.attributes.len() as u64);
        figures.elements += 1;
        figures.attributes += attributes;
        figures.attribute_fan_out.add(attributes);
        let document = &mut self.document;
        document.elements += 1;
        document.attributes += attributes;
        document.depth = document.depth.max(level as u64 + 1);

        let name_hash = FxBuildHasher.hash_one(&tag.name.name);
        let hash = mix(self.frames.last().map_or(0, |parent| parent.hash) ^ name_hash);
        let path =
            self.paths.index(hash, || PathState { name: self.names.named(name_hash), ..Default::default() });
        // An element whose path finds no room counts as the only one of its name in its parent.
        let (mut name, mut count_in_parent) = (None, 1);
        if let Some(state) = path.map(|path| &mut self.paths.states[path]) {
            document.paths += u64::from(stamp(&mut state.last_document, document.serial));
            let parent = self.frames.last().map_or(document.serial, |parent| parent.serial);
            if !stamp(&mut state.last_parent, parent) {
                count_in_parent += state.count_in_parent;
            }
            (name, state.count_in_parent) = (state.name, count_in_parent);
        }
        let name = name.or_else(|| self.names.named(name_hash));
        let namesake_above = name.map(|name| &mut self.names.states[name]).and_then(|state| {
            document.names += u64::from(stamp(&mut state.last_document, document.serial));
            state.open_at.replace(level)
        });
        if let Some(parent) = self.frames.last_mut() {
            parent.fan_out += u64::from(count_in_parent == 1);
            parent.repetition = parent.repetition.max(count_in_parent);
        }
        self.serial += 1;
        self.frames.push(Frame { serial: self.serial, hash, path, name, namesake_above, ..Frame::default() });
    }

    /// A text node that is more than white space.
    pub fn text(&mut self, bytes: usize) {
        let Some(frame) = self.frames.last_mut() else { return };
        frame.has_text = true;
        self.document.text_bytes += bytes as u64;
        self.survey.levels[self.frames.len() - 1].text_nodes += 1;
    }

    /// Gives the shapes of the element that ends.
    pub fn end(&mut self) -> [Option<Shape>; 3] {
        let Some(frame) = self.frames.pop() else { return [None; 3] };
        let shapes = frame.features().shapes();
        self.document.shapes.add(shapes);
        self.count(&frame, shapes);
        if let Some(state) = frame.name.map(|name| &mut self.names.states[name]) {
            state.open_at = frame.namesake_above;
            state.is_recursive |= frame.namesakes.is_some();
        }
        if let Some(above) = frame.namesake_above {
            let distance = (self.frames.len() - above) as u64;
            self.frames[above].add_namesake(&frame, distance);
        }
        if let Some(parent) = self.frames.last_mut() {
            parent.add_child(&frame, frame.path.map(|path| &mut self.paths.states[path]));
        }
        shapes
    }

    pub fn end_document(&mut self, bytes: u64) {
        let (document, each) = (&self.document, &mut self.survey.per_document);
        each.bytes.add(bytes);
        each.elements.add(document.elements);
        each.attributes.add(document.attributes);
        each.text_bytes.add(document.text_bytes);
        each.empty_elements.add(document.shapes[Shape::Empty]);
        each.mixed_elements.add(document.shapes.mixed());
        each.recursive_elements.add(document.shapes.recursive());
        each.names.add(document.names);
        each.paths.add(document.paths);
        each.depth.add(document.depth);
        self.survey.shapes.merge(&document.shapes);
        for shape in Shape::ALL {
            self.survey.documents_with_shape[shape] += u64::from(document.shapes[shape] > 0);
        }
    }

    pub fn finish(self) -> Survey {
        let recursive =
            self.names.indexes.iter().filter(|(_, index)| self.names.states[**index].is_recursive);
        Survey {
            recursive_names: recursive.map(|(hash, _)| *hash).collect(),
            names: self.names.indexes.into_keys().collect(),
            paths: self.paths.indexes.into_keys().collect(),
            ..self.survey
        }
    }

    fn count(&mut self, frame: &Frame, [content, _, pattern]: [Option<Shape>; 3]) {
        let survey = &mut self.survey;
        let level = &mut survey.levels[self.frames.len()];
        level.children.add(frame.trivial_children + frame.other_children);
        level.add_fan_out(frame.fan_out);
        level.simple_fan_out.add(frame.simple_fan_out);
        if matches!(content, Some(Shape::SimpleMixed | Shape::ComplexMixed)) {
            level.mixed += 1;
            survey.mixed_depth.add(frame.height);
        }
        if let Some((closest, furthest)) = frame.namesakes {
            survey.closest_recursion.add(closest);
            survey.furthest_recursion.add(furthest);
        }
        let relational = match pattern {
            None => return,
            Some(Shape::Relational) => &mut survey.relational,
            Some(Shape::ShallowRelational) => &mut survey.shallow_relational,
            Some(_) => {
                survey.dna.elements_involved += 1 + frame.trivial_children;
                survey.dna.width.add(frame.trivial_children);
                return survey.dna.depth.add(frame.height);
            }
        };
        relational.elements_involved += 1 + frame.trivial_children;
        relational.repetition.add(frame.repetition);
        relational.fan_out.add(frame.fan_out);
    }
}

impl<T> Known<T> {
    /// The index of the state for `hash`. `None` if it is new and the table is full.
    fn index(&mut self, hash: u64, new: impl FnOnce() -> T) -> Option<usize> {
        let known = self.indexes.get(&hash).copied();
        if known.is_some() || self.states.len() == MAX_DISTINCT {
            return known;
        }
        self.indexes.insert(hash, self.states.len());
        self.states.push(new());
        Some(self.states.len() - 1)
    }
}

impl Known<NameState> {
    fn named(&mut self, hash: u64) -> Option<usize> {
        self.index(hash, NameState::default)
    }
}

impl Frame {
    fn features(&self) -> Features {
        Features {
            has_text: self.has_text,
            trivial_children: self.trivial_children,
            other_children: self.other_children,
            child_names: self.fan_out,
            has_repeated_child: self.repetition > 1,
            has_recursive_child: self.has_recursive_child,
            recursion: self.namesakes.map(|_| Recursion {
                is_bare: !self.has_other_name_inside,
                branches: self.branches,
                is_entangled: self.recursive_inside.with(Names::One(self.name)) == Names::Several,
            }),
        }
    }

    /// `inner` has this element's name, and no element between them has.
    fn add_namesake(&mut self, inner: &Self, distance: u64) {
        self.branches |= inner.branches || self.namesakes.is_some();
        let through = distance + inner.namesakes.map_or(0, |(_, furthest)| furthest);
        let (closest, furthest) = self.namesakes.unwrap_or((distance, through));
        self.namesakes = Some((closest.min(distance), furthest.max(through)));
    }

    fn add_child(&mut self, child: &Self, path: Option<&mut PathState>) {
        self.height = self.height.max(child.height + 1);
        self.has_other_name_inside |= child.has_other_name_inside || child.name != self.name;
        if child.height == 0 {
            self.trivial_children += 1;
            let is_new = path.is_none_or(|path| stamp(&mut path.last_parent_of_trivial, self.serial));
            self.simple_fan_out += u64::from(is_new);
            return;
        }
        self.other_children += 1;
        self.recursive_inside = self.recursive_inside.with(child.recursive_inside);
        if child.namesakes.is_some() {
            self.has_recursive_child = true;
            self.recursive_inside = self.recursive_inside.with(Names::One(child.name));
        }
    }
}

impl Names {
    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, all) | (all, Self::None) => all,
            _ if self == other => self,
            _ => Self::Several,
        }
    }
}

/// Sets `last` to `serial`, and returns whether that changed it.
fn stamp(last: &mut u64, serial: u64) -> bool {
    std::mem::replace(last, serial) != serial
}

fn names_schema(root: Tag<'_>) -> bool {
    root.attributes.iter().map(|attribute| &attribute.name.name).any(|name| {
        &*name.namespace == XSI_NAMESPACE
            && matches!(&*name.local, "schemaLocation" | "noNamespaceSchemaLocation")
    })
}
