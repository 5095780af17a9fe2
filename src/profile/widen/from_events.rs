//! Widens a schema as little as possible, so that it admits the documents whose events it is given.

use std::sync::Arc;

use super::widening::Widening;
use crate::Result;
use crate::schema::{AttributeUse, Child, Content, ElementType, Schema, TypeId, Wildcard};
use crate::xml::{Event, Name, Sink, SpaceScope, Tag, is_white_space};

/// Beyond this many changes, the names are evidently data. A wildcard then admits the rest, so that the design stays small.
const MAX_CHANGES: usize = 500;

/// Cloning is cheap, so a clone can serve as a savepoint.
#[derive(Clone)]
pub struct Widener {
    schema: Arc<Schema>,
    /// The number of types that the schema began with.
    known: usize,
    /// The events come from a database, so all their white space is data.
    is_exact: bool,
    changes: Arc<Vec<String>>,
    open: Vec<Frame>,
    /// For each open element, the distinct children that it has had, by their index in its type.
    seen: Vec<usize>,
    space: SpaceScope,
}

#[derive(Clone, Default)]
struct Frame {
    name: Name,
    /// `None` under a wildcard.
    type_id: Option<TypeId>,
    seen: usize,
    has_children: bool,
    /// It has a text node that is kept, if its type holds text.
    has_text: bool,
    /// Before that, it had a line break that an indented type drops.
    has_indentation: bool,
}

impl Widener {
    pub fn new(schema: Arc<Schema>, is_exact: bool) -> Self {
        let (changes, open, seen, space) = Default::default();
        Self { known: schema.types.len(), schema, is_exact, changes, open, seen, space }
    }

    /// Call it before each document.
    pub fn restart(&mut self) {
        self.seen.clear();
        self.space = SpaceScope::default();
        self.open = vec![Frame { type_id: Some(Schema::DOCUMENT), ..Frame::default() }];
    }

    pub fn admits_root(&self, name: &Name) -> bool {
        self.schema[Schema::DOCUMENT].admits_child(name)
    }

    /// Admits a root that is valid by its `xsi:type`. Another document may give it another, so it may hold anything.
    pub fn admit_typed_root(&mut self, name: &Name) {
        let (any_child, any_attribute) = (Some(Wildcard::ANY), Some(Wildcard::ANY));
        let anything = ElementType {
            content: Content::Text(None),
            any_child,
            any_attribute,
            inferred: true,
            ..ElementType::default()
        };
        let type_id = Arc::make_mut(&mut self.schema).add(anything);
        self.restart();
        self.record(Schema::DOCUMENT, format!("may have the root <{name}>, which its xsi:type makes valid"));
        Widening::AddChild { name: name.clone(), type_id, repeats: false }
            .apply(self.type_mut(Schema::DOCUMENT));
    }

    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    /// The widened schema, and a sentence for each change.
    pub fn finish(self) -> (Arc<Schema>, Vec<String>) {
        (self.schema, self.changes.to_vec())
    }

    fn top(&mut self) -> &mut Frame {
        let top = self.open.len() - 1;
        &mut self.open[top]
    }

    /// Widens `id`, the type of the innermost element.
    fn apply(&mut self, id: TypeId, widening: Widening) {
        self.record(id, widening.permission(&self.schema[id], id == Schema::DOCUMENT));
        widening.apply(self.type_mut(id));
    }

    /// Records a change to the type of the innermost element. Changes to new types are not worth reporting.
    fn record(&mut self, id: TypeId, what: String) {
        let path: String = self.open[1..].iter().map(|frame| format!("/{}", frame.name.local)).collect();
        if (id.0 as usize) < self.known {
            let subject = if path.is_empty() { "A document" } else { &path };
            Arc::make_mut(&mut self.changes).push(format!("{subject} {what}"));
        }
    }

    fn type_mut(&mut self, id: TypeId) -> &mut ElementType {
        &mut Arc::make_mut(&mut self.schema)[id]
    }

    fn is_crowded(&self, names: usize) -> bool {
        (self.changes.len() + self.schema.types.len() - self.known).max(names / 4) >= MAX_CHANGES
    }

    /// The type of the next child of the innermost element, which has the type `parent`.
    fn child(&mut self, parent: TypeId, name: &Name) -> Option<TypeId> {
        let element = &self.schema[parent];
        let index = match element.children.iter().position(|child| child.name == *name) {
            Some(index) => index,
            None if element.admits_child(name) => return None,
            None if self.is_crowded(element.children.len()) => {
                self.apply(parent, Widening::AnyChild);
                return None;
            }
            None => {
                let type_id = self.type_for(parent, name);
                self.apply(parent, Widening::AddChild { name: name.clone(), type_id, repeats: false });
                self.schema[parent].children.len() - 1
            }
        };
        let (Child { type_id, occurs, .. }, first) =
            (self.schema[parent].children[index].clone(), self.top().seen);
        if !self.seen[first..].contains(&index) {
            self.seen.push(index);
        } else if !occurs.repeats() {
            self.apply(parent, Widening::RepeatChild(index));
        }
        Some(type_id)
    }

    /// A root has the type that a DTD gives its name everywhere, and a new element recurs inside itself.
    fn type_for(&mut self, parent: TypeId, name: &Name) -> TypeId {
        let children = self.schema.types.iter().flat_map(|element| &element.children);
        let mut namesakes = children.filter(|child| child.name == *name).map(|child| child.type_id);
        let declared = namesakes.next().filter(|&first| {
            parent == Schema::DOCUMENT
                && !self.schema[first].inferred
                && namesakes.all(|other| other == first)
        });
        let is_new = |id: &TypeId| id.0 as usize >= self.known;
        let above = self
            .open
            .iter()
            .filter(|frame| frame.name == *name)
            .find_map(|frame| frame.type_id.filter(is_new));
        declared.or(above).unwrap_or_else(|| {
            Arc::make_mut(&mut self.schema).add(ElementType { inferred: true, ..ElementType::default() })
        })
    }

    fn start(&mut self, tag: Tag<'_>) {
        let name = &tag.name.name;
        let type_id = self.top().type_id.and_then(|parent| self.child(parent, name));
        self.open.push(Frame { name: name.clone(), type_id, seen: self.seen.len(), ..Frame::default() });
        let Some(id) = type_id else { return };
        for name in tag.attributes.iter().map(|attribute| &attribute.name.name) {
            if self.schema[id].admits_attribute(name) {
                continue;
            } else if self.is_crowded(self.schema[id].attributes.len()) {
                self.apply(id, Widening::AnyAttribute);
            } else {
                self.apply(id, Widening::AddAttribute(name.clone()));
            }
        }
        let is_missing = |declared: &AttributeUse| {
            declared.required && tag.attributes.iter().all(|given| given.name.name != declared.name)
        };
        while let Some(index) = self.schema[id].attributes.iter().position(is_missing) {
            self.apply(id, Widening::OptionalAttribute(index));
        }
    }

    fn end(&mut self) {
        let Frame { type_id, seen, .. } = *self.top();
        if let Some(id) = type_id {
            for index in 0..self.schema[id].children.len() {
                if self.schema[id].children[index].occurs.is_required() && !self.seen[seen..].contains(&index)
                {
                    self.apply(id, Widening::OptionalChild(index));
                }
            }
        }
        self.seen.truncate(seen);
        self.open.pop();
    }

    fn text(&mut self, text: &str) {
        let (is_exact, is_blank) = (self.is_exact, is_white_space(text));
        // The shredder keeps this in an element of any type.
        if is_blank && (self.schema.keeps_whitespace || self.space.is_data()) {
            return;
        }
        let frame = self.top();
        match is_blank && !frame.has_text && text.contains('\n') {
            true => frame.has_indentation = true,
            false => frame.has_text = true,
        }
        // White space that is all its element's content is kept in any case.
        if !is_blank || (is_exact && frame.has_children) {
            self.keep_text();
        }
    }

    /// An element, comment or instruction follows.
    fn sibling(&mut self) {
        let Frame { has_text, has_indentation, has_children, .. } = *self.top();
        if self.is_exact && !has_children && (has_text || has_indentation) {
            self.keep_text();
        }
        self.top().has_children = true;
    }

    /// All text of the innermost element so far is data.
    fn keep_text(&mut self) {
        let Frame { type_id: Some(id), has_indentation, .. } = *self.top() else { return };
        if !self.schema[id].holds_text() {
            let is_known = (id.0 as usize) < self.known;
            self.apply(id, Widening::AllowText);
            let element = self.type_mut(id);
            // In the elements without text, indentation must remain ignorable.
            element.is_indented = is_known && !element.is_leaf() && !has_indentation;
        } else if has_indentation && self.schema[id].is_indented {
            self.record(id, "may hold text after an indented child".into());
            self.type_mut(id).is_indented = false;
        }
    }
}

impl Sink for Widener {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        match event {
            Event::Doctype(_) => {}
            Event::Start(tag) => {
                self.sibling();
                self.start(tag);
            }
            Event::End => self.end(),
            Event::Text(text) => self.text(text),
            Event::Comment(_) | Event::Instruction { .. } => self.sibling(),
        }
        self.space.follow(event);
        Ok(())
    }
}
