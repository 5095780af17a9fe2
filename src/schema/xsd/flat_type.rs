//! Flat types, and how they combine in sequences and choices.
//!
//! A flat type lists the children and attributes of a type, without its groups, bases or order. Unlike in the schema
//! graph, a child may still have several types.

use std::collections::hash_map::Entry;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::schema::{AttributeUse, Content, Declaration, Occurs, ValueType, Wildcard};
use crate::xml::Name;

/// An index into a list of flat types that starts with [`FlatType::fixed`].
pub type FlatTypeId = usize;

/// Any attributes, text and children.
pub const ANYTHING: FlatTypeId = 0;
/// An extra type of a nillable element, which makes its children optional.
pub const NIL: FlatTypeId = 1;
/// What a wildcard admits. It is as wide as [`ANYTHING`], but does not declare mixed content.
pub const UNDECLARED: FlatTypeId = 2;

/// A flattened type, or a part of one such as a group.
#[derive(Debug, Clone, Default)]
pub struct FlatType {
    pub content: Content,
    /// It is declared to hold text beside children. A union may hold both without that.
    pub mixed: bool,
    pub children: Vec<FlatChild>,
    pub attributes: Vec<AttributeUse>,
    pub any_child: Option<Wildcard>,
    /// What `any_child` matches need not be valid against a global declaration.
    pub unchecked: bool,
    pub any_attribute: Option<Wildcard>,
    pub inferred: bool,
    pub declarations: Vec<Arc<Declaration>>,
}

#[derive(Debug, Clone)]
pub struct FlatChild {
    pub name: Name,
    /// The types that the child may have.
    pub flat_types: Rc<[FlatTypeId]>,
    pub occurs: Occurs,
    /// What `sw:occurs` says, which overrides the content model.
    pub stated: Option<Occurs>,
}

impl FlatType {
    /// The built-in entries [`ANYTHING`], [`NIL`] and [`UNDECLARED`].
    pub fn fixed() -> Vec<Self> {
        vec![Self::anything(), Self::default(), Self { mixed: false, ..Self::anything() }]
    }

    pub fn anything() -> Self {
        Self {
            content: Content::Text(None),
            mixed: true,
            any_child: Some(Wildcard::ANY),
            unchecked: true,
            any_attribute: Some(Wildcard::ANY),
            ..Self::default()
        }
    }

    pub fn text(value_type: ValueType) -> Self {
        Self { content: Content::Text(Some(value_type)), ..Self::default() }
    }

    /// Combines `parts` as a sequence.
    pub fn all_of(parts: &[&Self]) -> Self {
        Self::combine(parts, false)
    }

    /// Combines `parts` as a choice.
    pub fn one_of(parts: &[&Self]) -> Self {
        Self::combine(parts, true)
    }

    /// The cost of copying it, for the limit on expansion.
    pub fn size(&self) -> usize {
        let listed = |any: &Option<Wildcard>| match any {
            Some(Wildcard::Only(namespaces) | Wildcard::Except(namespaces)) => namespaces.len(),
            None => 0,
        };
        1 + self.children.len()
            + self.attributes.len()
            + self.declarations.len()
            + listed(&self.any_child)
            + listed(&self.any_attribute)
    }

    fn combine(parts: &[&Self], alternatives: bool) -> Self {
        let mut whole = Self {
            children: children(parts, alternatives),
            attributes: attributes(parts, alternatives),
            inferred: !parts.is_empty() && parts.iter().all(|part| part.inferred),
            ..Self::default()
        };
        let mut seen = FxHashSet::default();
        for part in parts {
            let new = part.declarations.iter().filter(|&declaration| seen.insert(Arc::as_ptr(declaration)));
            whole.declarations.extend(new.cloned());
            whole.content = match (whole.content, part.content) {
                (Content::Elements, other) | (other, Content::Elements) => other,
                (Content::Text(a), Content::Text(b)) => Content::Text(a.zip(b).map(|(a, b)| wider(a, b))),
            };
            whole.mixed |= part.mixed;
            whole.unchecked |= part.unchecked;
            widen(&mut whole.any_child, part.any_child.as_ref());
            widen(&mut whole.any_attribute, part.any_attribute.as_ref());
        }
        if whole.content != Content::Elements && (whole.any_child.is_some() || !whole.children.is_empty()) {
            whole.content = Content::Text(None);
        }
        whole
    }
}

impl FlatChild {
    pub fn new(name: Name, flat_types: Rc<[FlatTypeId]>, occurs: Occurs) -> Self {
        Self { name, flat_types, occurs, stated: None }
    }

    /// Records that a wildcard matches this name too. The child may then repeat, with any of `flat_types`.
    pub fn also_matches(&mut self, flat_types: &[FlatTypeId]) {
        self.flat_types = distinct(self.flat_types.iter().chain(flat_types).copied());
        self.occurs = Occurs::new(self.occurs.is_required(), true);
    }
}

pub fn distinct(flat_types: impl IntoIterator<Item = FlatTypeId>) -> Rc<[FlatTypeId]> {
    let mut seen = FxHashSet::default();
    flat_types.into_iter().filter(|&flat| seen.insert(flat)).collect()
}

/// The narrowest type that suits the values of both.
pub fn wider(a: ValueType, b: ValueType) -> ValueType {
    if a == b {
        a
    } else if a.is_numeric() && b.is_numeric() {
        ValueType::Decimal(None)
    } else {
        ValueType::Text
    }
}

/// Makes `wildcard` admit what `other` admits.
pub fn widen(wildcard: &mut Option<Wildcard>, other: Option<&Wildcard>) {
    use Wildcard::{Except, Only};
    let Some(other) = other else { return };
    let keep = |list: &[String], other: &[String], shared: bool| {
        let other: FxHashSet<_> = other.iter().collect();
        list.iter().filter(|namespace| other.contains(namespace) == shared).cloned().collect::<Vec<_>>()
    };
    *wildcard = Some(match (wildcard.as_ref(), other) {
        (None, _) => other.clone(),
        (Some(Only(a)), Only(b)) => Only([a.clone(), keep(b, a, false)].concat()),
        (Some(Except(a)), Except(b)) => Except(keep(a, b, true)),
        (Some(Except(except)), Only(only)) | (Some(Only(only)), Except(except)) => {
            Except(keep(except, only, false))
        }
    });
}

fn is_required(requiring: usize, parts: &[&FlatType], alternatives: bool) -> bool {
    if alternatives { requiring == parts.len() } else { requiring > 0 }
}

fn children(parts: &[&FlatType], alternatives: bool) -> Vec<FlatChild> {
    let mut positions = FxHashMap::default();
    let mut by_name: Vec<Vec<&FlatChild>> = Vec::new();
    for member in parts.iter().flat_map(|part| &part.children) {
        match positions.entry(&member.name) {
            Entry::Occupied(position) => Vec::push(&mut by_name[*position.get()], member),
            Entry::Vacant(position) => {
                position.insert(by_name.len());
                by_name.push(vec![member]);
            }
        }
    }
    let merge = |members: Vec<&FlatChild>| {
        let mut merged = members[0].clone();
        let requiring = members.iter().filter(|member| member.occurs.is_required()).count();
        let repeats =
            members.iter().any(|member| member.occurs.repeats()) || (members.len() > 1 && !alternatives);
        merged.occurs = Occurs::new(is_required(requiring, parts, alternatives), repeats);
        if members.iter().any(|member| !Rc::ptr_eq(&member.flat_types, &merged.flat_types)) {
            merged.flat_types = distinct(members.iter().flat_map(|member| member.flat_types.iter().copied()));
        }
        merged
    };
    by_name.into_iter().map(merge).collect()
}

fn attributes(parts: &[&FlatType], alternatives: bool) -> Vec<AttributeUse> {
    let mut positions = FxHashMap::default();
    let mut merged: Vec<(AttributeUse, usize)> = Vec::new();
    for attribute in parts.iter().flat_map(|part| &part.attributes) {
        let position = *positions.entry(&attribute.name).or_insert_with(|| {
            merged.push((attribute.clone(), 0));
            merged.len() - 1
        });
        let (known, requiring) = &mut merged[position];
        known.value_type = known.value_type.zip(attribute.value_type).map(|(a, b)| wider(a, b));
        known.is_id |= attribute.is_id;
        *requiring += usize::from(attribute.required);
    }
    let finish = |(attribute, requiring)| AttributeUse {
        required: is_required(requiring, parts, alternatives),
        ..attribute
    };
    merged.into_iter().map(finish).collect()
}
