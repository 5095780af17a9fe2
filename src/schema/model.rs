//! The schema graph.
//!
//! It keeps what storage depends on: which children and attributes an element may have, how often, and
//! whether it holds text. It admits every valid document, and some invalid ones: order is not checked.

use serde::{Deserialize, Serialize};

use super::ValueType;
use crate::xml::Name;

/// Element types, of which the first stands for the document: its children are the possible roots.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Schema {
    pub types: Vec<ElementType>,
    /// All white space is data, whatever the types say.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keeps_whitespace: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TypeId(pub u32);

/// What an element may contain. Elements of different names may share a type.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ElementType {
    pub content: Content,
    /// One entry for each name, in the order that documents usually have.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<Child>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub attributes: Vec<AttributeUse>,
    /// Further children, with any content, any number of times. A name in `children` never matches it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub any_child: Option<Wildcard>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub any_attribute: Option<Wildcard>,
    /// The element may hold text, but no schema declares it mixed. Line breaks between its children are then
    /// indentation, unless it has other text. This is cleared unless the sample has only indented children there.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_indented: bool,
    /// No schema declares this type: it was inferred from the documents.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub inferred: bool,
}

/// Whether an element holds text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    /// Children or nothing. White space between the children is not data, unless the document or workload says so.
    #[default]
    Elements,
    /// Text, beside children if the type has any. `None` where no schema gives it a type, as in a DTD.
    Text(Option<ValueType>),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Child {
    pub name: Name,
    #[serde(rename = "type")]
    pub type_id: TypeId,
    pub occurs: Occurs,
    /// The schema lets it have `xsi:nil`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub nillable: bool,
}

/// The cardinality of a name among the children of one element, over the whole content model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Occurs {
    Once,
    Optional,
    OneOrMore,
    Any,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AttributeUse {
    pub name: Name,
    /// Every valid element has it written out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub required: bool,
    /// `None` where no schema gives it a type.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value_type: Option<ValueType>,
    /// A DTD declares it an `ID`, so XPath's `id()` finds its element.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_id: bool,
}

/// A set of namespaces. The empty string stands for no namespace.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Wildcard {
    Only(Vec<String>),
    Except(Vec<String>),
}

impl Schema {
    pub const DOCUMENT: TypeId = TypeId(0);

    pub fn new(types: Vec<ElementType>) -> Self {
        Self { types, keeps_whitespace: false }
    }

    /// Whether a workload or an `xml:space` can make white space data between the children of any element.
    pub fn preserves_whitespace(&self) -> bool {
        let parents = self.types.iter().filter(|element| !element.is_leaf());
        let mut attributes = parents.flat_map(|element| &element.attributes);
        self.keeps_whitespace || attributes.any(|attribute| attribute.name.is_xml_space())
    }

    /// The same schema, but keeping white space where `other` does by a declaration or the workload. The two must
    /// use the same type ids.
    pub fn with_whitespace_of(&self, other: &Self) -> Self {
        let mut schema =
            Self { keeps_whitespace: self.keeps_whitespace || other.keeps_whitespace, ..self.clone() };
        for id in other.mixed_types() {
            schema[id].is_indented = false;
        }
        schema
    }

    /// The same schema, with what designs of formats 1 and 2 did not record of `declared`: which numbers are floating
    /// point, and which elements are nillable. Their types have the same numbers.
    pub fn with_values_of(&self, declared: &Self) -> Self {
        let refine = |stored: &mut Option<ValueType>, declared: Option<ValueType>| {
            if (*stored, declared) == (Some(ValueType::Decimal(None)), Some(ValueType::Double)) {
                *stored = declared;
            }
        };
        let mut schema = self.clone();
        for (element, declared) in schema.types.iter_mut().zip(&declared.types) {
            if let (Content::Text(stored), Content::Text(declared)) = (&mut element.content, declared.content)
            {
                refine(stored, declared);
            }
            for attribute in &mut element.attributes {
                refine(
                    &mut attribute.value_type,
                    declared.attribute(&attribute.name).and_then(|a| a.value_type),
                );
            }
            for child in &mut element.children {
                child.nillable |= declared.child(&child.name).is_some_and(|child| child.nillable);
            }
        }
        schema
    }

    /// A child that matches a wildcard has the type of the global declaration, if there is one.
    pub fn child_type(&self, parent: TypeId, name: &Name) -> Option<TypeId> {
        let global = || self[Self::DOCUMENT].child(name).filter(|_| self[parent].admits_child(name));
        self[parent].child(name).or_else(global).map(|child| child.type_id)
    }

    pub fn add(&mut self, element_type: ElementType) -> TypeId {
        self.types.push(element_type);
        TypeId(self.types.len() as u32 - 1)
    }
}

impl Default for Schema {
    /// The schema that admits no document.
    fn default() -> Self {
        Self::new(vec![ElementType::default()])
    }
}

impl std::ops::Index<TypeId> for Schema {
    type Output = ElementType;

    fn index(&self, id: TypeId) -> &ElementType {
        &self.types[id.0 as usize]
    }
}

impl std::ops::IndexMut<TypeId> for Schema {
    fn index_mut(&mut self, id: TypeId) -> &mut ElementType {
        &mut self.types[id.0 as usize]
    }
}

impl ElementType {
    pub fn child(&self, name: &Name) -> Option<&Child> {
        self.children.iter().find(|child| child.name == *name)
    }

    pub fn attribute(&self, name: &Name) -> Option<&AttributeUse> {
        self.attributes.iter().find(|attribute| attribute.name == *name)
    }

    pub fn admits_child(&self, name: &Name) -> bool {
        self.child(name).is_some() || self.any_child.as_ref().is_some_and(|any| any.admits(name))
    }

    pub fn admits_attribute(&self, name: &Name) -> bool {
        self.attribute(name).is_some() || self.any_attribute.as_ref().is_some_and(|any| any.admits(name))
    }

    pub fn holds_text(&self) -> bool {
        self.content != Content::Elements
    }

    /// The declared type of the attribute of this name, or else of the text.
    pub fn declared_type(&self, attribute: Option<&Name>) -> Option<ValueType> {
        match (attribute, self.content) {
            (Some(name), _) => self.attribute(name)?.value_type,
            (None, Content::Text(declared)) => declared,
            (None, Content::Elements) => None,
        }
    }

    /// Whether a schema declares text beside its children, so that the white space between them is data.
    pub fn is_declared_mixed(&self) -> bool {
        self.holds_text() && !self.is_leaf() && !self.inferred && !self.is_indented
    }

    /// Whether it can have no child element.
    pub fn is_leaf(&self) -> bool {
        self.children.is_empty() && self.any_child.is_none()
    }
}

impl Occurs {
    pub fn new(required: bool, repeats: bool) -> Self {
        match (required, repeats) {
            (true, false) => Self::Once,
            (false, false) => Self::Optional,
            (true, true) => Self::OneOrMore,
            (false, true) => Self::Any,
        }
    }

    pub fn is_required(self) -> bool {
        matches!(self, Self::Once | Self::OneOrMore)
    }

    pub fn repeats(self) -> bool {
        matches!(self, Self::OneOrMore | Self::Any)
    }
}

impl Wildcard {
    pub const ANY: Self = Self::Except(Vec::new());

    pub fn admits(&self, name: &Name) -> bool {
        match self {
            Self::Only(namespaces) => namespaces.iter().any(|listed| **listed == *name.namespace),
            Self::Except(namespaces) => namespaces.iter().all(|listed| **listed != *name.namespace),
        }
    }
}
