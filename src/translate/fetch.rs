//! The one statement that reads all the content of some elements, or of every document.
//!
//! Its columns are a shape, the key of a result, a node's number and rank, and then the cells that the shape
//! lists. Rows come by result and in document order, which is how they are rebuilt.

use std::collections::{BTreeMap, BTreeSet};

use super::node::{Branch, Row, group_by, sorted};
use super::translator::Translator;
use super::{Forms, Piece};
use crate::Result;
use crate::mapping::{ColumnBinding, ColumnId, Layout, NodeKind, RelationId, SlotId};
use crate::sql::{Alias, Expr, Function, Join, Operator, Query, Select, Source};

#[derive(Debug, Clone, Default)]
pub struct Fetch {
    pub shapes: Vec<RowShape>,
    /// For a sequence: the parts of the query that give its items.
    pub pieces: Vec<Piece>,
}

#[derive(Debug, Clone)]
pub enum RowShape {
    /// A result that is no element. The only cell is its text.
    Value,
    /// An element in one of these slots. The only cell is its XML text.
    Xml(Vec<SlotId>),
    /// An item of a sequence, before its content if it has any. The cells are those of [`Fetch::ITEM`].
    Item,
    /// A namespace declaration of the result's root element. The cells are the prefix and the namespace.
    Inherited,
    Row {
        relation: RelationId,
        columns: Vec<ColumnId>,
        /// If the row holds the result: the slots that this may have. Otherwise it lies inside the result.
        result: Vec<SlotId>,
    },
}

impl Fetch {
    /// The columns before the cells.
    pub const LEADING: usize = 4;
    /// The number of an item's piece, its kind, its value, and an attribute's name and namespace.
    pub const ITEM: [&str; 5] = ["piece", "kind", "value", "name", "namespace"];
}

/// Selected nodes that are read alike, and their slots.
type Group = (Reading, Vec<SlotId>);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// The selection has all of them.
    Value,
    Xml,
    /// Elements, from their column binding in one of its tables.
    Rows(ColumnBinding, usize),
}

/// The statement that reads every row of every document.
pub fn export(layout: &Layout) -> (Query, Fetch) {
    let (parameters, forms) = (BTreeMap::new(), Forms::default());
    let translator = Translator::new(layout, &parameters, &forms, &[]);
    let mut builder = Builder { translator: &translator, selects: Vec::new(), fetch: Fetch::default() };
    for (row, source) in
        (0..layout.relations.len() as u32).flat_map(|relation| translator.rows(RelationId(relation)))
    {
        builder.rows(Expr::Integer(0), row, Vec::new(), vec![source], Expr::TRUE);
    }
    let (query, fetch) = builder.finish(vec![2, 3]);
    (translator.finish(query).query, fetch)
}

impl Translator<'_> {
    pub fn fetch(&self, branches: &[Branch], repeats: bool) -> Result<(Query, Fetch)> {
        let rebuilt = self.rebuilt_slots(branches);
        let sort = |branch: &Branch| match branch.node.as_element() {
            None => Reading::Value,
            Some(element) if !rebuilt.contains(&element.slots[0]) => Reading::Xml,
            Some(element) => Reading::Rows(self.binding(element), element.row.table),
        };
        let groups = group_by(branches.iter().zip(self.keys(branches)), |(branch, _)| sort(branch));
        let has_values = groups.iter().any(|(sort, _)| !matches!(sort, Reading::Rows(..)));
        let mut selects = Vec::new();
        for (number, (sort, members)) in (0..).zip(&groups) {
            for (Branch { node, .. }, key, branch) in
                members.iter().map(|(branch, key)| (*branch, key, branch))
            {
                let (first, last) = match sort {
                    Reading::Rows(..) => (self.id(node), self.last(node)),
                    Reading::Value | Reading::Xml => (Expr::Integer(0), Expr::Integer(-1)),
                };
                let value = has_values.then(|| match sort {
                    Reading::Value => self.shown(node),
                    Reading::Xml => self.as_xml(node).unwrap_or(Expr::Null),
                    Reading::Rows(..) => Expr::text(""),
                });
                let columns =
                    [key.clone(), first, last, self.row_id(node.element.row), Expr::Integer(number)]
                        .into_iter()
                        .chain(value);
                selects.push(
                    branch
                        .select(columns)
                        .headed(["xml_key", "xml_id", "xml_last", "xml_row", "xml_home", "value"]),
                );
            }
        }
        let slots = |members: &[(&Branch, Expr)]| {
            sorted(members.iter().flat_map(|(branch, _)| branch.node.element.slots.to_vec()))
        };
        let groups: Vec<Group> = groups.iter().map(|(sort, members)| (*sort, slots(members))).collect();
        self.content(Query::union(selects, repeats), &groups, Vec::new())
    }

    /// The slots whose elements come from their rows and not as XML text. A branch is read in one way, and so must
    /// all be that can yield one of its nodes, or that node would come twice.
    fn rebuilt_slots(&self, branches: &[Branch]) -> BTreeSet<SlotId> {
        let elements = branches.iter().map(|branch| &branch.node).filter(|node| node.as_element().is_some());
        let (mut copied, mut rows): (Vec<_>, Vec<_>) = elements.partition(|node| self.as_xml(node).is_some());
        let mut rebuilt = BTreeSet::new();
        while !rows.is_empty() {
            rebuilt.extend(rows.iter().flat_map(|node| node.element.slots.iter().copied()));
            (rows, copied) = copied
                .into_iter()
                .partition(|node| node.element.slots.iter().any(|slot| rebuilt.contains(slot)));
        }
        rebuilt
    }

    /// Fetches what `selection` lists. Its `xml_home` is the place of a node's group in `groups`.
    pub fn content(&self, selection: Query, groups: &[Group], pieces: Vec<Piece>) -> Result<(Query, Fetch)> {
        let (layout, is_sequence) = (self.layout, !pieces.is_empty());
        let selection = self.share("selection", selection, true);
        let selected = || {
            let alias = self.alias();
            (alias, Source::cte(alias, &selection))
        };
        let field = |alias: Alias, name: &str| Expr::field(alias, name);

        let mut builder =
            Builder { translator: self, selects: Vec::new(), fetch: Fetch { shapes: Vec::new(), pieces } };
        let mut all = Vec::new();
        for (number, (sort, slots)) in (0..).zip(groups) {
            let (alias, selection) = selected();
            if is_sequence && *sort == Reading::Value {
                let place = [field(alias, "xml_key"), Expr::Integer(-1), Expr::Integer(0)];
                let cells = Fetch::ITEM.map(|name| field(alias, name)).into();
                builder.add(RowShape::Item, place, cells, vec![selection], Expr::TRUE);
                continue;
            }
            let is_member = if groups.len() > 1 {
                field(alias, "xml_home").equals(Expr::Integer(number))
            } else {
                Expr::TRUE
            };
            let Reading::Rows(binding, table) = sort else {
                let shape =
                    if *sort == Reading::Xml { RowShape::Xml(slots.clone()) } else { RowShape::Value };
                let place = [field(alias, "xml_key"), Expr::Integer(0), Expr::Integer(0)];
                builder.add(shape, place, vec![field(alias, "value")], vec![selection], is_member);
                continue;
            };
            all.extend(slots.iter().copied());
            let (row, source) = self.row(binding.relation, *table);
            let is_element = if binding.relation == Layout::NODES {
                self.column(row, ColumnId::RANK).equals(Expr::Integer(0))
            } else {
                Expr::TRUE
            };
            // A document's row in the table of every node has nothing to rebuild.
            let is_any_node = self.is_flat() && binding.relation == Layout::NODES;
            let has_tag = if is_any_node { self.kind_is(row, &[NodeKind::Element]) } else { Expr::TRUE };
            let link =
                Expr::all([is_member, self.row_id(row).equals(field(alias, "xml_row")), is_element, has_tag]);
            builder.rows(
                field(alias, "xml_key"),
                row,
                slots.clone(),
                vec![selection, source.joined(Join::After)],
                link,
            );
        }

        if all.is_empty() {
            return Ok(builder.finish(vec![1]));
        }

        let inside = sorted(
            all.iter().flat_map(|&slot| layout.descendants(slot)).filter(|&slot| layout[slot].is_head()),
        );
        let mut relations: Vec<RelationId> =
            inside.iter().map(|&slot| layout[slot].binding.relation).chain([Layout::NODES]).collect();
        relations.sort_unstable();
        relations.dedup();
        let attributes = all.iter().chain(&inside).flat_map(|&slot| &layout[slot].attribute_rows);
        let node_tables: BTreeSet<usize> = attributes.map(|own| own.table).chain([0]).collect();
        let is_needed =
            |(row, _): &(Row, Source)| row.relation != Layout::NODES || node_tables.contains(&row.table);
        for (row, source) in relations.into_iter().flat_map(|relation| self.rows(relation)).filter(is_needed)
        {
            let (alias, selection) = selected();
            let (id, first, last) = (self.row_id(row), field(alias, "xml_id"), field(alias, "xml_last"));
            let link = if row.relation == Layout::NODES {
                let is_part = self.column(row, ColumnId::RANK).compare(Operator::Greater, Expr::Integer(0));
                [
                    id.clone().between(first.clone(), last),
                    Expr::any([id.compare(Operator::Greater, first), is_part]),
                ]
            } else {
                [
                    last.clone().compare(Operator::Greater, first.clone()),
                    id.between(first.plus(Expr::Integer(1)), last),
                ]
            };
            builder.rows(
                field(alias, "xml_key"),
                row,
                Vec::new(),
                vec![selection, source.joined(Join::After)],
                Expr::all(link),
            );
        }

        if layout
            .schema
            .types
            .iter()
            .flat_map(|element| &element.children)
            .any(|child| !child.name.namespace.is_empty())
        {
            let ((alias, selection), (row, source)) = (selected(), self.row(Layout::NODES, 0));
            let link = Expr::all([
                self.row_id(row).equals(self.of_document_at(field(alias, "xml_id"), ColumnId::ROOT)),
                self.row_id(row).compare(Operator::Less, field(alias, "xml_id")),
                self.kind_is(row, &[NodeKind::Declaration]),
            ]);
            let place = [field(alias, "xml_key"), Expr::Integer(0), self.column(row, ColumnId::RANK)];
            let cells = vec![self.column(row, ColumnId::NAME), self.column(row, ColumnId::VALUE)];
            builder.add(RowShape::Inherited, place, cells, vec![selection, source.joined(Join::After)], link);
        }
        self.spend(builder.selects.len())?;
        Ok(builder.finish(vec![1, 2, 3]))
    }
}

struct Builder<'t, 'a> {
    translator: &'t Translator<'a>,
    selects: Vec<Select>,
    fetch: Fetch,
}

impl Builder<'_, '_> {
    fn rows(&mut self, key: Expr, row: Row, result: Vec<SlotId>, from: Vec<Source>, filter: Expr) {
        let translator = self.translator;
        let is_wanted = |column: &ColumnId| translator.column(row, *column) != Expr::Null;
        let columns: Vec<ColumnId> =
            self.columns_under(row.relation, &result).into_iter().filter(is_wanted).collect();
        let rank = if row.relation == Layout::NODES {
            translator.column(row, ColumnId::RANK)
        } else {
            Expr::Integer(0)
        };
        let cells = columns.iter().map(|&column| translator.column(row, column)).collect();
        self.add(
            RowShape::Row { relation: row.relation, columns, result },
            [key, translator.row_id(row), rank],
            cells,
            from,
            filter,
        );
    }

    /// The columns that rebuilding needs: of the whole row, or of what is inlined in `result`.
    fn columns_under(&self, relation: RelationId, result: &[SlotId]) -> Vec<ColumnId> {
        let layout = self.translator.layout;
        let all = (ColumnId::LAST.0..layout[relation].columns.len() as u32)
            .map(ColumnId)
            .filter(|&column| !layout[relation][column].is_derived);
        if result.iter().all(|&slot| layout[slot].is_head()) {
            return all.filter(|&column| relation != Layout::NODES || column != ColumnId::RANK).collect();
        }
        let in_row = |&top: &SlotId| {
            layout.descendants(top).filter(move |&slot| slot > top && layout[slot].head == layout[top].head)
        };
        let mut used = vec![ColumnId::PATH, ColumnId::POSITIONS];
        for slot in result.iter().copied().chain(result.iter().flat_map(in_row)).map(|slot| &layout[slot]) {
            used.extend(
                slot.binding
                    .text
                    .column()
                    .into_iter()
                    .chain(slot.packed)
                    .chain(slot.attributes.iter().map(|attribute| attribute.column)),
            );
            used.extend(slot.binding.presence.column());
        }
        let is_typed = used
            .iter()
            .any(|&column| column >= ColumnId::FIRST_DATA && layout[relation][column].has_spellings());
        all.filter(|column| used.contains(column) || (is_typed && *column == ColumnId::SPELLINGS)).collect()
    }

    fn add(&mut self, shape: RowShape, place: [Expr; 3], cells: Vec<Expr>, from: Vec<Source>, filter: Expr) {
        let cells = cells.into_iter().map(|cell| Expr::Call(Function::Untyped, vec![cell]));
        let columns = [Expr::Integer(self.fetch.shapes.len() as i64)].into_iter().chain(place).chain(cells);
        self.selects.push(Select::of(columns, from, filter.conjuncts()));
        self.fetch.shapes.push(shape);
    }

    fn finish(mut self, order: Vec<usize>) -> (Query, Fetch) {
        let width = self.selects.iter().map(|select| select.columns.len()).max().unwrap_or(0);
        self.selects.iter_mut().for_each(|select| select.columns.resize(width, (Expr::Null, "".into())));
        for (column, heading) in
            self.selects[0].columns.iter_mut().zip(["shape", "result", "xml_id", "xml_rank"])
        {
            column.1 = heading.into();
        }
        (Query { order, ..Query::union(self.selects, false) }, self.fetch)
    }
}
