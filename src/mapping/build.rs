//! From a mapping to the slots of its layout.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::attribute_tables::AttributeTables;
use super::draft::{Draft, Holds, Source};
use super::{
    AttributeColumn, AttributeRows, ColumnId, Derivation, DerivedColumn, Edge, Field, Held, Home, Layout,
    Listing, Mapping, Namer, NodeName, Numbering, PlaceId, Places, PositionId, Presence, RelationId, Role,
    Route, Scheme, Slot, SlotId, Storage, Text,
};
use crate::schema::ValueType;
use crate::sql::{Dialect, Numerals};

/// So many still fit under the engine's limit when a table is nearly full.
const MOST_DERIVED: usize = 32;

impl Layout {
    pub fn new(places: &Places, mapping: &Mapping, dialect: Dialect) -> Self {
        let mut layout = Self::single(places, mapping, dialect);
        for (places, copy) in mapping.copies(places) {
            layout.add_copy(Self::single(&places, &copy, dialect));
        }
        layout
    }

    fn single(places: &Places, mapping: &Mapping, dialect: Dialect) -> Self {
        let mut builder = Builder {
            places,
            mapping,
            slots: Vec::new(),
            drafts: vec![Draft::documents(dialect), Draft::nodes(dialect)],
            relations: FxHashMap::default(),
            attribute_tables: AttributeTables::default(),
            uses: vec![0; places.count()],
            dialect,
        };
        let top = Frame::head(Arc::default(), Self::DOCUMENTS, places[Places::DOCUMENT].count);
        builder.slot(Places::DOCUMENT, None, &top);
        let Builder { mut slots, drafts, attribute_tables, .. } = builder;
        close_cycles(&mut slots);

        let mut namer = Namer::default();
        places
            .elements()
            .filter_map(|place| places[place].pins.table.as_ref())
            .for_each(|name| _ = namer.reserve(name));
        let mut relations: Vec<_> =
            drafts.into_iter().map(|draft| draft.finish(places, mapping, &slots, &mut namer)).collect();
        relations[Self::NODES.0 as usize].tables.extend(attribute_tables.finish(places, &mut namer));
        let (listings, schema) = (Listing::all(places, mapping, &mut namer), places.schema.clone());
        let (copies, reach) = (Vec::new(), places.reach.clone());
        Self { dialect, relations, slots, schema, exact_values: true, listings, copies, reach }
    }
}

struct Builder<'a> {
    places: &'a Places,
    mapping: &'a Mapping,
    dialect: Dialect,
    slots: Vec<Slot>,
    drafts: Vec<Draft>,
    /// By the mapping's number for a table.
    relations: FxHashMap<u32, RelationId>,
    attribute_tables: AttributeTables,
    /// For each place, the slots that it has beyond its first.
    uses: Vec<i64>,
}

/// What a slot inherits from the way down to it.
struct Frame {
    path: Arc<str>,
    relation: RelationId,
    position: Option<PositionId>,
    /// How many such elements the sample has.
    count: f64,
    /// Its parent requires it.
    required: bool,
    /// Every row has it.
    certain: bool,
    aside: bool,
    /// It is, or lies in, an inlined occurrence of a repeated element.
    copied: bool,
}

#[derive(Default)]
struct Columns {
    text: Option<ColumnId>,
    packed: Option<ColumnId>,
    attributes: Vec<AttributeColumn>,
    attribute_rows: Vec<AttributeRows>,
    derived: Vec<DerivedColumn>,
}

impl Columns {
    fn holding(&self, held: &Held) -> Option<ColumnId> {
        match held {
            Held::Text => self.text,
            Held::Attribute(name) => {
                self.attributes.iter().find(|own| own.name == *name).map(|own| own.column)
            }
            Held::Derived(wanted) => {
                self.derived.iter().find(|own| own.derivation == *wanted).map(|own| own.column)
            }
        }
    }
}

impl Frame {
    fn head(path: Arc<str>, relation: RelationId, count: f64) -> Self {
        Self {
            path,
            relation,
            position: None,
            count,
            required: true,
            certain: true,
            aside: false,
            copied: false,
        }
    }
}

impl Builder<'_> {
    fn slot(&mut self, place_id: PlaceId, parent: Option<SlotId>, frame: &Frame) -> SlotId {
        let (place, decision) = (&self.places[place_id], &self.mapping[place_id]);
        let id = SlotId(self.slots.len() as u32);
        let head = parent
            .filter(|_| frame.position.is_some())
            .map_or(id, |parent| self.slots[parent.0 as usize].head);
        let is_leaf =
            self.places.schema[place.type_id].is_leaf() && decision.numbering != Some(Numbering::Interval);
        self.drafts[frame.relation.0 as usize].note_slot(id, frame.position, frame.count, is_leaf);
        let Columns { text, packed, attributes, attribute_rows, derived } =
            self.columns(place_id, head, frame);
        let draft = &mut self.drafts[frame.relation.0 as usize];
        let telling = text
            .or(packed)
            .or_else(|| attributes.iter().find(|attribute| attribute.required).map(|a| a.column));
        let presence = match telling {
            _ if frame.position.is_none() || frame.certain => Presence::Implied,
            Some(column) => Presence::Value(column),
            None => match parent.filter(|_| frame.required) {
                Some(parent) => self.slots[parent.0 as usize].home.presence,
                None => Presence::Flag(draft.flag(head, frame.position, frame.aside)),
            },
        };

        // A place's own number is the code of its first slot, so that a move leaves the other codes alone.
        let uses = &mut self.uses[place_id.0 as usize];
        *uses += i64::from(frame.copied);
        let code = i64::from(place_id.0) + if frame.copied { *uses * self.places.count() as i64 } else { 0 };
        self.slots.push(Slot {
            path: frame.path.clone(),
            code,
            role: if parent.is_some() { Role::Element } else { Role::Document },
            name: place.name.clone(),
            type_id: place.type_id,
            place: place_id,
            count: frame.count,
            parents: parent.into_iter().collect(),
            head,
            below: id.0 + 1..id.0 + 1,
            home: Home {
                relation: frame.relation,
                position: frame.position,
                presence,
                text: text.map_or(Text::Nodes, Text::Column),
            },
            attributes,
            attribute_rows,
            packed,
            derived,
            edges: Vec::new(),
            general: None,
        });
        self.children(id, frame);
        self.slots[id.0 as usize].below.end = self.slots.len() as u32;
        id
    }

    fn columns(&mut self, id: PlaceId, head: SlotId, frame: &Frame) -> Columns {
        let (place, decision) = (&self.places[id], &self.mapping[id]);
        let (draft, mut columns) = (&mut self.drafts[frame.relation.0 as usize], Columns::default());
        let is_typed = decision.scheme.is_none_or(Scheme::is_typed);
        // A name or a type that the user has given needs a column, whatever the strategy.
        let apart = |field: &Field| decision.scheme.filter(|_| frame.position.is_none() && !field.pinned);
        let numerals = |name: NodeName<'_>| self.places.reach.numerals(&self.places.schema, name);
        let add = |draft: &mut Draft, holds, field: &Field, certain, aside| {
            let numerals = numerals(match holds {
                Holds::Attribute => NodeName::Attribute(&field.name.local),
                _ => NodeName::Element(&place.name.local),
            });
            let source = Source { field, is_typed: is_typed || field.pinned, numerals };
            draft.column(head, frame.position, holds, source, frame.certain && certain, aside)
        };
        if decision.packed {
            let name = place.pins.column.clone();
            let column = draft.packed(head, frame.position, name, frame.certain, frame.aside);
            columns.packed = Some(column);
            columns.derived.push(DerivedColumn { derivation: Derivation::Xml, column });
        } else if let Some(field) = &place.text {
            let is_apart = apart(field).and_then(Scheme::text_table).is_some();
            let holds = if is_apart { Holds::TextApart } else { Holds::Text };
            columns.text = Some(add(draft, holds, field, true, frame.aside));
        }
        // An occurrence that is inlined for speed gets no column that nothing fills.
        let wanted = place.attributes.iter().enumerate().filter(|(_, field)| field.used || !frame.copied);
        for (index, field) in wanted.filter(|_| !decision.packed) {
            if let Some(sharing) = apart(field).and_then(Scheme::attribute_tables) {
                columns
                    .attribute_rows
                    .extend(field.used.then(|| self.attribute_tables.add(sharing, id, &field.name)));
            } else if !draft.is_full() {
                let aside = frame.aside || decision.attributes_aside.contains(&index);
                let column = add(draft, Holds::Attribute, field, field.required, aside);
                columns.attributes.push(AttributeColumn {
                    name: field.name.clone(),
                    column,
                    required: field.required,
                });
            }
        }
        let is_labelled = |place: PlaceId| self.mapping[place].numbering == Some(Numbering::Dewey);
        let has_label =
            is_labelled(id) && (frame.position.is_none() || !place.parent.is_some_and(is_labelled));
        let wanted = decision.derived.iter().filter(|own| !decision.packed || **own != Derivation::Xml);
        let wanted = wanted.take(if draft.is_full() { 0 } else { MOST_DERIVED });
        for derivation in wanted.chain(has_label.then_some(&Derivation::Dewey)) {
            let read = derivation.route().and_then(Route::last_name).map_or(Numerals::Untyped, numerals);
            let column = draft.derived(head, frame.position, derivation, read);
            columns.derived.push(DerivedColumn { derivation: derivation.clone(), column });
        }
        let searched = decision.trigrams.iter().filter_map(|held| columns.holding(held));
        draft
            .searched
            .extend(searched.filter(|column| draft.columns[column.index()].value_type == ValueType::Text));
        let compressed = decision.compressed.iter().filter(|_| self.dialect == Dialect::Sqlite);
        for column in compressed.filter_map(|held| columns.holding(held)) {
            let column = &mut draft.columns[column.index()];
            column.is_compressed = column.value_type == ValueType::Text;
        }
        columns
    }

    fn children(&mut self, id: SlotId, frame: &Frame) {
        let places = self.places;
        let place_id = self.slots[id.0 as usize].place;
        let (place, mut edges, mut overflowing) = (&places[place_id], Vec::new(), Vec::new());
        let share = if place.count > 0.0 { frame.count / place.count } else { 0.0 };
        for link in place.links.iter().filter(|_| !self.mapping[place_id].packed) {
            let (child, decision) = (&places[link.place], &self.mapping[link.place]);
            let mut edge =
                Edge { name: child.name.clone(), inlined: Vec::new(), rest: None, occurs: link.occurs };
            if link.place <= place_id {
                edge.rest = self.recur(id, link.place);
                edges.push(edge);
                continue;
            }
            let path = |suffix: &str| -> Arc<str> {
                if !frame.copied && suffix.is_empty() {
                    child.path.clone()
                } else {
                    format!("{}/{}{suffix}", frame.path, child.name.local).into()
                }
            };
            let is_inline = decision.storage == Storage::Inline;
            for copy in 0..if is_inline { 1 } else { usize::from(decision.copies) } {
                let draft = &mut self.drafts[frame.relation.0 as usize];
                if draft.is_full() {
                    break;
                }
                let required = copy == 0 && link.occurs.is_required();
                let inner = Frame {
                    path: path(&if is_inline { String::new() } else { format!("[{}]", copy + 1) }),
                    relation: frame.relation,
                    position: Some(draft.position(frame.position, &child.name, copy)),
                    count: share * link.more_than[copy],
                    required,
                    certain: frame.certain && required,
                    aside: frame.aside || decision.aside,
                    copied: frame.copied || !is_inline,
                };
                edge.inlined.push(self.slot(link.place, Some(id), &inner));
            }
            if decision.storage == Storage::Table {
                let count =
                    share * (child.count - link.more_than[..edge.inlined.len()].iter().sum::<f64>()).max(0.0);
                let inner = Frame {
                    copied: frame.copied,
                    ..Frame::head(path(""), self.relation(decision.table), count)
                };
                edge.rest = Some(self.slot(link.place, Some(id), &inner));
            } else if edge.inlined.is_empty() {
                continue;
            } else if !is_inline {
                overflowing.push(edges.len());
            }
            edges.push(edge);
        }
        let element = &places.schema[place.type_id];
        let is_open =
            element.any_child.is_some() || element.children.len() > edges.len() || !overflowing.is_empty();
        let general = is_open.then(|| self.general(id));
        overflowing.into_iter().for_each(|index| edges[index].rest = general);
        let slot = &mut self.slots[id.0 as usize];
        (slot.edges, slot.general) = (edges, general);
    }

    /// Links `from` back to the slot above it that has `place`.
    fn recur(&mut self, from: SlotId, place: PlaceId) -> Option<SlotId> {
        let mut above =
            std::iter::successors(Some(from), |slot| self.slots[slot.0 as usize].parents.first().copied());
        let target = above.find(|slot| self.slots[slot.0 as usize].place == place)?;
        self.slots[target.0 as usize].parents.push(from);
        Some(target)
    }

    fn general(&mut self, parent: SlotId) -> SlotId {
        let (id, above) = (SlotId(self.slots.len() as u32), &self.slots[parent.0 as usize]);
        let (places, mapping, nodes) =
            (self.places, self.mapping, &mut self.drafts[Layout::NODES.0 as usize]);
        nodes.note_slot(id, None, 0.0, false);
        let general = places.children(above.place).filter(|&child| mapping[child].storage == Storage::Nodes);
        let mut inside = general.flat_map(|child| places.subtree(child)).chain([above.place]);
        let is_labelled =
            above.packed.is_none() && inside.any(|place| mapping[place].numbering == Some(Numbering::Dewey));
        let label =
            is_labelled.then(|| DerivedColumn { derivation: Derivation::Dewey, column: nodes.labels() });
        self.slots.push(Slot { derived: label.into_iter().collect(), ..above.general_child(parent, id) });
        id
    }

    fn relation(&mut self, table: u32) -> RelationId {
        *self.relations.entry(table).or_insert_with(|| {
            self.drafts.push(Draft::new(self.dialect));
            RelationId(self.drafts.len() as u32 - 1)
        })
    }
}

/// A slot on a cycle can contain all that the top of the cycle can, and that top itself.
pub(super) fn close_cycles(slots: &mut [Slot]) {
    for top in 0..slots.len() {
        let reach = slots[top].below.start.min(top as u32)..slots[top].below.end;
        for source in slots[top].parents.clone().into_iter().skip(1) {
            let mut on_cycle = source.0 as usize;
            loop {
                let below = &mut slots[on_cycle].below;
                *below = below.start.min(reach.start)..below.end.max(reach.end);
                if on_cycle == top {
                    break;
                }
                on_cycle = slots[on_cycle].parents[0].0 as usize;
            }
        }
    }
}
