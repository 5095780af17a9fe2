//! Collects the columns of a relation while its slots are built.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::mapping::{Column, ColumnId, Derivation, Field, PositionId, SlotId};
use crate::schema::ValueType;
use crate::sql::Numerals;
use crate::xml::Name;

/// What a column stores of the element at its position.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum ColumnRole {
    Text,
    /// The text of the row's head element, in a separate text table.
    SeparateText,
    /// The element as XML text, which is its only storage.
    Packed,
    Attribute,
    Presence,
    Derived(Derivation),
}

/// A relation under construction. Slots with the same relative path inside their rows share columns.
pub(super) struct RelationBuilder {
    pub engine: Engine,
    /// The name and the columns, if it is one of the tables that every layout has.
    pub fixed: Option<(&'static str, Vec<ColumnId>)>,
    pub heads: Vec<SlotId>,
    pub rows: f64,
    pub is_leaf: bool,
    pub columns: Vec<Column>,
    pub requests: Vec<ColumnRequest>,
    /// The columns that get a trigram index.
    pub searched: BTreeSet<ColumnId>,
    pub column_ids: FxHashMap<ColumnKey, ColumnId>,
    pub inlined: Vec<InlinedPath>,
    pub inlined_ids: FxHashMap<(Option<PositionId>, Name, usize), PositionId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct ColumnKey {
    pub position: Option<PositionId>,
    pub role: ColumnRole,
    pub attribute: Name,
    pub value_type: ValueType,
    pub numerals: Numerals,
    pub given_name: Option<String>,
}

impl ColumnKey {
    fn new(position: Option<PositionId>, role: ColumnRole, value_type: ValueType) -> Self {
        let (attribute, numerals) = (Name::default(), Numerals::Plain);
        Self { position, role, attribute, value_type, numerals, given_name: None }
    }

    /// Only a column of numbers reads numerals.
    fn reading(self, numerals: Numerals) -> Self {
        Self { numerals: if self.value_type.is_numeric() { numerals } else { Numerals::Plain }, ..self }
    }
}

/// A field, and how its column is to read it.
pub(super) struct Source<'a> {
    pub field: &'a Field,
    /// If not, the column holds the text as it is.
    pub is_typed: bool,
    pub numerals: Numerals,
}

pub(super) struct ColumnRequest {
    pub key: ColumnKey,
    /// The number of heads for which the column is never NULL.
    pub certain_in: usize,
    pub in_side_table: bool,
}

/// The path of an inlined element, relative to the head of its row.
pub(super) struct InlinedPath {
    pub parent: Option<PositionId>,
    pub name: Name,
    pub copy: usize,
    /// The number of its elements in the sample.
    pub count: f64,
    pub is_leaf: bool,
}

impl RelationBuilder {
    pub(super) fn new(engine: Engine) -> Self {
        let mut builder = Self {
            engine,
            fixed: None,
            heads: Vec::new(),
            rows: 0.0,
            is_leaf: true,
            columns: Vec::new(),
            requests: Vec::new(),
            searched: BTreeSet::new(),
            column_ids: FxHashMap::default(),
            inlined: Vec::new(),
            inlined_ids: FxHashMap::default(),
        };
        ["xml_id", "xml_parent", "xml_last", "xml_path"]
            .iter()
            .for_each(|name| builder.add(name, ValueType::Integer, true));
        ["xml_positions", "xml_spellings"].iter().for_each(|name| builder.add(name, ValueType::Text, false));
        builder
    }

    pub(super) fn documents(engine: Engine) -> Self {
        let mut builder = Self::new(engine);
        builder.add("name", ValueType::Text, true);
        builder.add("doctype", ValueType::Text, false);
        builder.add("xml_root", ValueType::Integer, true);
        let columns = vec![ColumnId::ID, ColumnId::LAST, ColumnId::ROOT, ColumnId::NAME, ColumnId::DOCTYPE];
        Self { fixed: Some(("xml_document", columns)), is_leaf: false, ..builder }
    }

    pub(super) fn nodes(engine: Engine) -> Self {
        use ColumnId as C;
        let mut builder = Self::new(engine);
        ["name", "namespace", "value"].iter().for_each(|name| builder.add(name, ValueType::Text, false));
        builder.add("kind", ValueType::Text, true);
        builder.add("xml_rank", ValueType::Integer, true);
        let columns =
            vec![C::ID, C::RANK, C::PARENT, C::LAST, C::PATH, C::KIND, C::NAMESPACE, C::NAME, C::VALUE];
        Self { fixed: Some(("xml_node", columns)), is_leaf: false, ..builder }
    }

    /// The column of Dewey labels in the table of nodes.
    pub(super) fn labels(&mut self) -> ColumnId {
        let id = ColumnId(ColumnId::RANK.0 + 1);
        if let Some((_, columns)) = self.fixed.as_mut().filter(|(_, columns)| !columns.contains(&id)) {
            columns.push(id);
            self.add("xml_dewey", ValueType::Text, false);
            self.columns[id.index()].is_derived = true;
        }
        id
    }

    fn add(&mut self, name: &str, value_type: ValueType, not_null: bool) {
        self.columns.push(Column { not_null, ..Column::new(name.into(), value_type) });
    }

    /// Whether the engine's limit on columns is reached. Further nodes then go to general storage.
    pub(super) fn is_full(&self) -> bool {
        self.columns.len() >= self.engine.capabilities().max_columns
    }

    pub(super) fn note_slot(
        &mut self,
        slot: SlotId,
        position: Option<PositionId>,
        count: f64,
        is_leaf: bool,
    ) {
        let (sum, all_leaves) = match position {
            Some(position) => {
                let inlined = &mut self.inlined[position.0 as usize];
                (&mut inlined.count, &mut inlined.is_leaf)
            }
            None => {
                self.heads.push(slot);
                (&mut self.rows, &mut self.is_leaf)
            }
        };
        *sum += count;
        *all_leaves &= is_leaf;
    }

    pub(super) fn position(&mut self, parent: Option<PositionId>, name: &Name, copy: usize) -> PositionId {
        *self.inlined_ids.entry((parent, name.clone(), copy)).or_insert_with(|| {
            self.inlined.push(InlinedPath { parent, name: name.clone(), copy, count: 0.0, is_leaf: true });
            PositionId(self.inlined.len() as u32 - 1)
        })
    }

    pub(super) fn column(
        &mut self,
        head: SlotId,
        position: Option<PositionId>,
        role: ColumnRole,
        Source { field, is_typed, numerals }: Source<'_>,
        certain: bool,
        in_side_table: bool,
    ) -> ColumnId {
        let value_type =
            if is_typed { self.engine.capabilities().stored_type(field.value_type) } else { ValueType::Text };
        let is_nillable =
            field.is_nillable && is_typed && role == ColumnRole::Text && value_type == ValueType::Text;
        let key = ColumnKey {
            attribute: field.name.clone(),
            given_name: field.column.clone(),
            ..ColumnKey::new(position, role, value_type).reading(numerals)
        };
        let id = self.request(head, key, certain, in_side_table);
        let column = &mut self.columns[id.index()];
        column.is_nillable |= is_nillable;
        column.holds_dates = field.value_type.is_temporal()
            && !field.values.has_number
            && (column.holds_dates || column.heads.len() == 1);
        id
    }

    pub(super) fn packed(
        &mut self,
        head: SlotId,
        position: Option<PositionId>,
        given_name: Option<String>,
        certain: bool,
        in_side_table: bool,
    ) -> ColumnId {
        let key = ColumnKey { given_name, ..ColumnKey::new(position, ColumnRole::Packed, ValueType::Text) };
        self.request(head, key, certain, in_side_table)
    }

    pub(super) fn flag(
        &mut self,
        head: SlotId,
        position: Option<PositionId>,
        in_side_table: bool,
    ) -> ColumnId {
        self.request(
            head,
            ColumnKey::new(position, ColumnRole::Presence, ValueType::Boolean),
            false,
            in_side_table,
        )
    }

    /// Adds a derived column. One of XML text goes to a side table, so that scans do not read it.
    pub(super) fn derived(
        &mut self,
        head: SlotId,
        position: Option<PositionId>,
        derivation: &Derivation,
        numerals: Numerals,
    ) -> ColumnId {
        let mut key =
            ColumnKey::new(position, ColumnRole::Derived(derivation.clone()), derivation.value_type());
        if matches!(derivation, Derivation::Total(..)) {
            key = key.reading(numerals);
        }
        self.request(head, key, false, *derivation == Derivation::Xml)
    }

    fn request(&mut self, head: SlotId, key: ColumnKey, certain: bool, in_side_table: bool) -> ColumnId {
        let id = *self.column_ids.entry(key).or_insert_with_key(|key| {
            self.columns.push(Column {
                is_derived: matches!(key.role, ColumnRole::Derived(_)),
                numerals: key.numerals,
                ..Column::new(Arc::default(), key.value_type)
            });
            self.requests.push(ColumnRequest { key: key.clone(), certain_in: 0, in_side_table: false });
            ColumnId(self.columns.len() as u32 - 1)
        });
        let request = &mut self.requests[id.index() - ColumnId::FIRST_DATA.index()];
        request.certain_in += usize::from(certain);
        request.in_side_table |= in_side_table;
        self.columns[id.index()].heads.push(head);
        id
    }
}
