//! Names the columns of a relation, and partitions it into tables.

use std::sync::Arc;

use super::columns::{ColumnRequest, ColumnRole, InlinedPath, RelationBuilder};
use crate::mapping::{
    ColumnId, Derivation, Mapping, Namer, Part, Position, PositionId, Relation, Role, SchemaPaths, Scheme,
    Slot, Table, Trigrams,
};

impl RelationBuilder {
    pub(super) fn finish(
        mut self,
        paths: &SchemaPaths,
        mapping: &Mapping,
        slots: &[Slot],
        namer: &mut Namer,
    ) -> Relation {
        let (name, tables) = match self.fixed.take() {
            Some((name, columns)) => (name.into(), vec![Table::new(name.into(), Part::Whole, columns)]),
            None => {
                self.name_columns();
                self.tables(paths, mapping, slots, namer)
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

    /// The inlined elements from the row's head down to `position`.
    fn chain_to(&self, position: Option<PositionId>) -> Vec<PositionId> {
        let mut chain: Vec<_> =
            std::iter::successors(position, |above| self.inlined[above.0 as usize].parent).collect();
        chain.reverse();
        chain
    }

    fn words(&self, position: Option<PositionId>) -> Vec<String> {
        let word = |position: PositionId| {
            let InlinedPath { parent, name, copy, .. } = &self.inlined[position.0 as usize];
            let numbered = self.inlined_ids.contains_key(&(*parent, name.clone(), 1));
            if numbered { format!("{}_{}", name.local, copy + 1) } else { name.local.to_string() }
        };
        self.chain_to(position).into_iter().map(word).collect()
    }

    fn name_columns(&mut self) {
        let mut namer = Namer::default();
        let granted: Vec<bool> = self
            .requests
            .iter()
            .map(|request| request.key.given_name.as_ref().is_some_and(|name| namer.reserve(name)))
            .collect();
        // Data columns choose their names first, so that adding a derived column renames nothing.
        let mut requests: Vec<(usize, &ColumnRequest)> = self.requests.iter().enumerate().collect();
        requests.sort_by_key(|(_, request)| matches!(request.key.role, ColumnRole::Derived(_)));
        for (index, ColumnRequest { key, certain_in, .. }) in requests {
            let words = self.words(key.position);
            let path: Vec<&str> = words.iter().map(String::as_str).collect();
            let name = match (&key.given_name, &key.role) {
                (Some(name), _) if granted[index] => name.as_str().into(),
                (Some(name), _) => namer.name([vec![name.as_str()]]),
                (_, ColumnRole::Packed) if path.is_empty() => namer.name([vec!["as_xml"]]),
                (_, ColumnRole::Derived(Derivation::Dewey)) if path.is_empty() => "xml_dewey".into(),
                (_, ColumnRole::Text | ColumnRole::SeparateText) if path.is_empty() => {
                    namer.name([vec!["value"], vec!["text"]])
                }
                (_, ColumnRole::Text | ColumnRole::SeparateText | ColumnRole::Packed) => {
                    namer.name([path.clone(), [&path[..], &["element"]].concat()])
                }
                (_, ColumnRole::Attribute) => {
                    let path = [&path[..], &[&*key.attribute.local]].concat();
                    namer.name([path.clone(), [&path[..], &["attribute"]].concat()])
                }
                (_, ColumnRole::Derived(derivation)) => {
                    let words = derivation.words();
                    namer.name([path.iter().copied().chain(words.iter().map(String::as_str)).collect()])
                }
                (_, ColumnRole::Presence) => namer.name([[&["has"], &path[..]].concat()]),
            };
            // A typed column must be nullable, for text that is not a value of its type.
            let column = &mut self.columns[ColumnId::FIRST_DATA.index() + index];
            (column.name, column.not_null) =
                (name, *certain_in == self.heads.len() && !column.has_spellings());
        }
    }

    fn tables(
        &self,
        paths: &SchemaPaths,
        mapping: &Mapping,
        slots: &[Slot],
        namer: &mut Namer,
    ) -> (Arc<str>, Vec<Table>) {
        let heads: Vec<&Slot> = self.heads.iter().map(|head| &slots[head.0 as usize]).collect();
        let given = heads.iter().find_map(|head| paths[head.schema_path].pins.table.as_deref());
        let scheme = heads.iter().find_map(|head| mapping[head.schema_path].scheme);
        let name = match (given, scheme.and_then(Scheme::element_table)) {
            (Some(given), _) => given.into(),
            (_, Some(classic)) => namer.name([vec![classic]]),
            _ => name_table(&heads, slots, namer),
        };
        let (parents, path_column) =
            (scheme.and_then(Scheme::parent_table), (heads.len() > 1).then_some(ColumnId::PATH));
        let is_text = |request: &ColumnRequest| request.key.role == ColumnRole::SeparateText;
        let columns_where = |keep: &dyn Fn(&ColumnRequest) -> bool| -> Vec<ColumnId> {
            (ColumnId::FIRST_DATA.0..)
                .zip(&self.requests)
                .filter(|(_, request)| keep(request))
                .map(|(id, _)| ColumnId(id))
                .collect()
        };
        let main = |name: Arc<str>, part: Part| {
            let mut columns = vec![ColumnId::ID];
            columns.extend(parents.is_none().then_some(ColumnId::PARENT));
            columns.extend([ColumnId::LAST].into_iter().chain(path_column));
            let lacks = |request: &ColumnRequest| matches!(part, Part::Without(gone) if self.chain_to(request.key.position).contains(&gone));
            columns.extend(columns_where(&|request| {
                !request.in_side_table && !is_text(request) && !lacks(request)
            }));
            columns.extend((!self.inlined.is_empty()).then_some(ColumnId::POSITIONS));
            let mut filled = self.requests.iter().zip(&self.columns[ColumnId::FIRST_DATA.index()..]);
            let has_spellings = filled.any(|(request, column)| {
                matches!(request.key.role, ColumnRole::Text | ColumnRole::Attribute) && column.has_spellings()
            });
            columns.extend(has_spellings.then_some(ColumnId::SPELLINGS));
            Table::new(name, part, columns)
        };
        let divider = heads.iter().zip(&self.heads).find_map(|(head, &id)| {
            let path = mapping[head.schema_path].distribute_by?;
            let inside = &slots[id.0 as usize..head.below.end as usize];
            inside
                .iter()
                .find(|slot| slot.head == id && slot.schema_path == path && slot.role == Role::Element)?
                .binding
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
        let is_xml = |request: &ColumnRequest| request.key.role == ColumnRole::Derived(Derivation::Xml);
        let texts = scheme.and_then(Scheme::text_table).unwrap_or("text");
        let sides = [
            (
                vec![&*name, "rest"],
                Part::Vertical,
                columns_where(&|request| request.in_side_table && !is_xml(request) && !is_text(request)),
            ),
            (vec![&*name, "xml"], Part::Vertical, columns_where(&is_xml)),
            (vec![texts], Part::Texts, columns_where(&is_text)),
            (
                parents.into_iter().collect(),
                Part::Vertical,
                parents.map(|_| ColumnId::PARENT).into_iter().collect(),
            ),
        ];
        for (words, part, data) in sides.into_iter().filter(|(_, _, data)| !data.is_empty()) {
            let columns =
                [ColumnId::ID].into_iter().chain(path_column.filter(|_| part == Part::Texts)).chain(data);
            tables.push(Table::new(namer.name([words]), part, columns.collect()));
        }
        // A table name with a brace would break the SQL template of a trigram search.
        for table in tables.iter_mut().filter(|table| !table.name.contains('{')) {
            let index = |&column: &ColumnId| Trigrams {
                name: namer.name([vec![&table.name, &self.columns[column.index()].name, "trigrams"]]),
                column,
            };
            table.trigrams = table
                .columns
                .iter()
                .filter(|column| {
                    self.searched.contains(column) && !self.columns[column.index()].is_compressed
                })
                .map(index)
                .collect();
        }
        (name, tables)
    }

    /// Lays out `xml_positions`. The entries that most often have their usual value come last, where a row can omit
    /// them.
    fn number_positions(&self) -> (Vec<Position>, Vec<i64>) {
        let is_usual = |inlined: &InlinedPath| inlined.count * 2.0 >= self.rows;
        let mut order: Vec<usize> = (0..self.inlined.len()).collect();
        order.sort_by_cached_key(|&index| self.chain_to(Some(PositionId(index as u32))));
        let (mut offsets, mut extents) = (vec![0; order.len()], vec![0; order.len()]);
        for (offset, index) in
            (1..).zip(order.iter().copied().filter(|&index| is_usual(&self.inlined[index])))
        {
            offsets[index] = offset;
            self.chain_to(self.inlined[index].parent).iter().for_each(|above| extents[above.0 as usize] += 1);
        }
        order.sort_by_key(|&index| !is_usual(&self.inlined[index]));
        let (mut positions, mut usual) = (vec![Position { offset: 0, extent: 0 }; order.len()], Vec::new());
        let mut next = |value: i64| {
            usual.push(value);
            usual.len() - 1
        };
        for &index in &order {
            positions[index].offset = next(offsets[index]);
            if !self.inlined[index].is_leaf {
                positions[index].extent = next(extents[index]);
            }
        }
        order
            .iter()
            .filter(|&&index| self.inlined[index].is_leaf)
            .for_each(|&index| positions[index].extent = next(0));
        (positions, usual)
    }
}

/// Names a table after its element, prefixed by its ancestors if that name is taken. A table of several elements is
/// named after what they have in common.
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
