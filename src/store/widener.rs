//! Widens a schema by the least that makes it admit the documents whose events it sees.

use std::sync::Arc;

use super::Design;
use super::replay::DocumentSink;
use crate::Result;
use crate::schema::{AttributeUse, Child, Content, ElementType, Occurs, Schema, TypeId, Wildcard};
use crate::xml::{Event, Name, Sink, SpaceScope, Tag, is_white_space};

/// Past so many new names, the names are data. A wildcard then admits the rest, so that the design stays small.
const MOST_CHANGES: usize = 500;

/// A clone is cheap, and is a point to go back to.
#[derive(Clone)]
pub(super) struct Widener {
    schema: Arc<Schema>,
    /// The types that it began with.
    known: usize,
    /// The events come from a database, so all their white space is data.
    is_exact: bool,
    changes: Arc<Vec<String>>,
    open: Vec<Frame>,
    /// For each open element, the distinct children that it has had, by their place in its type.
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
        let root = Child { name: name.clone(), type_id, occurs: Occurs::Optional, nillable: false };
        self.change(Schema::DOCUMENT, format!("may have the root <{name}>, which its xsi:type makes valid"))
            .children
            .push(root);
    }

    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    /// `design` with the widened schema, and a sentence for each change. With no change it is as it was.
    pub fn apply(self, design: &Design) -> (Design, Vec<String>) {
        let mut widened = design.clone();
        if self.has_changes() {
            widened.widened_from.get_or_insert_with(|| design.fingerprint());
            widened.layout = design.layout.widened(&self.schema);
            let keys = widened.layout.name_indexes(widened.layout.parent_indexes());
            widened
                .indexes
                .extend(keys.into_iter().filter(|key| design.layout.stored_table(&key.table).is_none()));
        }
        (widened, self.changes.to_vec())
    }

    fn top(&mut self) -> &mut Frame {
        let top = self.open.len() - 1;
        &mut self.open[top]
    }

    /// The type of the innermost element, to be changed. What a new type gains goes without saying.
    fn change(&mut self, id: TypeId, what: String) -> &mut ElementType {
        let path: String = self.open[1..].iter().map(|frame| format!("/{}", frame.name.local)).collect();
        if (id.0 as usize) < self.known {
            let subject = if path.is_empty() { "A document" } else { &path };
            Arc::make_mut(&mut self.changes).push(format!("{subject} {what}"));
        }
        &mut Arc::make_mut(&mut self.schema)[id]
    }

    fn is_crowded(&self, names: usize) -> bool {
        (self.changes.len() + self.schema.types.len() - self.known).max(names / 4) >= MOST_CHANGES
    }

    /// The type of the next child of the innermost element, which has the type `parent`.
    fn child(&mut self, parent: TypeId, name: &Name) -> Option<TypeId> {
        let element = &self.schema[parent];
        let index = match element.children.iter().position(|child| child.name == *name) {
            Some(index) => index,
            None if element.admits_child(name) => return None,
            None if self.is_crowded(element.children.len()) => {
                self.change(parent, "may have any other element".into()).any_child = Some(Wildcard::ANY);
                return None;
            }
            None => {
                let child = Child {
                    name: name.clone(),
                    type_id: self.type_for(parent, name),
                    occurs: Occurs::Optional,
                    nillable: false,
                };
                let what = if parent == Schema::DOCUMENT { "the root" } else { "the new element" };
                let children = &mut self.change(parent, format!("may have {what} <{name}>")).children;
                children.push(child);
                children.len() - 1
            }
        };
        let (Child { type_id, occurs, .. }, first) =
            (self.schema[parent].children[index].clone(), self.top().seen);
        if !self.seen[first..].contains(&index) {
            self.seen.push(index);
        } else if !occurs.repeats() {
            let element = self.change(parent, format!("may have more than one <{name}>"));
            element.children[index].occurs = Occurs::new(occurs.is_required(), true);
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
                self.change(id, "may have any other attribute".into()).any_attribute = Some(Wildcard::ANY);
            } else {
                let new =
                    AttributeUse { name: name.clone(), required: false, value_type: None, is_id: false };
                self.change(id, format!("may have the new attribute {name}")).attributes.push(new);
            }
        }
        let is_missing = |own: &AttributeUse| {
            own.required && tag.attributes.iter().all(|given| given.name.name != own.name)
        };
        while let Some(index) = self.schema[id].attributes.iter().position(is_missing) {
            let what = format!("may lack the attribute {}", self.schema[id].attributes[index].name);
            self.change(id, what).attributes[index].required = false;
        }
    }

    fn end(&mut self) {
        let Frame { type_id, seen, .. } = *self.top();
        if let Some(id) = type_id {
            for index in 0..self.schema[id].children.len() {
                let Child { name, occurs, .. } = &self.schema[id].children[index];
                if occurs.is_required() && !self.seen[seen..].contains(&index) {
                    let (what, occurs) = (format!("may lack <{name}>"), Occurs::new(false, occurs.repeats()));
                    self.change(id, what).children[index].occurs = occurs;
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
            let element = self.change(id, "may hold text".into());
            // The indentation in those that have no text stays what it was: not data.
            element.is_indented = is_known && !element.is_leaf() && !has_indentation;
            element.content = Content::Text(None);
        } else if has_indentation && self.schema[id].is_indented {
            self.change(id, "may hold text after an indented child".into()).is_indented = false;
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

impl DocumentSink for Widener {
    fn begin(&mut self, _: &str, _: i64, _: i64) -> Result<()> {
        self.restart();
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}
