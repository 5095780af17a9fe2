//! Turns the events of one document into the rows of one layout.

use super::deriver::Deriver;
use super::node_rows::{NodeRow, describe};
use super::row::OpenRow;
use crate::mapping::{ColumnId, Layout, NodeKind, Presence, Role, Slot, SlotId, Text, rank};
use crate::schema::{TypeId, ValueType};
use crate::shred::scope::Scope;
use crate::shred::{Approximations, GeneralUse};
use crate::sql::{Batch, Datum};
use crate::xml::{Event, Name, SpaceScope, Tag, XSI_NAMESPACE, is_white_space};
use crate::{Error, Result};

/// Shreds into one layout: the primary one, or a redundant copy.
pub(super) struct LayoutShredder<'a> {
    pub layout: &'a Layout,
    /// For each table of each relation, its number in a batch. `None` if it is written for an earlier layout.
    pub tables: Vec<Vec<Option<usize>>>,
    pub batch: Batch,
    pub next_id: i64,
    pub open: Vec<Frame>,
    /// The first `depth` are in use.
    pub rows: Vec<OpenRow>,
    pub depth: usize,
    pub node_row: OpenRow,
    /// For each open element, how many children it has had on each edge.
    pub counts: Vec<u32>,
    pub scope: Scope,
    pub space: SpaceScope,
    pub deriver: Deriver<'a>,
    pub approximations: Approximations,
    pub general_use: GeneralUse,
    /// Pending text. How it is stored depends on whether it turns out to be its element's only content.
    pub pending_text: String,
    /// The text of the open elements that store their string value. `collectors` is the number of such elements.
    pub strings: String,
    pub collectors: usize,
    pub is_excerpt: bool,
    /// Whether an open element is stored as XML text, so that its nodes get no rows.
    pub is_packing: bool,
    /// Whether the events come from such a text, and the node rows that it stands for are wanted.
    pub is_unpacking: bool,
}

pub(super) struct Frame {
    slot: SlotId,
    /// `None` under a wildcard.
    pub type_id: Option<TypeId>,
    pub id: i64,
    counts: usize,
    declarations: usize,
    strings: usize,
    /// The edge of the last child, where the search for the next begins.
    edge: usize,
    pub has_text_row: bool,
    /// White space between its children has been dropped.
    pub lost_blanks: bool,
    /// It has `xsi:nil`, and its column is NULL for that.
    is_nil: bool,
}

impl<'a> LayoutShredder<'a> {
    pub fn new(layout: &'a Layout, tables: Vec<Vec<Option<usize>>>, next_id: i64) -> Self {
        Self {
            layout,
            tables,
            batch: Batch::default(),
            next_id,
            open: Vec::new(),
            rows: Vec::new(),
            depth: 0,
            node_row: OpenRow::default(),
            counts: Vec::new(),
            scope: Scope::default(),
            space: SpaceScope::default(),
            deriver: Deriver::default(),
            approximations: Approximations::default(),
            general_use: GeneralUse::default(),
            pending_text: String::new(),
            strings: String::new(),
            collectors: 0,
            is_excerpt: false,
            is_packing: false,
            is_unpacking: false,
        }
    }

    pub fn start_document(&mut self, name: &str) {
        self.enter(Layout::DOCUMENT, Some(crate::schema::Schema::DOCUMENT));
        self.row().set(ColumnId::NAME, Datum::Text(name));
    }

    pub fn event(&mut self, event: Event<'_>) -> Result<()> {
        match event {
            Event::Doctype(text) => self.rows[0].set(ColumnId::DOCTYPE, Datum::Text(text)),
            Event::Start(tag) => self.start(tag)?,
            Event::End => self.end()?,
            Event::Text(text) => self.pending_text.push_str(text),
            Event::Comment(text) => {
                self.release_text()?;
                self.deriver.leaf(event)?;
                self.add_numbered(NodeKind::Comment, None, text);
            }
            Event::Instruction { target, data } => {
                self.release_text()?;
                self.deriver.leaf(event)?;
                self.add_numbered(NodeKind::Instruction, Some(target), data);
            }
        }
        // This comes last, because the text before a tag belongs to the element that was open before it.
        self.space.follow(event);
        Ok(())
    }

    pub fn row(&mut self) -> &mut OpenRow {
        &mut self.rows[self.depth - 1]
    }

    pub fn frame(&self) -> &Frame {
        &self.open[self.open.len() - 1]
    }

    pub fn slot(&self) -> &'a Slot {
        &self.layout[self.frame().slot]
    }

    fn enter(&mut self, id: SlotId, type_id: Option<TypeId>) {
        let (slot, relation, number) = (&self.layout[id], self.layout.relation_of(id), self.next_id);
        self.next_id += 1;
        if let Some(position) = slot.binding.position {
            let row = self.row();
            row.positions[relation.position(position).offset] = Some(number - row.id);
            if let Presence::Flag(column) = slot.binding.presence {
                row.set(column, Datum::Integer(1));
            }
        } else {
            let parent = if self.depth > 0 { self.row().id } else { 0 };
            self.depth += 1;
            self.rows.resize_with(self.rows.len().max(self.depth), OpenRow::default);
            self.row().start(relation, number, parent, slot.code);
        }
        self.collectors += usize::from(matches!(slot.binding.text, Text::Column(_)));
        let (counts, declarations, strings) =
            (self.counts.len(), self.scope.declarations.len(), self.strings.len());
        self.open.push(Frame {
            slot: id,
            type_id,
            id: number,
            counts,
            declarations,
            strings,
            edge: 0,
            has_text_row: false,
            lost_blanks: false,
            is_nil: false,
        });
        self.counts.resize(counts + slot.edges.len(), 0);
    }

    /// The slot and type of the next child.
    fn child_slot(&mut self, name: &Name) -> Result<(SlotId, Option<TypeId>)> {
        let (layout, slot, top) = (self.layout, self.slot(), self.open.len() - 1);
        let frame = &mut self.open[top];
        let mut general = slot.general;
        if let Some(index) =
            (frame.edge..slot.edges.len()).chain(0..frame.edge).find(|&index| slot.edges[index].name == *name)
        {
            let (edge, count) = (&slot.edges[index], &mut self.counts[frame.counts + index]);
            let child = edge
                .inlined
                .get(*count as usize)
                .or(edge.rest.as_ref())
                .filter(|_| *count == 0 || edge.occurs.repeats());
            (frame.edge, *count) = (index, count.saturating_add(1));
            match child {
                None => return Err(self.cannot_hold(format!("a second <{}> in", name.local))),
                Some(&child) if layout[child].role == Role::Element => {
                    return Ok((child, Some(layout[child].type_id)));
                }
                Some(&child) => general = Some(child),
            }
        }
        let element = self.frame().type_id.map(|type_id| &layout.schema[type_id]);
        match general.filter(|_| element.is_none_or(|element| element.admits_child(name))) {
            Some(general) => {
                Ok((general, element.and_then(|element| element.child(name)).map(|child| child.type_id)))
            }
            None => {
                let namesake = element
                    .iter()
                    .flat_map(|element| &element.children)
                    .find(|child| child.name.local == name.local);
                let hint = namesake.map_or(String::new(), |child| format!(" (only for <{}>)", child.name));
                Err(self.cannot_hold(format!("<{name}>{hint} in")))
            }
        }
    }

    fn start(&mut self, tag: Tag<'_>) -> Result<()> {
        self.release_text()?;
        let slot_is_root = self.slot().role == Role::Document;
        let (slot, type_id) = self.child_slot(&tag.name.name)?;
        if slot_is_root {
            self.rows[0].set(ColumnId::ROOT, Datum::Integer(self.next_id));
        }
        if self.layout[slot].role == Role::General && !self.is_packing {
            let parent = Some(self.frame().slot).filter(|&parent| parent != slot);
            self.general_use.add_general(parent, &tag.name.name.local);
        } else {
            self.general_use.add_mapped();
        }
        self.start_in(tag, slot, type_id)
    }

    pub fn start_in(&mut self, tag: Tag<'_>, slot: SlotId, type_id: Option<TypeId>) -> Result<()> {
        self.enter(slot, type_id);
        let (layout, slot, id) = (self.layout, self.slot(), self.frame().id);
        self.is_packing |= slot.packed.is_some() && !self.is_unpacking;
        let relation = &layout[slot.binding.relation];
        if slot.role == Role::General {
            let name = &tag.name.name;
            describe(
                self.row(),
                &NodeRow {
                    kind: NodeKind::Element,
                    id,
                    rank: 0,
                    namespace: &name.namespace,
                    name: Some(&name.local),
                    value: "",
                },
            );
        }
        // Declarations take the first ranks, but their rows wait for the end of their scope.
        self.scope.declarations.extend_from_slice(tag.declarations);
        self.deriver.start(
            tag,
            &self.scope,
            relation,
            if self.is_unpacking { &[] } else { &slot.derived },
        )?;
        if let Some(frame) = self.open.last_mut() {
            frame.is_nil =
                slot.binding.text.column().is_some_and(|column| relation[column].is_nillable) && is_nil(tag);
        }
        let mut ranks = rank::ROWS + tag.declarations.len() as i64..;
        self.keep_prefix(tag.name, false, &mut ranks);

        let (mut next, mut required) = (0, 0);
        for attribute in tag.attributes {
            let name = &attribute.name.name;
            self.keep_prefix(&attribute.name, true, &mut ranks);
            if let Some(index) = (next..slot.attributes.len())
                .chain(0..next)
                .find(|&index| slot.attributes[index].name == *name)
            {
                (next, required) = (index + 1, required + usize::from(slot.attributes[index].required));
                let column = slot.attributes[index].column;
                if !self.row().set_text(relation, column, &attribute.value, layout.engine)
                    && !self.is_double(Some(name))
                {
                    self.approximations.add(slot.binding.relation, column, &attribute.value);
                }
            } else if type_id.is_none_or(|type_id| layout.schema[type_id].admits_attribute(name)) {
                let (kind, rank) = (NodeKind::Attribute, ranks.next().unwrap_or_default());
                self.add_node_row_to(
                    slot.attribute_table(name),
                    NodeRow {
                        kind,
                        id,
                        rank,
                        namespace: &name.namespace,
                        name: Some(&name.local),
                        value: &attribute.value,
                    },
                    id,
                );
            } else {
                return Err(self.cannot_hold(format!("the attribute {name} of")));
            }
        }
        let mut wanted = slot.attributes.iter().filter(|column| column.required);
        if wanted.clone().count() > required
            && let Some(missing) =
                wanted.find(|column| tag.attributes.iter().all(|given| given.name.name != column.name))
        {
            return Err(
                self.cannot_hold(format!("an element without its required attribute {} at", missing.name))
            );
        }
        Ok(())
    }

    pub fn end(&mut self) -> Result<()> {
        let (slot, id) = (self.slot(), self.frame().id);
        let (relation, is_sole) = (&self.layout[slot.binding.relation], self.next_id == id + 1);
        if !is_sole {
            self.release_text()?;
        } else if !is_white_space(&self.pending_text) && !self.holds_text() {
            return Err(self.cannot_hold("text in".into()));
        }
        let (mut pending_text, last) = (std::mem::take(&mut self.pending_text), self.next_id - 1);
        if self.collectors > 0 {
            self.strings.push_str(&pending_text);
        }
        self.deriver.leaf(Event::Text(&pending_text))?;
        self.deriver.end(&mut self.rows[self.depth - 1])?;
        let text_row =
            |value| NodeRow { kind: NodeKind::Text, id, rank: rank::TEXT, namespace: "", name: None, value };
        match slot.binding.text {
            Text::Column(column) => {
                let value = &self.strings[self.frame().strings..];
                if self.frame().is_nil && value.is_empty() {
                    self.rows[self.depth - 1].set_nil(relation, column);
                } else if !self.rows[self.depth - 1].set_text(relation, column, value, self.layout.engine)
                    && !self.is_double(None)
                {
                    self.approximations.add(slot.binding.relation, column, value);
                }
                // An empty text row shows that the column's value comes from descendants, and is not a text node of
                // this element.
                if !is_sole && !value.is_empty() && !self.frame().has_text_row {
                    self.add_node_row(text_row(""), id);
                }
                self.collectors -= 1;
            }
            Text::Sole(column) => {
                self.row().set(column, if is_sole { Datum::Text(&pending_text) } else { Datum::Null })
            }
            Text::Nodes if pending_text.is_empty() => {}
            Text::Nodes => self.add_node_row(text_row(&pending_text), id),
        }
        pending_text.clear();
        self.pending_text = pending_text;
        if self.collectors == 0 {
            self.strings.clear();
        }
        self.leave(last)
    }

    fn leave(&mut self, last: i64) -> Result<()> {
        let (slot, &Frame { id, counts, declarations, .. }) = (self.slot(), self.frame());
        let mut edges = slot.edges.iter().zip(&self.counts[counts..]);
        if let Some((missing, _)) =
            edges.find(|(edge, count)| **count == 0 && edge.occurs.is_required() && !edge.inlined.is_empty())
            && !self.is_excerpt
        {
            return Err(
                self.cannot_hold(format!("an element without its required <{}> at", missing.name.local))
            );
        }
        self.is_packing &= slot.packed.is_none();
        let is_stored = self.is_unpacking && slot.packed.is_some();
        let declarations = self.scope.declarations.split_off(declarations).into_iter().filter(|_| !is_stored);
        for (rank, declared) in (rank::ROWS..).zip(declarations) {
            let (name, value) = (Some(&*declared.prefix), &*declared.namespace);
            self.add_node_row(
                NodeRow { kind: NodeKind::Declaration, id, rank, namespace: "", name, value },
                last,
            );
        }
        let relation = &self.layout[slot.binding.relation];
        if let Some(position) = slot.binding.position {
            self.row().positions[relation.position(position).extent] = Some(last - id);
        } else {
            self.depth -= 1;
            let tables =
                if self.is_packing { &[][..] } else { &self.tables[slot.binding.relation.0 as usize] };
            self.rows[self.depth].finish(relation, last, tables, &mut self.batch);
        }
        self.counts.truncate(counts);
        self.open.pop();
        Ok(())
    }

    /// Whether the attribute, or else the text, is declared floating point, so that rounding leaves its value as it is.
    fn is_double(&self, attribute: Option<&Name>) -> bool {
        self.layout.exact_values
            && self.layout.type_of(self.frame().slot).declared_type(attribute) == Some(ValueType::Double)
    }

    pub fn cannot_hold(&self, what: String) -> Error {
        let location = if self.open.len() == 1 { "the place of the root element" } else { &self.slot().path };
        Error::input(format!("the design has no place for {what} {location}"))
            .remedy("load with --evolve to widen the design, or correct the document")
    }
}

fn is_nil(tag: Tag<'_>) -> bool {
    tag.attributes.iter().any(|attribute| {
        let Name { namespace, local } = &attribute.name.name;
        (&**namespace, &**local) == (XSI_NAMESPACE, "nil")
            && matches!(attribute.value.trim_ascii(), "true" | "1")
    })
}
