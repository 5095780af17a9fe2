//! What declarations say beyond the graph: mapping annotations, and constructs that only similarity looks at.

use std::ops::AddAssign;
use std::sync::Arc;

use super::{Mark, Schema, TypeId};
use crate::xml::Name;

/// That of one DTD or set of XSDs. It has its own graph, since the sample changes the types of the one in use.
#[derive(Debug, Clone, Default)]
pub struct Declared {
    pub marks: Vec<Mark>,
    pub(super) schema: Schema,
    pub(super) by_type: Vec<Vec<Arc<Declaration>>>,
}

#[derive(Debug)]
pub struct Declaration {
    pub target: Target,
    /// Indexes into [`Declared::marks`], the nearest first: on the reference, the declaration, its type, each base.
    pub marks: Vec<Vec<usize>>,
    pub constructs: Constructs,
}

/// The part of an element that a declaration in its type is about.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    Itself,
    Child(Name),
    Attribute(Name),
}

/// How many of each an element has, with its attributes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Constructs {
    pub unordered: u32,
    pub defaults: u32,
    pub fixed: u32,
    pub ids: u32,
    pub idrefs: u32,
    pub uniques: u32,
    pub keys: u32,
    pub keyrefs: u32,
}

impl Declared {
    /// The type of the child `name` of an element of type `parent`.
    pub fn child(&self, parent: TypeId, name: &Name) -> Option<TypeId> {
        Some(self.schema[parent].child(name)?.type_id)
    }

    pub fn within(&self, element: TypeId) -> impl Iterator<Item = &Declaration> {
        self.by_type[element.0 as usize].iter().map(Arc::as_ref)
    }
}

impl AddAssign for Constructs {
    fn add_assign(&mut self, other: Self) {
        self.unordered += other.unordered;
        self.defaults += other.defaults;
        self.fixed += other.fixed;
        self.ids += other.ids;
        self.idrefs += other.idrefs;
        self.uniques += other.uniques;
        self.keys += other.keys;
        self.keyrefs += other.keyrefs;
    }
}
