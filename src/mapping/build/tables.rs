//! Partitions a relation into tables, and names them.

use std::sync::Arc;

use super::columns::{ColumnRequest, ColumnRole, InlinedPath, RelationBuilder};
use crate::mapping::namer::namespace_words;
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
                self.name_columns(slots);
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
    pub(super) fn chain_to(&self, position: Option<PositionId>) -> Vec<PositionId> {
        let mut chain: Vec<_> =
            std::iter::successors(position, |above| self.inlined[above.0 as usize].parent).collect();
        chain.reverse();
        chain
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
                let steps = self.chain_to(Some(position)).into_iter().map(|step| self.step_word(step));
                let option = steps.collect::<Vec<_>>().join("_");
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

/// Names a table after its element, prefixed by as many ancestors as make the name free, or else followed by its
/// namespace. A table of several elements is named after what they have in common.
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
    let lineage = std::iter::successors(heads.first().copied(), |slot| above(slot));
    let mut path: Vec<&str> = lineage.map(|slot| &*slot.name.local).collect();
    path.reverse();
    let usual: Vec<&str> = match (&names[..], &parents[..]) {
        ([name], _) => vec![name],
        ([first, second], _) => vec![first, "or", second],
        (_, [parent]) => vec![parent, "item"],
        _ => return namer.name([vec!["field"], vec![&names[0], "and_others"]]),
    };
    // The ancestors that the usual name does not mention.
    let ancestors = &path[..path.len().saturating_sub(if names.len() > 2 { 2 } else { 1 })];
    let in_context = (0..=ancestors.len()).rev().map(|start| [&ancestors[start..], &usual].concat());
    let (namespace, versioned) = namespace_words(&heads[0].name.namespace);
    let qualifiers = [&namespace, &versioned].into_iter().filter(|word| !word.eq_ignore_ascii_case(usual[0]));
    namer.name(in_context.chain(qualifiers.map(|word| [&usual[..], &[word.as_str()]].concat())))
}
