//! What a schema declares besides the graph: inline annotations, missing components, and the constructs that
//! similarity matching counts.

use std::ops::AddAssign;
use std::sync::Arc;

use super::{InlineAnnotation, Schema, TypeId};
use crate::Error;
use crate::xml::Name;

/// The declarations of one DTD or set of XSDs. It keeps a copy of the graph, because the graph in use is widened
/// to fit the sample.
#[derive(Debug, Clone, Default)]
pub struct Declared {
    pub annotations: Vec<InlineAnnotation>,
    pub(super) schema: Schema,
    pub(super) by_type: Vec<Vec<Arc<Declaration>>>,
}

#[derive(Debug)]
pub struct Declaration {
    pub target: Target,
    /// Indexes into [`Declared::annotations`], nearest first: on the reference, the declaration, its type, its bases.
    pub annotations: Vec<Vec<usize>>,
    pub constructs: Constructs,
    /// The target is left out of the graph, because it needs the component that this error names.
    pub missing: Option<Error>,
}

/// What a declaration within a type applies to: the element itself, a child or an attribute.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    Itself,
    Child(Name),
    Attribute(Name),
}

/// How often each construct occurs in the declarations of an element and its attributes.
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

    /// The same, or that of the global declaration if a wildcard admits the child.
    pub fn child_or_global(&self, parent: TypeId, name: &Name) -> Option<TypeId> {
        self.schema.child_type(parent, name)
    }

    /// The error for the missing component, if `target` needs one in an element of type `parent`.
    pub fn missing(&self, parent: TypeId, target: &Target) -> Option<&Error> {
        let element = &self.schema[parent];
        let is_admitted = match target {
            Target::Child(name) => element.admits_child(name),
            Target::Attribute(name) => element.admits_attribute(name),
            Target::Itself => true,
        };
        let left_out = |wanted: &Target| {
            self.within(parent)
                .filter(|found| found.target == *wanted)
                .find_map(|found| found.missing.as_ref())
        };
        if is_admitted { None } else { left_out(target).or_else(|| left_out(&Target::Itself)) }
    }

    pub fn within(&self, element: TypeId) -> impl Iterator<Item = &Declaration> {
        self.by_type[element.0 as usize].iter().map(Arc::as_ref)
    }
}

impl Declaration {
    /// An empty declaration.
    pub fn of(target: Target) -> Self {
        Self { target, annotations: Vec::new(), constructs: Constructs::default(), missing: None }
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
