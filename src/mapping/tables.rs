//! Collects the columns of a relation while its slots are made, then names them and deals them to tables.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    Column, ColumnId, Derivation, Field, Mapping, Namer, Part, Places, Position, PositionId, Relation, Role,
    Slot, SlotId, Table,
};
use crate::schema::ValueType;
use crate::sql::Dialect;
use crate::xml::Name;

/// What a column says about the element at its position.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Holds {
    Text,
    Attribute,
    Presence,
    Derived(Derivation),
}

/// A relation in the making. Slots at the same path inside their rows share their columns.
pub(super) struct Draft {
    dialect: Dialect,
    /// The name and the columns of a table that every layout has.
    fixed: Option<(&'static str, Vec<ColumnId>)>,
    heads: Vec<SlotId>,
    rows: f64,
    is_leaf: bool,
    columns: Vec<Column>,
    wishes: Vec<Wish>,
    column_ids: FxHashMap<ColumnKey, ColumnId>,
    spots: Vec<Spot>,
    spot_ids: FxHashMap<(Option<PositionId>, Name, usize), PositionId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct ColumnKey {
    position: Option<PositionId>,
    holds: Holds,
    attribute: Name,
    value_type: ValueType,
    given_name: Option<String>,
}

struct Wish {
    key: ColumnKey,
    /// The number of heads whose every row fills it.
    certain_in: usize,
    aside: bool,
}

/// A path inside the rows.
struct Spot {
    parent: Option<PositionId>,
    name: Name,
    copy: usize,
    /// In the sample.
    count: f64,
    is_leaf: bool,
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

    fn add(&mut self, name: &str, value_type: ValueType, not_null: bool) {
        self.columns.push(Column {
            name: name.into(),
            value_type,
            not_null,
            is_derived: false,
            heads: Vec::new(),
        });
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
        field: &Field,
        certain: bool,
        aside: bool,
    ) -> ColumnId {
        let value_type = match field.value_type {
            ValueType::Date | ValueType::Timestamp if !self.dialect.has_dates() => ValueType::Text,
            other => other,
        };
        let key = ColumnKey {
            position,
            holds,
            attribute: field.name.clone(),
            value_type,
            given_name: field.column.clone(),
        };
        self.wish(head, key, certain, aside)
    }

    pub(super) fn flag(&mut self, head: SlotId, position: Option<PositionId>, aside: bool) -> ColumnId {
        let (holds, value_type) = (Holds::Presence, ValueType::Boolean);
        self.wish(
            head,
            ColumnKey { position, holds, attribute: Name::default(), value_type, given_name: None },
            false,
            aside,
        )
    }

    /// XML text goes to the side table, out of the way of scans.
    pub(super) fn derived(
        &mut self,
        head: SlotId,
        position: Option<PositionId>,
        derivation: &Derivation,
    ) -> ColumnId {
        let value_type =
            if matches!(derivation, Derivation::Count(_)) { ValueType::Integer } else { ValueType::Text };
        let key = ColumnKey {
            position,
            holds: Holds::Derived(derivation.clone()),
            attribute: Name::default(),
            value_type,
            given_name: None,
        };
        self.wish(head, key, false, *derivation == Derivation::Xml)
    }

    fn wish(&mut self, head: SlotId, key: ColumnKey, certain: bool, aside: bool) -> ColumnId {
        let id = *self.column_ids.entry(key).or_insert_with_key(|key| {
            self.columns.push(Column {
                name: Arc::default(),
                value_type: key.value_type,
                not_null: false,
                is_derived: matches!(key.holds, Holds::Derived(_)),
                heads: Vec::new(),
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

    pub(super) fn finish(
        mut self,
        places: &Places,
        mapping: &Mapping,
        slots: &[Slot],
        namer: &mut Namer,
    ) -> Relation {
        let (name, tables) = match self.fixed.take() {
            Some((name, columns)) => {
                (name.into(), vec![Table { name: name.into(), part: Part::Whole, columns }])
            }
            None => {
                self.name_columns();
                self.tables(places, mapping, slots, namer)
            }
        };
        self.columns[ColumnId::LAST.index()].not_null = !self.is_leaf;
        let (positions, usual) = self.number_positions();
        Relation {
            name,
            heads: self.heads,
            columns: self.columns,
            positions,
            usual,
            is_leaf: self.is_leaf,
            tables,
        }
    }

    /// The spots from the row's head down to `position`.
    fn trail(&self, position: Option<PositionId>) -> Vec<PositionId> {
        let mut trail: Vec<_> =
            std::iter::successors(position, |above| self.spots[above.0 as usize].parent).collect();
        trail.reverse();
        trail
    }

    fn words(&self, position: Option<PositionId>) -> Vec<String> {
        let word = |position: PositionId| {
            let Spot { parent, name, copy, .. } = &self.spots[position.0 as usize];
            let numbered = self.spot_ids.contains_key(&(*parent, name.clone(), 1));
            if numbered { format!("{}_{}", name.local, copy + 1) } else { name.local.to_string() }
        };
        self.trail(position).into_iter().map(word).collect()
    }

    fn name_columns(&mut self) {
        let mut namer = Namer::default();
        let granted: Vec<bool> = self
            .wishes
            .iter()
            .map(|wish| wish.key.given_name.as_ref().is_some_and(|name| namer.reserve(name)))
            .collect();
        // A derived column takes no name from one that holds the data.
        let mut wishes: Vec<(usize, &Wish)> = self.wishes.iter().enumerate().collect();
        wishes.sort_by_key(|(_, wish)| matches!(wish.key.holds, Holds::Derived(_)));
        for (index, Wish { key, certain_in, .. }) in wishes {
            let words = self.words(key.position);
            let path: Vec<&str> = words.iter().map(String::as_str).collect();
            let name = match (&key.given_name, &key.holds) {
                (Some(name), _) if granted[index] => name.as_str().into(),
                (Some(name), _) => namer.name([vec![name.as_str()]]),
                (_, Holds::Text) if path.is_empty() => namer.name([vec!["value"], vec!["text"]]),
                (_, Holds::Text) => namer.name([path.clone(), [&path[..], &["element"]].concat()]),
                (_, Holds::Attribute) => {
                    let path = [&path[..], &[&*key.attribute.local]].concat();
                    namer.name([path.clone(), [&path[..], &["attribute"]].concat()])
                }
                (_, Holds::Derived(derivation)) => {
                    let words = derivation.words();
                    namer.name([path.iter().copied().chain(words.iter().map(String::as_str)).collect()])
                }
                (_, Holds::Presence) => namer.name([[&["has"], &path[..]].concat()]),
            };
            // A typed column is NULL where the text is no value of its type.
            let not_null = *certain_in == self.heads.len() && key.value_type == ValueType::Text;
            let column = &mut self.columns[ColumnId::FIRST_OWN.index() + index];
            (column.name, column.not_null) = (name, not_null);
        }
    }

    fn tables(
        &self,
        places: &Places,
        mapping: &Mapping,
        slots: &[Slot],
        namer: &mut Namer,
    ) -> (Arc<str>, Vec<Table>) {
        let heads: Vec<&Slot> = self.heads.iter().map(|head| &slots[head.0 as usize]).collect();
        let given = heads.iter().find_map(|head| places[head.place].pins.table.as_deref());
        let name = given.map_or_else(|| name_table(&heads, slots, namer), Arc::from);
        let own = |keep: &dyn Fn(&Wish) -> bool| -> Vec<ColumnId> {
            (ColumnId::FIRST_OWN.0..)
                .zip(&self.wishes)
                .filter(|(_, wish)| keep(wish))
                .map(|(id, _)| ColumnId(id))
                .collect()
        };
        let main = |name: Arc<str>, part: Part| {
            let mut columns = vec![ColumnId::ID, ColumnId::PARENT, ColumnId::LAST];
            columns.extend((heads.len() > 1).then_some(ColumnId::PATH));
            let lacks = |wish: &Wish| matches!(part, Part::Without(gone) if self.trail(wish.key.position).contains(&gone));
            columns.extend(own(&|wish| !wish.aside && !lacks(wish)));
            columns.extend((!self.spots.is_empty()).then_some(ColumnId::POSITIONS));
            let is_typed = |wish: &Wish| {
                matches!(wish.key.holds, Holds::Text | Holds::Attribute)
                    && wish.key.value_type != ValueType::Text
            };
            columns.extend(self.wishes.iter().any(is_typed).then_some(ColumnId::SPELLINGS));
            Table { name, part, columns }
        };
        let divider = heads.iter().zip(&self.heads).find_map(|(head, &id)| {
            let place = mapping[head.place].distribute_by?;
            let inside = &slots[id.0 as usize..head.below.end as usize];
            inside
                .iter()
                .find(|slot| slot.head == id && slot.place == place && slot.role == Role::Element)?
                .home
                .position
        });
        let mut tables = match divider {
            None => vec![main(name.clone(), Part::Whole)],
            Some(position) => {
                let option = self.words(Some(position)).join("_");
                let parts = [("with", Part::With(position)), ("without", Part::Without(position))];
                parts.map(|(word, part)| main(namer.name([vec![&name, word, &option]]), part)).into()
            }
        };
        let aside = own(&|wish| wish.aside);
        if !aside.is_empty() {
            let word = if aside.iter().all(|column| self.columns[column.index()].is_derived) {
                "xml"
            } else {
                "rest"
            };
            let columns = [vec![ColumnId::ID], aside].concat();
            tables.push(Table { name: namer.name([vec![&name, word]]), part: Part::Aside, columns });
        }
        (name, tables)
    }

    /// Orders `xml_positions` so that what most often agrees with the ordinary row comes last and is left out.
    fn number_positions(&self) -> (Vec<Position>, Vec<i64>) {
        let is_usual = |spot: &Spot| spot.count * 2.0 >= self.rows;
        let mut order: Vec<usize> = (0..self.spots.len()).collect();
        order.sort_by_cached_key(|&index| self.trail(Some(PositionId(index as u32))));
        let (mut offsets, mut extents) = (vec![0; order.len()], vec![0; order.len()]);
        for (offset, index) in (1..).zip(order.iter().copied().filter(|&index| is_usual(&self.spots[index])))
        {
            offsets[index] = offset;
            self.trail(self.spots[index].parent).iter().for_each(|above| extents[above.0 as usize] += 1);
        }
        order.sort_by_key(|&index| !is_usual(&self.spots[index]));
        let (mut positions, mut usual) = (vec![Position { offset: 0, extent: 0 }; order.len()], Vec::new());
        let mut next = |value: i64| {
            usual.push(value);
            usual.len() - 1
        };
        for &index in &order {
            positions[index].offset = next(offsets[index]);
            if !self.spots[index].is_leaf {
                positions[index].extent = next(extents[index]);
            }
        }
        order
            .iter()
            .filter(|&&index| self.spots[index].is_leaf)
            .for_each(|&index| positions[index].extent = next(0));
        (positions, usual)
    }
}

/// After the element, with its parents in front where that name is taken; or after what unites several.
fn name_table(heads: &[&Slot], slots: &[Slot], namer: &mut Namer) -> Arc<str> {
    let above = |slot: &Slot| {
        slot.parents.first().map(|parent| &slots[parent.0 as usize]).filter(|s| s.role == Role::Element)
    };
    let distinct = |names: Vec<&'_ Arc<str>>| -> Vec<Arc<str>> {
        names
            .iter()
            .enumerate()
            .filter(|(index, name)| !names[..*index].contains(name))
            .map(|(_, name)| (*name).clone())
            .collect()
    };
    let names = distinct(heads.iter().map(|head| &head.name.local).collect());
    let parents =
        distinct(heads.iter().filter_map(|head| above(head)).map(|parent| &parent.name.local).collect());
    match (&names[..], &parents[..]) {
        ([_], _) => {
            let lineage = std::iter::successors(heads.first().copied(), |slot| above(slot));
            let mut path: Vec<&str> = lineage.take(3).map(|slot| &*slot.name.local).collect();
            path.reverse();
            namer.name((0..path.len()).rev().map(|start| path[start..].to_vec()))
        }
        ([first, second], _) => namer.name([vec![first, "or", second]]),
        (_, [parent]) => namer.name([vec![parent, "item"]]),
        _ => namer.name([vec!["field"], vec![&names[0], "and_others"]]),
    }
}
