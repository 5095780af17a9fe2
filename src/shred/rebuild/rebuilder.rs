//! Turns rows that come in document order back into events.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::indenter::Indenter;
use super::item::{Item, Parts, Pool};
use crate::mapping::{ColumnId, Layout, NodeKind, Presence, SlotId, rank};
use crate::shred::FetchedRow;
use crate::shred::scope::Scope;
use crate::xml::{Declaration, Event, Name, Sink, Tag};
use crate::{Error, Result};

pub struct Rebuilder<'a> {
    layout: &'a Layout,
    by_code: FxHashMap<i64, SlotId>,
    indenter: Indenter,
    /// The elements that have been read but not yet started. The next one is last.
    waiting: Vec<Item>,
    /// The element whose attributes and declarations may still come.
    opening: Option<Item>,
    open: Vec<Open>,
    scope: Scope,
    /// For each declaration of an ancestor that is not written: whether something has relied on it.
    inherited: Vec<bool>,
    pool: Pool,
    /// Buffers for the current row: its unvisited slots, and its `xml_positions`.
    pending: Vec<SlotId>,
    positions: Vec<i64>,
}

struct Open {
    last: i64,
    declarations: usize,
}

impl<'a> Rebuilder<'a> {
    /// With `indents`, children go on lines of their own where white space is not data.
    pub fn new(layout: &'a Layout, indents: bool) -> Self {
        let by_code = layout.slot_ids().map(|slot| (layout[slot].code, slot)).collect();
        let (waiting, opening, open, scope, inherited, pool, pending, positions) = Default::default();
        let indenter = Indenter::new(indents && !layout.schema.keeps_whitespace);
        Self { layout, by_code, indenter, waiting, opening, open, scope, inherited, pool, pending, positions }
    }

    /// Begins a whole document, before any of its rows.
    pub fn begin_document(&mut self, doctype: Option<&str>, sink: &mut dyn Sink) -> Result<()> {
        self.indenter.restart();
        doctype.map_or(Ok(()), |doctype| self.indenter.event(Event::Doctype(doctype), sink))
    }

    /// Adds a namespace declaration of an ancestor of the fragment. Call it before any row.
    pub fn inherit(&mut self, declaration: Declaration) {
        self.scope.declarations.push(declaration);
        self.inherited.push(false);
    }

    pub fn row(&mut self, row: FetchedRow<'_>, sink: &mut dyn Sink) -> Result<()> {
        let text = |column| row.cell(column).as_text().unwrap_or_default();
        let kind = (row.relation == Layout::NODES)
            .then(|| NodeKind::named(text(ColumnId::KIND)).ok_or_else(damaged))
            .transpose()?;
        let name = || Name::new(text(ColumnId::NAMESPACE), text(ColumnId::NAME));
        if row.rank > 0 {
            self.begin_until(row.id, sink)?;
            let item = self.opening.as_mut().filter(|item| item.id == row.id).ok_or_else(damaged)?;
            let value = text(ColumnId::VALUE);
            match kind {
                Some(NodeKind::Attribute) => item.add_attribute(&name()).push_str(value),
                Some(NodeKind::Declaration) => item
                    .declarations
                    .push(Declaration { prefix: text(ColumnId::NAME).into(), namespace: value.into() }),
                Some(NodeKind::Prefix) => {
                    item.prefixes.push((Some(name()).filter(|name| !name.local.is_empty()), value.into()))
                }
                _ if row.rank == rank::TEXT => value.clone_into(&mut item.text),
                _ => return Err(damaged()),
            }
            return Ok(());
        }
        let leaf = match kind {
            Some(NodeKind::Text) => Event::Text(text(ColumnId::VALUE)),
            Some(NodeKind::Comment) => Event::Comment(text(ColumnId::VALUE)),
            Some(NodeKind::Instruction) => {
                Event::Instruction { target: text(ColumnId::NAME), data: text(ColumnId::VALUE) }
            }
            Some(_) => {
                let last = row.cell(ColumnId::LAST).as_integer().ok_or_else(damaged)?;
                self.begin_until(row.id, sink)?;
                let mut item = self.pool.take(None, &name(), row.id, last);
                item.text.push_str(text(ColumnId::VALUE));
                self.waiting.push(item);
                return Ok(());
            }
            None => {
                self.begin_until(row.id, sink)?;
                return self.unpack(row);
            }
        };
        self.begin_until(row.id, sink)?;
        self.write_until(row.id, sink)?;
        self.indenter.event(leaf, sink)
    }

    /// Ends what is being rebuilt, and gives the inherited declarations that it needs.
    pub fn finish(&mut self, sink: &mut dyn Sink) -> Result<Vec<Declaration>> {
        self.begin_until(i64::MAX, sink)?;
        self.write_until(i64::MAX, sink)?;
        let inherited = self.scope.declarations.drain(..).zip(self.inherited.drain(..));
        Ok(inherited.filter_map(|(declaration, is_needed)| is_needed.then_some(declaration)).collect())
    }

    /// Adds the elements of a row to `waiting`.
    fn unpack(&mut self, row: FetchedRow<'_>) -> Result<()> {
        let (layout, relation) = (self.layout, &self.layout[row.relation]);
        if row.relation == Layout::DOCUMENTS {
            return Ok(());
        }
        let code = row.cell(ColumnId::PATH).as_integer();
        let head =
            *code.map_or(relation.heads.first(), |code| self.by_code.get(&code)).ok_or_else(damaged)?;
        let top = row.only.iter().copied().find(|&slot| layout[slot].head == head).unwrap_or(head);
        if layout[top].binding.relation != row.relation {
            return Err(damaged());
        }
        row.read_positions(&mut self.positions)?;
        let (positions, spellings) = (&self.positions, row.spellings()?);
        let position = |index: usize| positions.get(index).copied().unwrap_or(relation.usual[index]);
        let value = |column| row.value(relation, column, &spellings);

        let before = self.waiting.len();
        self.pending.clear();
        self.pending.push(top);
        while let Some(id) = self.pending.pop() {
            let slot = &layout[id];
            let text = slot.binding.text.column().and_then(value);
            match slot.binding.presence {
                Presence::Value(column) if Some(column) == slot.binding.text.column() && text.is_none() => {
                    continue;
                }
                Presence::Value(column) | Presence::Flag(column)
                    if text.is_none() && value(column).is_none() =>
                {
                    continue;
                }
                _ => {}
            }
            let (first, last) = match slot.binding.position.map(|at| relation.position(at)) {
                Some(at) => {
                    (row.id + position(at.offset), row.id + position(at.offset) + position(at.extent))
                }
                None => (row.id, row.cell(ColumnId::LAST).as_integer().unwrap_or(row.id)),
            };
            let mut item = self.pool.take(Some(id), &slot.name, first, last);
            for attribute in &slot.attributes {
                value(attribute.column)
                    .into_iter()
                    .for_each(|value| value.spell(item.add_attribute(&attribute.name)));
            }
            slot.packed.map_or(text, value).into_iter().for_each(|text| text.spell(&mut item.text));
            (item.may_indent, item.is_packed) = (!layout.type_of(id).holds_text(), slot.packed.is_some());
            self.waiting.push(item);
            slot.edges.iter().for_each(|edge| self.pending.extend(&edge.inlined));
        }
        self.waiting[before..].sort_unstable_by_key(|item| std::cmp::Reverse(item.id));
        Ok(())
    }

    /// Begins the waiting elements up to number `id`. The last of them is left as `opening`.
    fn begin_until(&mut self, id: i64, sink: &mut dyn Sink) -> Result<()> {
        while let Some(item) = self.waiting.pop_if(|item| item.id <= id) {
            self.write_until(item.id, sink)?;
            self.opening = Some(item);
        }
        Ok(())
    }

    /// Writes all that comes before the node with number `id`.
    fn write_until(&mut self, id: i64, sink: &mut dyn Sink) -> Result<()> {
        if let Some(mut item) = self.opening.take() {
            self.start(&mut item, sink)?;
            self.pool.put(item);
        }
        while let Some(ended) = self.open.pop_if(|open| open.last < id) {
            self.scope.declarations.truncate(ended.declarations);
            self.indenter.event(Event::End, sink)?;
        }
        Ok(())
    }

    fn start(&mut self, item: &mut Parts, sink: &mut dyn Sink) -> Result<()> {
        let outer = self.scope.declarations.len();
        self.scope.declarations.append(&mut item.declarations);
        if item.is_packed {
            return self.replay(&item.text, outer, sink);
        }
        let stated = |owner: Option<&Name>| {
            item.prefixes.iter().find(|(name, _)| name.as_ref() == owner).map(|(_, p)| p.clone())
        };
        if !(self.scope.declarations.is_empty() && item.name.name.namespace.is_empty()) {
            item.name.prefix = self.prefix(&item.name.name, stated(None), false, outer);
        }
        let attributes = &mut item.attributes[..item.attribute_count];
        for attribute in attributes.iter_mut().filter(|a| !a.name.name.namespace.is_empty()) {
            let name = &mut attribute.name;
            name.prefix = self.prefix(&name.name, stated(Some(&name.name)), true, outer);
            if let Some(prefix) = attribute.type_prefix() {
                self.rely_on(prefix);
            }
        }
        let declarations = &self.scope.declarations[outer..];
        self.indenter.event(Event::Start(Tag { name: &item.name, attributes, declarations }), sink)?;
        let is_sole = item.last == item.id;
        if is_sole && !item.text.is_empty() {
            self.indenter.event(Event::Text(&item.text), sink)?;
        } else if item.may_indent && !is_sole {
            self.indenter.allow();
        }
        self.open.push(Open { last: item.last, declarations: outer });
        Ok(())
    }

    /// Writes an element that is stored as XML text. The declarations in scope from `outer` on are the element's.
    fn replay(&mut self, text: &str, outer: usize, sink: &mut dyn Sink) -> Result<()> {
        let (mut is_first, mut failure) = (true, None);
        let mut pass = |event: Event<'_>| {
            let passed = match event {
                Event::Start(tag) if std::mem::take(&mut is_first) => {
                    // The text declares all that it needs, also what an ancestor has declared.
                    for needed in tag.declarations {
                        match self.scope.binding(&needed.prefix) {
                            Some(index) if self.scope.declarations[index] == *needed => {
                                self.rely_on(&needed.prefix)
                            }
                            _ => self.scope.declarations.push(needed.clone()),
                        }
                    }
                    let declarations = &self.scope.declarations[outer..];
                    self.indenter.event(Event::Start(Tag { declarations, ..tag }), sink)
                }
                _ => self.indenter.event(event, sink),
            };
            passed.inspect_err(|error| failure = Some(error.clone()))
        };
        let read = crate::xml::read_str(text, &mut Relay(&mut pass));
        self.scope.declarations.truncate(outer);
        read.map_err(|_| failure.unwrap_or_else(damaged))
    }

    /// A prefix that is bound to the name's namespace here. In a fragment, this may add a declaration.
    fn prefix(
        &mut self,
        name: &Name,
        stated: Option<Arc<str>>,
        is_attribute: bool,
        outer: usize,
    ) -> Arc<str> {
        let preferred = stated.or_else(|| self.scope.usual_prefix(&name.namespace, is_attribute));
        if let Some(prefix) = &preferred {
            let bound =
                self.scope.binding(prefix).map_or("", |index| &self.scope.declarations[index].namespace);
            if **prefix == *"xml" || *bound == *name.namespace {
                self.rely_on(prefix);
                return prefix.clone();
            }
        }
        // An attribute must not take a prefix from its element, which may have just relied on it.
        let is_free =
            |prefix: &Arc<str>| self.scope.binding(prefix).is_none_or(|index| index < outer && !is_attribute);
        let made = (1..).map(|number| Arc::from(format!("ns{number}")));
        let prefix = preferred
            .into_iter()
            .chain((!is_attribute).then(Arc::default))
            .chain(made)
            .find(is_free)
            .unwrap_or_default();
        self.scope
            .declarations
            .push(Declaration { prefix: prefix.clone(), namespace: name.namespace.clone() });
        prefix
    }

    fn rely_on(&mut self, prefix: &str) {
        if let Some(is_needed) = self.scope.binding(prefix).and_then(|index| self.inherited.get_mut(index)) {
            *is_needed = true;
        }
    }
}

struct Relay<'f>(&'f mut dyn FnMut(Event<'_>) -> Result<()>);

impl Sink for Relay<'_> {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        (self.0)(event)
    }
}

pub(in crate::shred) fn damaged() -> Error {
    Error::database("the stored rows do not form a document")
        .remedy("the columns named xml_… were changed by hand; load the documents again")
}
