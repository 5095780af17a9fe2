//! The kinds of content, recursion and pattern that an element can show. `docs/documents/profile.md` defines them.

use std::ops::{Index, IndexMut};

use serde::{Serialize, Serializer};

/// An element has one kind of content, and at most one of recursion and one pattern.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    Empty,
    Text,
    ElementContent,
    SimpleMixed,
    ComplexMixed,
    TrivialRecursion,
    LinearRecursion,
    PureRecursion,
    GeneralRecursion,
    Relational,
    ShallowRelational,
    Dna,
}

/// A count for each shape.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Shapes([u64; Shape::ALL.len()]);

/// What decides the shapes of an element, or of a type of element. A trivial child has no child of its own.
pub(super) struct Features {
    pub has_text: bool,
    pub trivial_children: u64,
    pub other_children: u64,
    pub child_names: u64,
    pub has_repeated_child: bool,
    pub has_recursive_child: bool,
    pub recursion: Option<Recursion>,
}

/// How an element contains others of its name.
pub(super) struct Recursion {
    /// It contains no element of another name.
    pub is_bare: bool,
    /// It, or a nested element of its name, has more than one nearest descendant of that name.
    pub branches: bool,
    /// Something else inside it is recursive too.
    pub is_entangled: bool,
}

impl Shape {
    pub const ALL: [Self; 12] = [
        Self::Empty,
        Self::Text,
        Self::ElementContent,
        Self::SimpleMixed,
        Self::ComplexMixed,
        Self::TrivialRecursion,
        Self::LinearRecursion,
        Self::PureRecursion,
        Self::GeneralRecursion,
        Self::Relational,
        Self::ShallowRelational,
        Self::Dna,
    ];

    /// Each element has one of these.
    pub const CONTENTS: [Self; 5] =
        [Self::Empty, Self::Text, Self::ElementContent, Self::SimpleMixed, Self::ComplexMixed];

    pub fn name(self) -> &'static str {
        match self {
            Self::Empty => "empty",
            Self::Text => "text only",
            Self::ElementContent => "elements only",
            Self::SimpleMixed => "simple mixed",
            Self::ComplexMixed => "complex mixed",
            Self::TrivialRecursion => "trivial recursion",
            Self::LinearRecursion => "linear recursion",
            Self::PureRecursion => "pure recursion",
            Self::GeneralRecursion => "general recursion",
            Self::Relational => "relational",
            Self::ShallowRelational => "shallow relational",
            Self::Dna => "DNA",
        }
    }
}

impl Shapes {
    pub fn mixed(&self) -> u64 {
        self[Shape::SimpleMixed] + self[Shape::ComplexMixed]
    }

    pub fn recursive(&self) -> u64 {
        self.0[Shape::TrivialRecursion as usize..=Shape::GeneralRecursion as usize].iter().sum()
    }

    pub(in crate::profile) fn add(&mut self, shapes: [Option<Shape>; 3]) {
        shapes.into_iter().flatten().for_each(|shape| self[shape] += 1);
    }

    pub(in crate::profile) fn merge(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(count, other)| *count += other);
    }
}

impl Features {
    /// Its content, its recursion and its pattern.
    pub fn shapes(&self) -> [Option<Shape>; 3] {
        [Some(self.content()), self.recursion.as_ref().map(Recursion::shape), self.pattern()]
    }

    fn content(&self) -> Shape {
        match (self.has_text, self.trivial_children, self.other_children) {
            (false, 0, 0) => Shape::Empty,
            (true, 0, 0) => Shape::Text,
            (false, ..) => Shape::ElementContent,
            (true, _, 0) => Shape::SimpleMixed,
            (true, ..) => Shape::ComplexMixed,
        }
    }

    fn pattern(&self) -> Option<Shape> {
        if self.has_text || self.recursion.is_some() || self.trivial_children == 0 {
            return None;
        }
        match self.other_children {
            0 if self.has_repeated_child && self.child_names == 1 => Some(Shape::ShallowRelational),
            0 if self.has_repeated_child => Some(Shape::Relational),
            1 if !self.has_recursive_child => Some(Shape::Dna),
            _ => None,
        }
    }
}

impl Recursion {
    fn shape(&self) -> Shape {
        match self {
            Self { is_entangled: true, .. } => Shape::GeneralRecursion,
            Self { branches: true, .. } => Shape::PureRecursion,
            Self { is_bare: true, .. } => Shape::TrivialRecursion,
            _ => Shape::LinearRecursion,
        }
    }
}

impl Index<Shape> for Shapes {
    type Output = u64;

    fn index(&self, shape: Shape) -> &u64 {
        &self.0[shape as usize]
    }
}

impl IndexMut<Shape> for Shapes {
    fn index_mut(&mut self, shape: Shape) -> &mut u64 {
        &mut self.0[shape as usize]
    }
}

impl Serialize for Shapes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(Shape::ALL.iter().zip(self.0))
    }
}
