//! Builds a layout by walking the schema paths from the root, and making the slots and columns of each.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::attribute_tables::AttributeTables;
use super::columns::{ColumnRole, RelationBuilder, Source};
use crate::engine::Engine;
use crate::mapping::{
    AttributeColumn, AttributeRows, ColumnBinding, ColumnContent, ColumnId, Derivation, DerivedColumn, Edge,
    Field, Layout, Mapping, Namer, NodeName, Numbering, PathTable, PositionId, Presence, RelationId, Role,
    Route, SchemaPathId, SchemaPaths, Scheme, Slot, SlotId, Storage, Text,
};
use crate::schema::ValueType;
use crate::sql::Numerals;

/// The most derived columns of one slot. This many still fit under the engine's limit when a table is nearly full.
const MAX_DERIVED: usize = 32;

impl Layout {
    pub fn new(paths: &SchemaPaths, mapping: &Mapping, engine: Engine) -> Self {
        Self::renamed(paths, mapping, engine, &|_, _, _| {})
    }

    /// Like [`Self::new`], but passes each version, with its number, through `rename` before they share their tables.
    pub fn renamed(
        paths: &SchemaPaths,
        mapping: &Mapping,
        engine: Engine,
        rename: &dyn Fn(usize, &SchemaPaths, &mut Self),
    ) -> Self {
        let mut layout = Self::single(paths, mapping, engine);
        rename(0, paths, &mut layout);
        for (paths, copy) in mapping.copies(paths) {
            let mut copy = Self::single(&paths, &copy, engine);
            rename(layout.copies.len() + 1, &paths, &mut copy);
            layout.add_copy(copy);
        }
        layout
    }

    fn single(paths: &SchemaPaths, mapping: &Mapping, engine: Engine) -> Self {
        let mut builder = Builder {
            paths,
            mapping,
            slots: Vec::new(),
            builders: vec![RelationBuilder::documents(engine), RelationBuilder::nodes(engine)],
            relation_ids: FxHashMap::default(),
            attribute_tables: AttributeTables::default(),
            uses: vec![0; paths.count()],
            engine,
        };
        let top = Frame::head(Arc::default(), Self::DOCUMENTS, paths[SchemaPaths::DOCUMENT].count);
        builder.slot(SchemaPaths::DOCUMENT, None, &top);
        let Builder { mut slots, builders, attribute_tables, .. } = builder;
        close_cycles(&mut slots);

        let mut namer = Namer::for_tables();
        paths
            .elements()
            .filter_map(|path| paths[path].pins.table.as_ref())
            .for_each(|name| _ = namer.reserve(name));
        // A root has no ancestor to settle a clash with, so its table chooses its name first.
        let is_root = |head: &SlotId| slots[head.0 as usize].parents.first() == Some(&Self::DOCUMENT);
        let mut builders: Vec<_> = builders.into_iter().enumerate().collect();
        builders.sort_by_key(|(_, relation)| !relation.heads.iter().any(is_root));
        let mut relations: Vec<_> = builders
            .into_iter()
            .map(|(id, relation)| (id, relation.finish(paths, mapping, &slots, &mut namer)))
            .collect();
        relations.sort_by_key(|(id, _)| *id);
        let mut relations: Vec<_> = relations.into_iter().map(|(_, relation)| relation).collect();
        relations[Self::NODES.0 as usize].tables.extend(attribute_tables.finish(paths, &mut namer));
        let (path_tables, schema) = (PathTable::all(paths, mapping, &mut namer), paths.schema.clone());
        let (copies, reach) = (Vec::new(), paths.reach.clone());
        Self {
            engine,
            relations,
            slots,
            schema,
            exact_values: paths.exact_values,
            path_tables,
            copies,
            reach,
        }
    }
}

struct Builder<'a> {
    paths: &'a SchemaPaths,
    mapping: &'a Mapping,
    engine: Engine,
    slots: Vec<Slot>,
    builders: Vec<RelationBuilder>,
    /// The relation for each table number in the mapping.
    relation_ids: FxHashMap<u32, RelationId>,
    attribute_tables: AttributeTables,
    /// For each schema path, the number of extra slots that repetition splits have given it so far.
    uses: Vec<i64>,
}

/// What a slot inherits from its ancestors.
struct Frame {
    path: Arc<str>,
    relation: RelationId,
    position: Option<PositionId>,
    /// The number of its elements in the sample.
    count: f64,
    /// Whether its parent requires it.
    required: bool,
    /// Whether every row has it.
    certain: bool,
    in_side_table: bool,
    /// Whether it is, or lies inside, an inlined occurrence of a repeated element.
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
    fn holding(&self, content: &ColumnContent) -> Option<ColumnId> {
        match content {
            ColumnContent::Text => self.text,
            ColumnContent::Attribute(name) => self
                .attributes
                .iter()
                .find(|attribute| attribute.name == *name)
                .map(|attribute| attribute.column),
            ColumnContent::Derived(wanted) => self
                .derived
                .iter()
                .find(|derived| derived.derivation == *wanted)
                .map(|derived| derived.column),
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
            in_side_table: false,
            copied: false,
        }
    }
}

impl Builder<'_> {
    fn slot(&mut self, path_id: SchemaPathId, parent: Option<SlotId>, frame: &Frame) -> SlotId {
        let (path, decision) = (&self.paths[path_id], &self.mapping[path_id]);
        let id = SlotId(self.slots.len() as u32);
        let head = parent
            .filter(|_| frame.position.is_some())
            .map_or(id, |parent| self.slots[parent.0 as usize].head);
        let is_leaf =
            self.paths.schema[path.type_id].is_leaf() && decision.numbering != Some(Numbering::Interval);
        self.builders[frame.relation.0 as usize].note_slot(id, frame.position, frame.count, is_leaf);
        let Columns { text, packed, attributes, attribute_rows, derived } =
            self.columns(path_id, head, frame);
        let relation = &mut self.builders[frame.relation.0 as usize];
        let witness = text
            .or(packed)
            .or_else(|| attributes.iter().find(|attribute| attribute.required).map(|a| a.column));
        let presence = match witness {
            _ if frame.position.is_none() || frame.certain => Presence::Implied,
            Some(column) => Presence::Value(column),
            None => match parent.filter(|_| frame.required) {
                Some(parent) => self.slots[parent.0 as usize].binding.presence,
                None => Presence::Flag(relation.flag(head, frame.position, frame.in_side_table)),
            },
        };

        // A path's first slot has the path's id as its code, so that a move leaves the other codes unchanged.
        let uses = &mut self.uses[path_id.0 as usize];
        *uses += i64::from(frame.copied);
        let code = i64::from(path_id.0) + if frame.copied { *uses * self.paths.count() as i64 } else { 0 };
        self.slots.push(Slot {
            path: frame.path.clone(),
            code,
            role: if parent.is_some() { Role::Element } else { Role::Document },
            name: path.name.clone(),
            type_id: path.type_id,
            schema_path: path_id,
            count: frame.count,
            parents: parent.into_iter().collect(),
            head,
            below: id.0 + 1..id.0 + 1,
            binding: ColumnBinding {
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

    fn columns(&mut self, id: SchemaPathId, head: SlotId, frame: &Frame) -> Columns {
        let (path, decision) = (&self.paths[id], &self.mapping[id]);
        let (relation, mut columns) = (&mut self.builders[frame.relation.0 as usize], Columns::default());
        let is_typed = decision.scheme.is_none_or(Scheme::is_typed);
        // A name or a type that the user has given needs a column, whatever the strategy.
        let separating_scheme =
            |field: &Field| decision.scheme.filter(|_| frame.position.is_none() && !field.pinned);
        let numerals = |name: NodeName<'_>| match self.paths.exact_values {
            true => self.paths.reach.numerals(&self.paths.schema, name),
            false => Numerals::Plain,
        };
        let add = |relation: &mut RelationBuilder, role, field: &Field, certain, in_side_table| {
            let numerals = numerals(match role {
                ColumnRole::Attribute => NodeName::Attribute(&field.name.local),
                _ => NodeName::Element(&path.name.local),
            });
            let source = Source { field, is_typed: is_typed || field.pinned, numerals };
            relation.column(head, frame.position, role, source, frame.certain && certain, in_side_table)
        };
        if decision.packed {
            let name = path.pins.column.clone();
            let column = relation.packed(head, frame.position, name, frame.certain, frame.in_side_table);
            columns.packed = Some(column);
            columns.derived.push(DerivedColumn { derivation: Derivation::Xml, column });
        } else if let Some(field) = &path.text {
            let has_text_table = separating_scheme(field).and_then(Scheme::text_table).is_some();
            let role = if has_text_table { ColumnRole::SeparateText } else { ColumnRole::Text };
            columns.text = Some(add(relation, role, field, true, frame.in_side_table));
        }
        // An occurrence that a repetition split has inlined gets no columns for unused attributes.
        let wanted = path.attributes.iter().enumerate().filter(|(_, field)| field.used || !frame.copied);
        for (index, field) in wanted.filter(|_| !decision.packed) {
            if let Some(sharing) = separating_scheme(field).and_then(Scheme::attribute_tables) {
                columns
                    .attribute_rows
                    .extend(field.used.then(|| self.attribute_tables.add(sharing, id, &field.name)));
            } else if !relation.is_full() {
                let in_side_table = frame.in_side_table || decision.side_attributes.contains(&index);
                let column = add(relation, ColumnRole::Attribute, field, field.required, in_side_table);
                columns.attributes.push(AttributeColumn {
                    name: field.name.clone(),
                    column,
                    required: field.required,
                });
            }
        }
        let is_labelled = |path: SchemaPathId| self.mapping[path].numbering == Some(Numbering::Dewey);
        let has_label =
            is_labelled(id) && (frame.position.is_none() || !path.parent.is_some_and(is_labelled));
        let wanted =
            decision.derived.iter().filter(|derivation| !decision.packed || **derivation != Derivation::Xml);
        let wanted = wanted.take(if relation.is_full() { 0 } else { MAX_DERIVED });
        for derivation in wanted.chain(has_label.then_some(&Derivation::Dewey)) {
            let read = derivation.route().and_then(Route::last_name).map(numerals).unwrap_or_default();
            let column = relation.derived(head, frame.position, derivation, read);
            columns.derived.push(DerivedColumn { derivation: derivation.clone(), column });
        }
        let searched = decision.trigrams.iter().filter_map(|content| columns.holding(content));
        relation
            .searched
            .extend(searched.filter(|column| relation.columns[column.index()].value_type == ValueType::Text));
        let compressed = decision.compressed.iter().filter(|_| !self.engine.capabilities().compresses_values);
        for column in compressed.filter_map(|content| columns.holding(content)) {
            let column = &mut relation.columns[column.index()];
            column.is_compressed = column.value_type == ValueType::Text;
        }
        columns
    }

    fn children(&mut self, id: SlotId, frame: &Frame) {
        let paths = self.paths;
        let path_id = self.slots[id.0 as usize].schema_path;
        let (path, mut edges, mut overflowing) = (&paths[path_id], Vec::new(), Vec::new());
        let share = if path.count > 0.0 { frame.count / path.count } else { 0.0 };
        for link in path.links.iter().filter(|_| !self.mapping[path_id].packed) {
            let (child, decision) = (&paths[link.path], &self.mapping[link.path]);
            let mut edge =
                Edge { name: child.name.clone(), inlined: Vec::new(), rest: None, occurs: link.occurs };
            if link.path <= path_id {
                edge.rest = self.recur(id, link.path);
                edges.push(edge);
                continue;
            }
            let display = |suffix: &str| -> Arc<str> {
                if !frame.copied && suffix.is_empty() {
                    child.display.clone()
                } else {
                    format!("{}/{}{suffix}", frame.path, child.name.local).into()
                }
            };
            let is_inline = decision.storage == Storage::Inline;
            for copy in 0..if is_inline { 1 } else { usize::from(decision.copies) } {
                let relation = &mut self.builders[frame.relation.0 as usize];
                if relation.is_full() {
                    break;
                }
                let required = copy == 0 && link.occurs.is_required();
                let inner = Frame {
                    path: display(&if is_inline { String::new() } else { format!("[{}]", copy + 1) }),
                    relation: frame.relation,
                    position: Some(relation.position(frame.position, &child.name, copy)),
                    count: share * link.more_than[copy],
                    required,
                    certain: frame.certain && required,
                    in_side_table: frame.in_side_table || decision.in_side_table,
                    copied: frame.copied || !is_inline,
                };
                edge.inlined.push(self.slot(link.path, Some(id), &inner));
            }
            if decision.storage == Storage::Table {
                let count =
                    share * (child.count - link.more_than[..edge.inlined.len()].iter().sum::<f64>()).max(0.0);
                let inner = Frame {
                    copied: frame.copied,
                    ..Frame::head(display(""), self.relation(decision.table), count)
                };
                edge.rest = Some(self.slot(link.path, Some(id), &inner));
            } else if edge.inlined.is_empty() {
                continue;
            } else if !is_inline {
                overflowing.push(edges.len());
            }
            edges.push(edge);
        }
        let element = &paths.schema[path.type_id];
        let is_open =
            element.any_child.is_some() || element.children.len() > edges.len() || !overflowing.is_empty();
        let general = is_open.then(|| self.general(id));
        overflowing.into_iter().for_each(|index| edges[index].rest = general);
        let slot = &mut self.slots[id.0 as usize];
        (slot.edges, slot.general) = (edges, general);
    }

    /// Links `from` to its ancestor slot for the given path, which closes a cycle.
    fn recur(&mut self, from: SlotId, path: SchemaPathId) -> Option<SlotId> {
        let mut above =
            std::iter::successors(Some(from), |slot| self.slots[slot.0 as usize].parents.first().copied());
        let target = above.find(|slot| self.slots[slot.0 as usize].schema_path == path)?;
        self.slots[target.0 as usize].parents.push(from);
        Some(target)
    }

    fn general(&mut self, parent: SlotId) -> SlotId {
        let (id, above) = (SlotId(self.slots.len() as u32), &self.slots[parent.0 as usize]);
        let (paths, mapping, nodes) =
            (self.paths, self.mapping, &mut self.builders[Layout::NODES.0 as usize]);
        nodes.note_slot(id, None, 0.0, false);
        let general =
            paths.children(above.schema_path).filter(|&child| mapping[child].storage == Storage::Nodes);
        let mut inside = general.flat_map(|child| paths.subtree(child)).chain([above.schema_path]);
        let is_labelled =
            above.packed.is_none() && inside.any(|path| mapping[path].numbering == Some(Numbering::Dewey));
        let label =
            is_labelled.then(|| DerivedColumn { derivation: Derivation::Dewey, column: nodes.labels() });
        self.slots.push(Slot { derived: label.into_iter().collect(), ..above.general_child(parent, id) });
        id
    }

    fn relation(&mut self, table: u32) -> RelationId {
        *self.relation_ids.entry(table).or_insert_with(|| {
            self.builders.push(RelationBuilder::new(self.engine));
            RelationId(self.builders.len() as u32 - 1)
        })
    }
}

/// Extends `below` for recursion: a slot on a cycle can contain the top of the cycle and all that the top can.
pub(in crate::mapping) fn close_cycles(slots: &mut [Slot]) {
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
