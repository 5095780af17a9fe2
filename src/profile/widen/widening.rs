//! The changes that make an element type admit more documents.

use crate::schema::{AttributeUse, Child, Content, ElementType, Occurs, TypeId, Wildcard};
use crate::xml::Name;

/// One change to one element type. An index refers to that type's children or attributes.
pub(super) enum Widening {
    /// A new child, which is optional.
    AddChild {
        name: Name,
        type_id: TypeId,
        repeats: bool,
    },
    RepeatChild(usize),
    OptionalChild(usize),
    /// A new attribute, which is optional and untyped.
    AddAttribute(Name),
    OptionalAttribute(usize),
    AllowText,
    /// A wildcard that admits all further children. The next variant does the same for attributes.
    AnyChild,
    AnyAttribute,
}

impl Widening {
    /// Existing children and attributes keep their indexes.
    pub fn apply(self, element: &mut ElementType) {
        match self {
            Self::AddChild { name, type_id, repeats } => element.children.push(Child {
                name,
                type_id,
                occurs: Occurs::new(false, repeats),
                nillable: false,
            }),
            Self::RepeatChild(index) => {
                let occurs = &mut element.children[index].occurs;
                *occurs = Occurs::new(occurs.is_required(), true);
            }
            Self::OptionalChild(index) => {
                let occurs = &mut element.children[index].occurs;
                *occurs = Occurs::new(false, occurs.repeats());
            }
            Self::AddAttribute(name) => element.attributes.push(AttributeUse {
                name,
                required: false,
                value_type: None,
                is_id: false,
            }),
            Self::OptionalAttribute(index) => element.attributes[index].required = false,
            Self::AllowText => element.content = Content::Text(None),
            Self::AnyChild => element.any_child = Some(Wildcard::ANY),
            Self::AnyAttribute => element.any_attribute = Some(Wildcard::ANY),
        }
    }

    /// What the change allows, as the end of a sentence about the element.
    pub fn permission(&self, element: &ElementType, is_document: bool) -> String {
        match self {
            Self::AddChild { name, .. } if is_document => format!("may have the root <{name}>"),
            Self::AddChild { name, .. } => format!("may have the new element <{name}>"),
            Self::RepeatChild(index) => format!("may have more than one <{}>", element.children[*index].name),
            Self::OptionalChild(index) => format!("may lack <{}>", element.children[*index].name),
            Self::AddAttribute(name) => format!("may have the new attribute {name}"),
            Self::OptionalAttribute(index) => {
                format!("may lack the attribute {}", element.attributes[*index].name)
            }
            Self::AllowText => "may hold text".into(),
            Self::AnyChild => "may have any other element".into(),
            Self::AnyAttribute => "may have any other attribute".into(),
        }
    }

    /// The schema violation that makes the change necessary: its kind, and what the elements have. `None` for a
    /// wildcard, which is added to save space.
    pub fn violation(&self, element: &ElementType, is_document: bool) -> Option<(&'static str, String)> {
        let child = |index: &usize| &element.children[*index].name;
        Some(match self {
            Self::AddChild { name, .. } if is_document => {
                ("undeclared_child", format!("the root <{name}>, which the schema does not declare"))
            }
            Self::AddChild { name, .. } => {
                ("undeclared_child", format!("a child <{name}>, which the schema does not allow there"))
            }
            Self::RepeatChild(index) => {
                ("repeated_child", format!("more than one <{}>, where the schema allows one", child(index)))
            }
            Self::OptionalChild(index) => {
                ("missing_child", format!("no <{}>, which the schema requires", child(index)))
            }
            Self::AddAttribute(name) => (
                "undeclared_attribute",
                format!("an attribute `{name}`, which the schema does not allow there"),
            ),
            Self::OptionalAttribute(index) => {
                let name = &element.attributes[*index].name;
                ("missing_attribute", format!("no attribute `{name}`, which the schema requires"))
            }
            Self::AllowText => ("undeclared_text", "text, where the schema allows none".into()),
            Self::AnyChild | Self::AnyAttribute => return None,
        })
    }
}
