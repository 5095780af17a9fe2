//! The one statement that reads all the content of some elements, or of every document.
//!
//! It is a union with one block for each table that can hold such content. Its columns are a shape, the key of a
//! result, a node's id and rank, and then the cells that the shape lists. Rows come by result and in document order,
//! which is the order in which they are rebuilt.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Piece;
use super::rows::leaf_text;
use crate::Result;
use crate::mapping::{ColumnBinding, ColumnId, Layout, NodeKind, RelationId, SlotId};
use crate::plan::{Expr, JoinGraph, Plan, Source};
use crate::sql::{Alias, Function, Operator, Query};
use crate::translate::navigator::Navigator;
use crate::translate::nodes::{Branch, Row, group_by, range_join, sorted};
use crate::translate::planner::Planner;
use crate::translate::state::PlanState;
use crate::translate::{Forms, rules};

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

/// Selected nodes that are read in the same way, and their slots.
pub(super) type Group = (Reading, Vec<SlotId>);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// The selection has their value.
    Value,
    /// The selection has their XML text.
    Xml,
    /// They are rebuilt from these columns, in the table with this index.
    Rows(ColumnBinding, usize),
}

/// The statement that reads every row of every document.
pub fn export(layout: &Layout) -> (Query, Fetch) {
    let forms = Forms::default();
    let (state, mut union) = (PlanState::new(layout, &forms, &[]), FetchUnion::default());
    for row in (0..layout.relations.len() as u32).flat_map(|relation| state.new_rows(RelationId(relation))) {
        union.add_rows(Expr::Integer(0), row, Vec::new(), JoinGraph::of([row.source().inner()], Expr::TRUE));
    }
    let (plan, fetch) = union.finish(vec![2, 3]);
    (rules::normalize(state.finish(plan).0).into_query(), fetch)
}

/// Fetches the nodes of the branches, of which some are elements. `keys` has the key of each branch's results.
pub fn elements<'a>(
    planner: &Planner<'a>,
    branches: &[Branch<'a>],
    keys: Vec<Expr>,
    has_duplicates: bool,
) -> Result<(Plan, Fetch)> {
    let rebuilt = rebuilt_slots(planner, branches);
    let reading = |branch: &Branch<'a>| match branch.node.as_element() {
        None => Reading::Value,
        Some(element) if !rebuilt.contains(&element.slots[0]) => Reading::Xml,
        Some(element) => Reading::Rows(element.binding(), element.row.table),
    };
    let members = group_by(branches.iter().zip(keys), |(branch, _)| reading(branch));
    let has_values = members.iter().any(|(reading, _)| !matches!(reading, Reading::Rows(..)));
    let (mut blocks, mut groups) = (Vec::new(), Vec::new());
    for (number, (reading, members)) in (0..).zip(members) {
        groups.push((
            reading,
            sorted(members.iter().flat_map(|(branch, _)| branch.node.element.slots.to_vec())),
        ));
        for (branch @ Branch { node, .. }, key) in members {
            let (first, last, value) = match reading {
                Reading::Rows(..) => (node.id(), node.last(), Expr::text("")),
                Reading::Value => (Expr::Integer(0), Expr::Integer(-1), leaf_text(planner.navigator, node)),
                Reading::Xml => {
                    (Expr::Integer(0), Expr::Integer(-1), planner.xml_column(node).unwrap_or(Expr::Null))
                }
            };
            let columns = [key, first, last, node.element.row.id(), Expr::Integer(number)]
                .into_iter()
                .chain(has_values.then_some(value));
            blocks.push(
                branch
                    .project(columns)
                    .named(["xml_key", "xml_id", "xml_last", "xml_row", "xml_home", "value"]),
            );
        }
    }
    content(planner.navigator, Plan::union(blocks, has_duplicates), &groups, Vec::new())
}

/// Fetches the nodes that `selection` lists. Its `xml_home` is the index of a node's group in `groups`.
pub(super) fn content(
    navigator: Navigator<'_>,
    selection: Plan,
    groups: &[Group],
    pieces: Vec<Piece>,
) -> Result<(Plan, Fetch)> {
    let union = FetchUnion { blocks: Vec::new(), fetch: Fetch { shapes: Vec::new(), pieces } };
    let mut fetcher =
        Fetcher { navigator, selection: navigator.state.add_cte("selection", selection), union };
    for (number, group) in (0..).zip(groups) {
        fetcher.add_results(group, (groups.len() > 1).then_some(number));
    }
    let rebuilt = groups.iter().filter(|(reading, _)| matches!(reading, Reading::Rows(..)));
    let rebuilt: Vec<SlotId> = rebuilt.flat_map(|(_, slots)| slots.iter().copied()).collect();
    if rebuilt.is_empty() {
        return Ok(fetcher.union.finish(vec![1]));
    }
    fetcher.add_content(&rebuilt);
    let mut children = navigator.layout.schema.types.iter().flat_map(|element| &element.children);
    if children.any(|child| !child.name.namespace.is_empty()) {
        fetcher.add_inherited_namespaces();
    }
    navigator.state.count_blocks(fetcher.union.blocks.len())?;
    Ok(fetcher.union.finish(vec![1, 2, 3]))
}

/// The slots whose elements are rebuilt from rows, and not read as XML text. All branches that can yield the same node
/// must read it in the same way, or it would come twice.
fn rebuilt_slots<'a>(planner: &Planner<'a>, branches: &[Branch<'a>]) -> BTreeSet<SlotId> {
    let elements = branches.iter().map(|branch| &branch.node).filter(|node| node.as_element().is_some());
    let (mut as_text, mut from_rows): (Vec<_>, Vec<_>) =
        elements.partition(|node| planner.xml_column(node).is_some());
    let mut rebuilt = BTreeSet::new();
    while !from_rows.is_empty() {
        rebuilt.extend(from_rows.iter().flat_map(|node| node.element.slots.iter().copied()));
        (from_rows, as_text) = as_text
            .into_iter()
            .partition(|node| node.element.slots.iter().any(|slot| rebuilt.contains(slot)));
    }
    rebuilt
}

/// Adds the blocks that join the selection to the tables.
struct Fetcher<'a> {
    navigator: Navigator<'a>,
    /// The name of the CTE.
    selection: Arc<str>,
    union: FetchUnion,
}

impl Fetcher<'_> {
    /// The selected nodes themselves. `number` is that of the group, if there are others.
    fn add_results(&mut self, (reading, slots): &Group, number: Option<i64>) {
        let alias = self.navigator.state.new_alias();
        let field = |name: &str| Expr::field(alias, name);
        let is_member = number.map_or(Expr::TRUE, |number| field("xml_home").equals(Expr::Integer(number)));
        let (shape, id, cells, filter) = match *reading {
            Reading::Value if !self.union.fetch.pieces.is_empty() => {
                (RowShape::Item, -1, Fetch::ITEM.map(field).into(), Expr::TRUE)
            }
            Reading::Value => (RowShape::Value, 0, vec![field("value")], is_member),
            Reading::Xml => (RowShape::Xml(slots.clone()), 0, vec![field("value")], is_member),
            Reading::Rows(binding, table) => {
                let row = self.navigator.state.new_row(binding.relation, table);
                let mut link = vec![is_member, row.id().equals(field("xml_row"))];
                if binding.relation == Layout::NODES {
                    link.push(row.column(ColumnId::RANK).equals(Expr::Integer(0)));
                    // A document's row in the flat table has nothing to rebuild.
                    link.extend(self.navigator.is_flat().then(|| row.kind_in(&[NodeKind::Element])));
                }
                let rows = self.joined(alias, row, Expr::all(link));
                return self.union.add_rows(field("xml_key"), row, slots.clone(), rows);
            }
        };
        let rows = JoinGraph::of([Source::cte(alias, &self.selection).inner()], filter);
        self.union.add(shape, [field("xml_key"), Expr::Integer(id), Expr::Integer(0)], cells, rows);
    }

    /// The rows inside the elements of `slots`, by a range join to each table that can have any.
    fn add_content(&mut self, slots: &[SlotId]) {
        let (layout, state) = (self.navigator.layout, self.navigator.state);
        let inside = sorted(
            slots.iter().flat_map(|&slot| layout.descendants(slot)).filter(|&slot| layout[slot].is_head()),
        );
        let relations: BTreeSet<RelationId> =
            inside.iter().map(|&slot| layout[slot].binding.relation).chain([Layout::NODES]).collect();
        let attributes = slots.iter().chain(&inside).flat_map(|&slot| &layout[slot].attribute_rows);
        let node_tables: BTreeSet<usize> = attributes.map(|attribute| attribute.table).chain([0]).collect();
        let is_needed = |row: &Row<'_>| row.relation != Layout::NODES || node_tables.contains(&row.table);
        for row in relations.into_iter().flat_map(|relation| state.new_rows(relation)).filter(is_needed) {
            let alias = state.new_alias();
            let [key, first, last] = ["xml_key", "xml_id", "xml_last"].map(|name| Expr::field(alias, name));
            let link = if row.relation == Layout::NODES {
                let is_part = row.column(ColumnId::RANK).compare(Operator::Greater, Expr::Integer(0));
                [
                    range_join(row, first.clone(), last),
                    Expr::any([row.id().compare(Operator::Greater, first), is_part]),
                ]
            } else {
                [
                    last.clone().compare(Operator::Greater, first.clone()),
                    range_join(row, first.plus(Expr::Integer(1)), last),
                ]
            };
            let rows = self.joined(alias, row, Expr::all(link));
            self.union.add_rows(key, row, Vec::new(), rows);
        }
    }

    /// The namespace declarations of each result's root element.
    fn add_inherited_namespaces(&mut self) {
        let (alias, row) = (self.navigator.state.new_alias(), self.navigator.state.new_row(Layout::NODES, 0));
        let [key, id] = ["xml_key", "xml_id"].map(|name| Expr::field(alias, name));
        let link = Expr::all([
            row.id().equals(self.navigator.document_column_at(id.clone(), ColumnId::ROOT)),
            // One condition on both rows. For one on this row alone, SQLite 3.40 fills a Bloom filter from the table.
            Expr::when(row.id().compare(Operator::Less, id), row.column(ColumnId::KIND), Expr::Null)
                .equals(Expr::text(NodeKind::Declaration.name())),
        ]);
        let (cells, rows) =
            (vec![row.column(ColumnId::NAME), row.column(ColumnId::VALUE)], self.joined(alias, row, link));
        self.union.add(RowShape::Inherited, [key, Expr::Integer(0), row.column(ColumnId::RANK)], cells, rows);
    }

    /// The selection, under `alias`, joined to a row.
    fn joined(&self, alias: Alias, row: Row<'_>, link: Expr) -> JoinGraph {
        JoinGraph::of([Source::cte(alias, &self.selection).inner(), row.source().ordered()], link)
    }
}

/// The union's blocks, each with its columns, and the shapes of their rows.
#[derive(Default)]
struct FetchUnion {
    blocks: Vec<(JoinGraph, Vec<Expr>)>,
    fetch: Fetch,
}

impl FetchUnion {
    fn add_rows(&mut self, key: Expr, row: Row<'_>, result: Vec<SlotId>, rows: JoinGraph) {
        let mut columns = columns_to_rebuild(row.layout, row.relation, &result);
        columns.retain(|&column| row.column(column) != Expr::Null);
        let rank = if row.relation == Layout::NODES { row.column(ColumnId::RANK) } else { Expr::Integer(0) };
        let cells = columns.iter().map(|&column| row.column(column)).collect();
        self.add(
            RowShape::Row { relation: row.relation, columns, result },
            [key, row.id(), rank],
            cells,
            rows,
        );
    }

    /// `order` is the result's key, and the node's id and rank.
    fn add(&mut self, shape: RowShape, order: [Expr; 3], cells: Vec<Expr>, rows: JoinGraph) {
        let cells = cells.into_iter().map(|cell| Expr::Call(Function::Untyped, vec![cell]));
        let columns = [Expr::Integer(self.fetch.shapes.len() as i64)].into_iter().chain(order).chain(cells);
        self.blocks.push((rows, columns.collect()));
        self.fetch.shapes.push(shape);
    }

    fn finish(self, sorted_by: Vec<usize>) -> (Plan, Fetch) {
        let width = self.blocks.iter().map(|(_, columns)| columns.len()).max().unwrap_or(0);
        let block = |(index, (rows, mut columns)): (usize, (JoinGraph, Vec<Expr>))| {
            columns.resize(width, Expr::Null);
            let headings = ["shape", "result", "xml_id", "xml_rank"].into_iter().filter(|_| index == 0);
            rows.into_plan().project(columns).named(headings)
        };
        let inputs = self.blocks.into_iter().enumerate().map(block).collect();
        (Plan::Union { inputs, distinct: false, sorted_by }, self.fetch)
    }
}

/// The columns that rebuilding needs: of the whole row, or of what is inlined in `result`.
fn columns_to_rebuild(layout: &Layout, relation: RelationId, result: &[SlotId]) -> Vec<ColumnId> {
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
    let is_typed =
        used.iter().any(|&column| column >= ColumnId::FIRST_DATA && layout[relation][column].has_spellings());
    all.filter(|column| used.contains(column) || (is_typed && *column == ColumnId::SPELLINGS)).collect()
}
