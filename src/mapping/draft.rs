//! Collects the columns of a relation while its slots are made.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Column, ColumnId, Derivation, Field, PositionId, SlotId};
use crate::schema::ValueType;
use crate::sql::{Dialect, Numerals};
use crate::xml::Name;

/// What a column says about the element at its position.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Holds {
    Text,
    /// The text of a row's head, in a table of texts.
    TextApart,
    /// The element as XML text, and nowhere else.
    Packed,
    Attribute,
    Presence,
    Derived(Derivation),
}

/// A relation in the making. Slots at the same path inside their rows share their columns.
pub(super) struct Draft {
    pub dialect: Dialect,
    /// The name and the columns of a table that every layout has.
    pub fixed: Option<(&'static str, Vec<ColumnId>)>,
    pub heads: Vec<SlotId>,
    pub rows: f64,
    pub is_leaf: bool,
    pub columns: Vec<Column>,
    pub wishes: Vec<Wish>,
    /// The columns that get a trigram index.
    pub searched: BTreeSet<ColumnId>,
    pub column_ids: FxHashMap<ColumnKey, ColumnId>,
    pub spots: Vec<Spot>,
    pub spot_ids: FxHashMap<(Option<PositionId>, Name, usize), PositionId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct ColumnKey {
    pub position: Option<PositionId>,
    pub holds: Holds,
    pub attribute: Name,
    pub value_type: ValueType,
    pub numerals: Numerals,
    pub given_name: Option<String>,
}

impl ColumnKey {
    fn new(position: Option<PositionId>, holds: Holds, value_type: ValueType) -> Self {
        let (attribute, numerals) = (Name::default(), Numerals::Plain);
        Self { position, holds, attribute, value_type, numerals, given_name: None }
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

pub(super) struct Wish {
    pub key: ColumnKey,
    /// The number of heads whose every row fills it.
    pub certain_in: usize,
    pub aside: bool,
}

/// A path inside the rows.
pub(super) struct Spot {
    pub parent: Option<PositionId>,
    pub name: Name,
    pub copy: usize,
    /// In the sample.
    pub count: f64,
    pub is_leaf: bool,
}

impl Draft {
    pub(super) fn new(dialect: Dialect) -> Self {
        let mut draft = Self {
            dialect,
            fixed: None,
            heads: Vec::new(),
            rows: 0.0,
            is_leaf: true,
            columns: Vec::new(),
            wishes: Vec::new(),
            searched: BTreeSet::new(),
            column_ids: FxHashMap::default(),
            spots: Vec::new(),
            spot_ids: FxHashMap::default(),
        };
        ["xml_id", "xml_parent", "xml_last", "xml_path"]
            .iter()
            .for_each(|name| draft.add(name, ValueType::Integer, true));
        ["xml_positions", "xml_spellings"].iter().for_each(|name| draft.add(name, ValueType::Text, false));
        draft
    }

    pub(super) fn documents(dialect: Dialect) -> Self {
        let mut draft = Self::new(dialect);
        draft.add("name", ValueType::Text, true);
        draft.add("doctype", ValueType::Text, false);
        draft.add("xml_root", ValueType::Integer, true);
        let columns = vec![ColumnId::ID, ColumnId::LAST, ColumnId::ROOT, ColumnId::NAME, ColumnId::DOCTYPE];
        Self { fixed: Some(("xml_document", columns)), is_leaf: false, ..draft }
    }

    pub(super) fn nodes(dialect: Dialect) -> Self {
        use ColumnId as C;
        let mut draft = Self::new(dialect);
        ["name", "namespace", "value"].iter().for_each(|name| draft.add(name, ValueType::Text, false));
        draft.add("kind", ValueType::Text, true);
        draft.add("xml_rank", ValueType::Integer, true);
        let columns =
            vec![C::ID, C::RANK, C::PARENT, C::LAST, C::PATH, C::KIND, C::NAMESPACE, C::NAME, C::VALUE];
        Self { fixed: Some(("xml_node", columns)), is_leaf: false, ..draft }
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

    /// What comes after this goes to general storage, so that the engine's limit is never met.
    pub(super) fn is_full(&self) -> bool {
        self.columns.len() >= self.dialect.most_columns()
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
                let spot = &mut self.spots[position.0 as usize];
                (&mut spot.count, &mut spot.is_leaf)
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
        *self.spot_ids.entry((parent, name.clone(), copy)).or_insert_with(|| {
            self.spots.push(Spot { parent, name: name.clone(), copy, count: 0.0, is_leaf: true });
            PositionId(self.spots.len() as u32 - 1)
        })
    }

    pub(super) fn column(
        &mut self,
        head: SlotId,
        position: Option<PositionId>,
        holds: Holds,
        Source { field, is_typed, numerals }: Source<'_>,
        certain: bool,
        aside: bool,
    ) -> ColumnId {
        let value_type = if is_typed { field.value_type.stored_on(self.dialect) } else { ValueType::Text };
        let is_nillable =
            field.is_nillable && is_typed && holds == Holds::Text && value_type == ValueType::Text;
        let key = ColumnKey {
            attribute: field.name.clone(),
            given_name: field.column.clone(),
            ..ColumnKey::new(position, holds, value_type).reading(numerals)
        };
        let id = self.wish(head, key, certain, aside);
        let column = &mut self.columns[id.index()];
        column.is_nillable |= is_nillable;
        column.holds_dates =
            field.value_type.is_temporal() && (column.holds_dates || column.heads.len() == 1);
        id
    }

    pub(super) fn packed(
        &mut self,
        head: SlotId,
        position: Option<PositionId>,
        given_name: Option<String>,
        certain: bool,
        aside: bool,
    ) -> ColumnId {
        let key = ColumnKey { given_name, ..ColumnKey::new(position, Holds::Packed, ValueType::Text) };
        self.wish(head, key, certain, aside)
    }

    pub(super) fn flag(&mut self, head: SlotId, position: Option<PositionId>, aside: bool) -> ColumnId {
        self.wish(head, ColumnKey::new(position, Holds::Presence, ValueType::Boolean), false, aside)
    }

    /// XML text goes to a side table, out of the way of scans.
    pub(super) fn derived(
        &mut self,
        head: SlotId,
        position: Option<PositionId>,
        derivation: &Derivation,
        numerals: Numerals,
    ) -> ColumnId {
        let mut key = ColumnKey::new(position, Holds::Derived(derivation.clone()), derivation.value_type());
        if matches!(derivation, Derivation::Total(..)) {
            key = key.reading(numerals);
        }
        self.wish(head, key, false, *derivation == Derivation::Xml)
    }

    fn wish(&mut self, head: SlotId, key: ColumnKey, certain: bool, aside: bool) -> ColumnId {
        let id = *self.column_ids.entry(key).or_insert_with_key(|key| {
            self.columns.push(Column {
                is_derived: matches!(key.holds, Holds::Derived(_)),
                numerals: key.numerals,
                ..Column::new(Arc::default(), key.value_type)
            });
            self.wishes.push(Wish { key: key.clone(), certain_in: 0, aside: false });
            ColumnId(self.columns.len() as u32 - 1)
        });
        let wish = &mut self.wishes[id.index() - ColumnId::FIRST_OWN.index()];
        wish.certain_in += usize::from(certain);
        wish.aside |= aside;
        self.columns[id.index()].heads.push(head);
        id
    }
}
