//! References to components that no file defines.
//!
//! XML Schema allows them as long as no document needs them (XSD 1.0, part 1, section 5.3). So a declaration that
//! depends on one is left out of the graph, and the rest of the schema is used.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::XSD_NAMESPACE;
use super::components::{Components, Item, SymbolSpace, Unit};
use super::flat_type::FlatType;
use crate::Error;
use crate::error::Notice;
use crate::schema::{Declaration, Target};
use crate::xml::{Name, XSI_NAMESPACE};

/// More warnings would hide the first.
const MAX_REPORTED: usize = 5;
/// Each error costs a pass over its file and over all names. Further components share the last one.
const MAX_ERRORS: usize = 200;

#[derive(Default)]
pub struct Missing<'a> {
    /// One error for each missing component, at the first reference to it.
    errors: Vec<Error>,
    components: FxHashMap<(SymbolSpace, Name), usize>,
    /// The parts of the schema that depend on one, each with its error.
    unusable: FxHashMap<Item<'a>, usize>,
    /// The global elements that some content model or substitution group names.
    nested: FxHashSet<Item<'a>>,
}

impl<'a> Missing<'a> {
    pub fn find(components: &Components<'a>, units: &'a [Unit<'a>]) -> Self {
        let mut missing = Self::default();
        let mut dependents: FxHashMap<Item, Vec<Item>> = FxHashMap::default();
        let mut unusable = Vec::new();
        let mut pending: Vec<Item> = units.iter().rev().map(|unit| Item { node: unit.root, unit }).collect();
        while let Some(item) = pending.pop() {
            for (space, name, is_essential) in references(item) {
                if components.get(space, name.clone()).is_none() {
                    let error = missing.error_for(space, name, |name| components.unknown(space, name, item));
                    unusable.extend(is_essential.then_some((item, error)));
                } else if let Ok(found) = components.find(space, name, item) {
                    missing.nested.extend((space == SymbolSpace::Element).then_some(found));
                    dependents.entry(found).or_default().extend(is_essential.then_some(item));
                }
            }
            let first = pending.len();
            for child in item.children() {
                dependents.entry(child).or_default().extend(is_essential_part(item, child).then_some(item));
                pending.push(child);
            }
            pending[first..].reverse();
        }
        unusable.reverse();
        while let Some((item, error)) = unusable.pop() {
            missing.unusable.entry(item).or_insert(error);
            unusable.extend(dependents.remove(&item).into_iter().flatten().map(|next| (next, error)));
        }
        missing
    }

    pub fn is_empty(&self) -> bool {
        self.errors.is_empty()
    }

    /// The error for the missing component that `item` depends on, if there is one.
    pub fn needed_by(&self, item: Item<'a>) -> Option<&Error> {
        self.unusable.get(&item).map(|&index| &self.errors[index])
    }

    /// If `item` is unusable: an empty type to replace it, which records that `target` is left out.
    pub fn placeholder(
        &self,
        item: Item<'a>,
        target: impl FnOnce() -> crate::Result<Target>,
    ) -> crate::Result<Option<FlatType>> {
        let Some(error) = self.needed_by(item) else { return Ok(None) };
        Ok(Some(FlatType { declarations: vec![left_out(target()?, error)], ..FlatType::default() }))
    }

    /// The error, if every likely root among the global `elements` is unusable.
    pub fn needed_by_all(&self, elements: &[Item<'a>]) -> Option<&Error> {
        let outermost: Vec<Item> =
            elements.iter().copied().filter(|item| !self.nested.contains(item)).collect();
        let roots = if outermost.is_empty() { elements } else { &outermost };
        let errors: Option<Vec<&Error>> = roots.iter().map(|&root| self.needed_by(root)).collect();
        errors?.first().copied()
    }

    pub fn warnings(&self) -> Vec<Notice> {
        let warn = |error: &Error| error.clone().context("going on without what needs a missing component");
        let shown = self.errors.iter().take(MAX_REPORTED).map(|error| warn(error).notice().clone());
        let rest = self.components.len().saturating_sub(MAX_REPORTED);
        shown
            .chain((rest > 0).then(|| Notice::new(format!("the schema lacks {rest} more of its components"))))
            .collect()
    }

    fn error_for(&mut self, space: SymbolSpace, name: Name, describe: impl FnOnce(&Name) -> Error) -> usize {
        *self.components.entry((space, name)).or_insert_with_key(|(_, name)| {
            match self.errors.len() {
                ..MAX_ERRORS => self.errors.push(describe(name)),
                MAX_ERRORS => self.errors.push(
                    Error::input("a component is not defined")
                        .remedy("supply those that the warnings name first"),
                ),
                _ => {}
            }
            self.errors.len() - 1
        })
    }
}

/// Records that `target` is left out of a type. [`Target::Itself`] stands for parts whose names are unknown.
pub fn left_out(target: Target, error: &Error) -> Arc<Declaration> {
    Arc::new(Declaration { missing: Some(error.clone()), ..Declaration::of(target) })
}

/// The components that `item` names, and whether it is unusable without each. Built-in names and names that cannot
/// be resolved are left to the compiler: an error in them is never a missing component.
fn references(item: Item<'_>) -> Vec<(SymbolSpace, Name, bool)> {
    let attributes: &[(&str, SymbolSpace)] = match item.kind() {
        "element" => &[
            ("type", SymbolSpace::Type),
            ("ref", SymbolSpace::Element),
            ("substitutionGroup", SymbolSpace::Element),
        ],
        "attribute" => &[("type", SymbolSpace::Type), ("ref", SymbolSpace::Attribute)],
        "alternative" => &[("type", SymbolSpace::Type)],
        "group" => &[("ref", SymbolSpace::Group)],
        "attributeGroup" => &[("ref", SymbolSpace::AttributeGroup)],
        "restriction" | "extension" => &[("base", SymbolSpace::Type)],
        "list" => &[("itemType", SymbolSpace::Type)],
        "union" => &[("memberTypes", SymbolSpace::Type)],
        _ => &[],
    };
    let has_type = || item.value("type").is_some() || item.child(&["complexType", "simpleType"]).is_some();
    let mut found = Vec::new();
    for &(attribute, space) in attributes {
        let written = item.value(attribute).unwrap_or("").split_whitespace();
        let names = written.filter_map(|name| item.resolve(name).ok());
        let names = names.filter(|name| ![XSD_NAMESPACE, XSI_NAMESPACE].contains(&&*name.namespace));
        found.extend(names.map(|name| (space, name, attribute != "substitutionGroup" || !has_type())));
    }
    found
}

/// Whether `whole` is unusable if its child `part` is.
fn is_essential_part(whole: Item<'_>, part: Item<'_>) -> bool {
    let is_optional = |least: &str| least.parse() == Ok(0);
    match (whole.kind(), part.kind()) {
        ("schema" | "redefine" | "override" | "choice", _) | (_, "alternative" | "attributeGroup") => false,
        (kind, "attribute") => kind != "attributeGroup" && part.value("use") == Some("required"),
        _ => !part.value("minOccurs").is_some_and(is_optional),
    }
}
