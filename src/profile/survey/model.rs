//! Statistics of the documents as trees. They count every element, even where the profile's paths are folded or
//! incomplete.

use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::profile::{Distribution, Shapes, Spread};

/// Distinct paths, and distinct names, are counted this far. Past it they are data and not structure.
pub const MAX_DISTINCT: usize = 100_000;

/// The histogram of fan-outs has a bucket for each value below this.
const WIDE_FAN_OUT: usize = 16;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Survey {
    pub per_document: PerDocument,
    pub documents_with_doctype: u64,
    pub documents_with_schema_location: u64,
    /// The number of elements with each shape.
    pub shapes: Shapes,
    pub documents_with_shape: Shapes,
    /// The roots first.
    pub levels: Vec<Level>,
    /// The levels below a mixed element.
    pub mixed_depth: Spread,
    /// From a recursive element down to the closest and the furthest of its name.
    pub closest_recursion: Spread,
    pub furthest_recursion: Spread,
    pub relational: Relational,
    pub shallow_relational: Relational,
    pub dna: Dna,
    /// The hashes of the distinct paths. The next two fields have those of names.
    #[serde(skip)]
    pub(super) paths: FxHashSet<u64>,
    #[serde(skip)]
    pub(super) names: FxHashSet<u64>,
    #[serde(skip)]
    pub(super) recursive_names: FxHashSet<u64>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct PerDocument {
    pub bytes: Distribution,
    pub elements: Distribution,
    pub attributes: Distribution,
    pub text_bytes: Distribution,
    pub empty_elements: Distribution,
    pub mixed_elements: Distribution,
    pub recursive_elements: Distribution,
    pub names: Distribution,
    pub paths: Distribution,
    /// In levels: a lone root has 1.
    pub depth: Distribution,
}

/// The elements at one distance from the root.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Level {
    pub elements: u64,
    pub attributes: u64,
    /// The text nodes that are not just white space.
    pub text_nodes: u64,
    pub mixed: u64,
    pub children: Spread,
    /// Distinct names among an element's children, and among its trivial children.
    pub fan_out: Spread,
    pub simple_fan_out: Spread,
    pub attribute_fan_out: Spread,
    /// A histogram of elements by their fan-out, from 0. The last bucket is for that many or more.
    pub elements_by_fan_out: [u64; WIDE_FAN_OUT + 1],
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Relational {
    /// The patterns and their children.
    pub elements_involved: u64,
    /// The occurrences of the child that repeats most.
    pub repetition: Spread,
    pub fan_out: Spread,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Dna {
    /// The patterns and their trivial children.
    pub elements_involved: u64,
    /// The trivial children.
    pub width: Spread,
    /// The levels of the one branch.
    pub depth: Spread,
}

impl Survey {
    /// Distinct paths of element names, up to [`MAX_DISTINCT`].
    pub fn paths(&self) -> usize {
        self.paths.len()
    }

    /// Distinct element names, up to [`MAX_DISTINCT`].
    pub fn names(&self) -> usize {
        self.names.len()
    }

    pub fn recursive_names(&self) -> usize {
        self.recursive_names.len()
    }

    /// All levels as one.
    pub fn whole(&self) -> Level {
        let mut whole = Level::default();
        self.levels.iter().for_each(|level| whole.merge(level));
        whole
    }

    pub(in crate::profile) fn merge(&mut self, other: Self) {
        self.per_document.merge(&other.per_document);
        self.documents_with_doctype += other.documents_with_doctype;
        self.documents_with_schema_location += other.documents_with_schema_location;
        self.shapes.merge(&other.shapes);
        self.documents_with_shape.merge(&other.documents_with_shape);
        self.levels.resize_with(self.levels.len().max(other.levels.len()), Level::default);
        self.levels.iter_mut().zip(&other.levels).for_each(|(ours, other)| ours.merge(other));
        self.mixed_depth.merge(&other.mixed_depth);
        self.closest_recursion.merge(&other.closest_recursion);
        self.furthest_recursion.merge(&other.furthest_recursion);
        self.relational.merge(&other.relational);
        self.shallow_relational.merge(&other.shallow_relational);
        self.dna.elements_involved += other.dna.elements_involved;
        self.dna.width.merge(&other.dna.width);
        self.dna.depth.merge(&other.dna.depth);
        for (ours, other) in [
            (&mut self.paths, other.paths),
            (&mut self.names, other.names),
            (&mut self.recursive_names, other.recursive_names),
        ] {
            for hash in other {
                if ours.len() < MAX_DISTINCT {
                    ours.insert(hash);
                }
            }
        }
    }
}

impl PerDocument {
    fn merge(&mut self, other: &Self) {
        self.bytes.merge(&other.bytes);
        self.elements.merge(&other.elements);
        self.attributes.merge(&other.attributes);
        self.text_bytes.merge(&other.text_bytes);
        self.empty_elements.merge(&other.empty_elements);
        self.mixed_elements.merge(&other.mixed_elements);
        self.recursive_elements.merge(&other.recursive_elements);
        self.names.merge(&other.names);
        self.paths.merge(&other.paths);
        self.depth.merge(&other.depth);
    }
}

impl Level {
    pub(super) fn add_fan_out(&mut self, fan_out: u64) {
        self.fan_out.add(fan_out);
        self.elements_by_fan_out[WIDE_FAN_OUT.min(fan_out as usize)] += 1;
    }

    fn merge(&mut self, other: &Self) {
        self.elements += other.elements;
        self.attributes += other.attributes;
        self.text_nodes += other.text_nodes;
        self.mixed += other.mixed;
        self.children.merge(&other.children);
        self.fan_out.merge(&other.fan_out);
        self.simple_fan_out.merge(&other.simple_fan_out);
        self.attribute_fan_out.merge(&other.attribute_fan_out);
        let counts = self.elements_by_fan_out.iter_mut().zip(other.elements_by_fan_out);
        counts.for_each(|(ours, other)| *ours += other);
    }
}

impl Relational {
    fn merge(&mut self, other: &Self) {
        self.elements_involved += other.elements_involved;
        self.repetition.merge(&other.repetition);
        self.fan_out.merge(&other.fan_out);
    }
}
