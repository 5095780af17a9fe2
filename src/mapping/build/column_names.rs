//! Names the columns of a relation after their paths inside its rows.
//!
//! A name is the steps of the path, with words before and after them that say what the column holds of it:
//! `has_` + `address_city`, or `line` + `_price_sum`. A name that is too long loses steps, and never those words.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::columns::{ColumnKey, ColumnRequest, ColumnRole, InlinedPath, RelationBuilder};
use crate::mapping::namer::{Phrase, namespace_words};
use crate::mapping::{ColumnId, Derivation, Namer, PositionId, Role, Slot};
use crate::xml::Name;

impl RelationBuilder {
    pub(super) fn name_columns(&mut self, slots: &[Slot]) {
        let mut namer = Namer::default();
        let granted: Vec<bool> = self
            .requests
            .iter()
            .map(|request| request.key.given_name.as_ref().is_some_and(|name| namer.reserve(name)))
            .collect();
        let (steps, attributes) = (self.step_words(), self.attribute_words());
        // Data columns choose their names first, so that adding a derived column renames nothing.
        let mut requests: Vec<(usize, &ColumnRequest)> = self.requests.iter().enumerate().collect();
        requests.sort_by_key(|(_, request)| matches!(request.key.role, ColumnRole::Derived(_)));
        for (index, ColumnRequest { key, certain_in, .. }) in requests {
            let id = ColumnId::FIRST_DATA.index() + index;
            let mut path: Vec<&str> =
                self.chain_to(key.position).iter().map(|step| &*steps[step.0 as usize]).collect();
            path.extend(attributes.get(&index).map(String::as_str));
            let name = match &key.given_name {
                Some(name) if granted[index] => name.as_str().into(),
                Some(name) => namer.name([vec![name.as_str()]]),
                None => {
                    let head = &slots[self.columns[id].heads[0].0 as usize];
                    name_column(key, path, context(head, self, slots), &mut namer)
                }
            };
            // A typed column must be nullable, for text that is not a value of its type.
            let column = &mut self.columns[id];
            (column.name, column.not_null) =
                (name, *certain_in == self.heads.len() && !column.has_spellings());
        }
    }

    /// The word for an inlined element: its local name, and its number if several occurrences are inlined.
    pub(super) fn step_word(&self, position: PositionId) -> String {
        let InlinedPath { parent, name, copy, .. } = &self.inlined[position.0 as usize];
        let numbered = self.inlined_ids.contains_key(&(*parent, name.clone(), 1));
        if numbered { format!("{}_{}", name.local, copy + 1) } else { name.local.to_string() }
    }

    fn step_words(&self) -> Vec<String> {
        let plain = plain_namespaces(self.inlined.iter().map(|step| (step.parent, &step.name)));
        let word = |(position, step): (u32, &InlinedPath)| {
            qualified(self.step_word(PositionId(position)), (step.parent, &step.name), &plain)
        };
        (0..).zip(&self.inlined).map(word).collect()
    }

    /// The word for each attribute, by the number of its request.
    fn attribute_words(&self) -> FxHashMap<usize, String> {
        let requests = self.requests.iter().map(|request| &request.key).enumerate();
        let attributes = requests
            .filter(|(_, key)| key.role == ColumnRole::Attribute)
            .map(|(index, key)| (index, (key.position, &key.attribute)));
        let plain = plain_namespaces(attributes.clone().map(|(_, node)| node));
        attributes.map(|(index, node)| (index, qualified(node.1.local.to_string(), node, &plain))).collect()
    }
}

/// An element or attribute in a row: the position of its parent, and its name.
type Node<'a> = (Option<PositionId>, &'a Name);

/// For the siblings of each local name, the namespace that goes without saying.
type PlainNamespaces<'a> = FxHashMap<(Option<PositionId>, &'a str), &'a str>;

/// The namespace that goes without saying is the empty one, or else the first.
fn plain_namespaces<'a>(nodes: impl Iterator<Item = Node<'a>>) -> PlainNamespaces<'a> {
    let mut plain = PlainNamespaces::default();
    for (parent, name) in nodes {
        match plain.entry((parent, &name.local)) {
            Entry::Occupied(mut known) if name.namespace.is_empty() => _ = known.insert(""),
            entry => _ = entry.or_insert(&name.namespace),
        }
    }
    plain
}

/// `href`, or `href_xlink` beside another `href`.
fn qualified(word: String, (parent, name): Node<'_>, plain: &PlainNamespaces<'_>) -> String {
    match plain[&(parent, &*name.local)] == &*name.namespace {
        true => word,
        false => format!("{word}_{}", namespace_words(&name.namespace).0),
    }
}

/// What sets the rows of `head` apart from the first of a shared table: their element's name, or else their parent's.
fn context<'a>(head: &'a Slot, relation: &RelationBuilder, slots: &'a [Slot]) -> Option<&'a str> {
    let parent = head.parents.first().map(|parent| &slots[parent.0 as usize]);
    match &slots[relation.heads[0].0 as usize] {
        first if std::ptr::eq(first, head) => None,
        first if first.name.local == head.name.local => parent.filter(|parent| parent.role == Role::Element),
        _ => Some(head),
    }
    .map(|slot| &*slot.name.local)
}

fn name_column(key: &ColumnKey, path: Vec<&str>, context: Option<&str>, namer: &mut Namer) -> Arc<str> {
    let derived =
        if let ColumnRole::Derived(derivation) = &key.role { derivation.words() } else { Vec::new() };
    let plain = Phrase { before: None, steps: path, after: derived.iter().map(String::as_str).collect() };
    let ending = |word| Phrase { after: [&plain.after[..], &[word]].concat(), ..plain.clone() };
    let is_own = plain.steps.is_empty();
    let (usual, second) = match &key.role {
        ColumnRole::Derived(Derivation::Dewey) if is_own => return "xml_dewey".into(),
        ColumnRole::Packed if is_own => (ending("as_xml"), None),
        ColumnRole::Text | ColumnRole::SeparateText if is_own => (ending("value"), Some("text")),
        ColumnRole::Text | ColumnRole::SeparateText | ColumnRole::Packed => (plain.clone(), Some("element")),
        ColumnRole::Attribute => (plain.clone(), Some("attribute")),
        ColumnRole::Derived(_) => (plain.clone(), Some("derived")),
        ColumnRole::Presence => (Phrase { before: Some("has"), ..plain.clone() }, Some("element")),
    };
    namer.phrase(&usual).unwrap_or_else(|| {
        let second = second.map(|word| Phrase { before: usual.before, ..ending(word) });
        let placed =
            context.map(|word| Phrase { steps: [&[word], &usual.steps[..]].concat(), ..usual.clone() });
        // In a shared table two columns of one path differ in their rows, and not in their kind of node.
        let mut others = placed.iter().chain(&second);
        others.find_map(|phrase| namer.phrase(phrase)).unwrap_or_else(|| namer.numbered_phrase(&usual))
    })
}
