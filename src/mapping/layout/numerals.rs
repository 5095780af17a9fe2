//! Which spellings count as numbers in which nodes.
//!
//! `+5` and `INF` are numbers only where the schema declares a number. That is decided by the node's local name, which
//! every kind of storage knows, so that an answer does not depend on the design.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::mapping::Layout;
use crate::schema::{Schema, ValueType};
use crate::sql::Numerals;

/// The local name of an element or an attribute.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NodeName<'a> {
    Element(&'a str),
    Attribute(&'a str),
}

/// The local names that a schema declares as numbers somewhere.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct NumericNames {
    pub elements: BTreeSet<Arc<str>>,
    pub attributes: BTreeSet<Arc<str>>,
}

impl NumericNames {
    pub(in crate::mapping) fn of(schema: &Schema) -> Self {
        let is_numeric = |declared: Option<ValueType>| declared.is_some_and(ValueType::is_numeric);
        let elements = schema.types.iter().flat_map(|element| &element.children);
        let elements = elements.filter(|child| is_numeric(schema[child.type_id].declared_type(None)));
        let attributes = schema.types.iter().flat_map(|element| &element.attributes);
        let attributes = attributes.filter(|attribute| is_numeric(attribute.value_type));
        Self {
            elements: elements.map(|child| child.name.local.clone()).collect(),
            attributes: attributes.map(|attribute| attribute.name.local.clone()).collect(),
        }
    }

    pub(in crate::mapping) fn numerals(&self, name: NodeName<'_>) -> Numerals {
        let is_declared = match name {
            NodeName::Element(local) => self.elements.contains(local),
            NodeName::Attribute(local) => self.attributes.contains(local),
        };
        if is_declared { Numerals::Declared } else { Numerals::Untyped }
    }
}

impl Layout {
    /// Those of a node with this name, or else of text that belongs to no name.
    pub fn numerals(&self, name: Option<NodeName<'_>>) -> Numerals {
        match name {
            _ if !self.exact_values => Numerals::Plain,
            Some(name) => self.reach.numerals(&self.schema, name),
            None => Numerals::Untyped,
        }
    }

    pub fn numeric_names(&self) -> &NumericNames {
        self.reach.numeric_names(&self.schema)
    }
}
