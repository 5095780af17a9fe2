//! The last resort: the whole database as one table of nodes, computed at the head of the statement.
//!
//! A query that can be anywhere at every step multiplies its branches by the number of column bindings each time.
//! On one table its SQL stays short, at the price of reading everything. The table is like
//! `xml_node`, but its parent key names the parent itself, and documents and all text nodes have rows.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Forms;
use super::node::{Element, Node, Row, group_by};
use super::test::Test;
use super::translator::Translator;
use crate::mapping::{ColumnId, Layout, NodeKind, RelationId, Role, Slot, SlotId, rank};
use crate::sql::{Cte, Expr, Operator, Origin, Query, Select, Source};
use crate::xpath::{Axis, Function, NodeTest};

pub(super) const GENERAL: SlotId = SlotId(1);
pub(super) const DOCUMENT_KIND: &str = "document";
const NAME: &str = "xml_every_node";
const COLUMNS: [ColumnId; 9] = {
    use ColumnId as C;
    [C::ID, C::RANK, C::PARENT, C::LAST, C::PATH, C::KIND, C::NAMESPACE, C::NAME, C::VALUE]
};

const GENERAL_CODE: i64 = -1;

/// The layout that keeps every root in general storage, with the computed table as its table of nodes.
pub(super) fn layout(stored: &Layout) -> Layout {
    let below = GENERAL.0..GENERAL.0 + 1;
    let document =
        Slot { below, edges: Vec::new(), general: Some(GENERAL), ..stored[Layout::DOCUMENT].clone() };
    let general = Slot { code: GENERAL_CODE, ..document.general_child(Layout::DOCUMENT, GENERAL) };
    let mut nodes = stored[Layout::NODES].clone();
    nodes.tables.truncate(1);
    (nodes.heads, nodes.tables[0].name) = (vec![GENERAL], NAME.into());
    let mut flat = stored.clone();
    (flat.slots, flat.relations) = (vec![document, general], vec![stored[Layout::DOCUMENTS].clone(), nodes]);
    flat
}

/// Makes a statement for [`layout`] one for the tables that are `stored`.
pub(super) fn attach(stored: &Layout, statement: &mut Query) {
    let name: Arc<str> = NAME.into();
    statement.each_select_mut(&mut |select| {
        let readers = select.from.iter_mut().filter(|source| source.origin == Origin::Table(name.clone()));
        readers.for_each(|source| (source.origin, source.name) = (Origin::Cte(name.clone()), "node".into()));
    });
    let (parameters, forms) = (BTreeMap::new(), Forms::default());
    let translator = Translator::new(stored, &parameters, &forms, &[]);
    let nodes = translator.every_node();
    statement.with.insert(0, Cte { name, query: translator.finish(nodes).query, materialized: true });
    statement.make_aliases_unique();
}

impl super::Translation {
    /// The table of every node, if the statement computes it, and the statement without it.
    pub fn apart_from_every_node(&self) -> Option<(Cte, Query)> {
        let place = self.query.with.iter().position(|common| *common.name == *NAME)?;
        let mut rest = self.query.clone();
        Some((rest.with.remove(place), rest))
    }
}

impl Translator<'_> {
    pub fn is_flat(&self) -> bool {
        *self.layout[Layout::NODES].tables[0].name == *NAME
    }

    /// The table of every node. Text that is all its element's content is a row, and the element's value too.
    fn every_node(&self) -> Query {
        let layout = self.layout;
        let mut selects: Vec<Select> =
            self.rows(Layout::NODES).into_iter().map(|row| self.stored_nodes(row)).collect();
        for branch in self.scan(&layout.slot_ids().collect::<Vec<_>>()) {
            let (node, element) = (&branch.node, &branch.node.element);
            let (id, last) = (self.id(node), self.last(node));
            let cells = |node: Option<&Node>, kind: &str, [rank, parent, last, value]: [Expr; 4]| {
                let [namespace, name] = [Function::NamespaceUri, Function::LocalName]
                    .map(|part| node.map_or(Expr::Null, |node| self.name_of(part, node)));
                [
                    id.clone(),
                    rank,
                    parent,
                    last,
                    Expr::Integer(GENERAL_CODE),
                    Expr::text(kind),
                    namespace,
                    name,
                    value,
                ]
            };
            let text = self
                .binding(element)
                .text
                .column()
                .map_or(Expr::Null, |column| self.spelled(element.row, column));
            let is_sole = last.clone().equals(id.clone());
            let is_filled =
                Expr::all([is_sole.clone(), text.clone().compare(Operator::NotEqual, Expr::text(""))]);
            let own = [Expr::Integer(rank::TEXT), id.clone(), id.clone(), text.clone()];
            selects.extend(
                branch
                    .clone()
                    .only(is_filled)
                    .map(|filled| filled.select(cells(None, NodeKind::Text.name(), own))),
            );

            let above = |slot: SlotId| layout[slot].parents[0];
            let (kind, parent) = match layout[element.slots[0]].role {
                Role::General => continue,
                Role::Document => (DOCUMENT_KIND, Expr::Null),
                Role::Element if self.binding(element).position.is_some() => (
                    NodeKind::Element.name(),
                    self.element_id(&Element::new(element.row, [above(element.slots[0])])),
                ),
                Role::Element => (
                    NodeKind::Element.name(),
                    self.parent_number(element.row, element.slots.iter().map(|&s| (s, above(s)))),
                ),
            };
            let own = [Expr::Integer(0), parent, last, Expr::when(is_sole, text, Expr::Null)];
            selects.push(branch.select(cells(Some(node), kind, own)));

            let attributes = self.attributes(element, &Test::new(Axis::Attribute, &NodeTest::AnyName));
            for attribute in attributes.into_iter().filter(|attribute| attribute.from.is_empty()) {
                let own = [self.rank(&attribute.node), id.clone(), id.clone(), self.text_of(&attribute.node)];
                let cells = cells(Some(&attribute.node), NodeKind::Attribute.name(), own);
                selects.push(branch.then(attribute).select(cells));
            }
        }
        Query::union(selects, false)
    }

    /// The rows of `xml_node`, less the empty text that marks an element as having none of its own.
    fn stored_nodes(&self, (row, source): (Row, Source)) -> Select {
        let layout = self.layout;
        let column = |column| self.column(row, column);
        // The path of a general element is its own slot, and that of any other node its parent's.
        let owner =
            |slot: SlotId| if layout[slot].role == Role::General { layout[slot].parents[0] } else { slot };
        let above = self.parent_number(row, layout.slot_ids().map(|slot| (slot, owner(slot))));
        let is_numbered =
            Expr::all([Expr::Boolean(row.table == 0), column(ColumnId::RANK).equals(Expr::Integer(0))]);
        let parent = Expr::when(is_numbered, above, self.row_id(row));
        let cells = COLUMNS.map(|id| if id == ColumnId::PARENT { parent.clone() } else { column(id) });
        let is_mark =
            Expr::all([self.kind_is(row, &[NodeKind::Text]), column(ColumnId::VALUE).equals(Expr::text(""))]);
        Select::of(cells, vec![source], vec![is_mark.negated()])
            .headed(COLUMNS.map(|id| &*layout[Layout::NODES][id].name))
    }

    /// The number of a row's parent, which may be inlined in the row that the parent key names. Each pair is
    /// a path that the row may have, and the slot that is then its parent, unless recursion leads to it.
    fn parent_number(&self, row: Row, pairs: impl Iterator<Item = (SlotId, SlotId)>) -> Expr {
        let (layout, key) = (self.layout, self.column(row, ColumnId::PARENT));
        let has_one_path = self.column(row, ColumnId::PATH) == Expr::Null;
        let inlined = pairs.filter(|&(_, parent)| !layout[parent].is_head());
        let mut found = Vec::new();
        for (relation, pairs) in
            group_by::<_, RelationId>(inlined, |&(_, parent)| layout[parent].binding.relation)
        {
            for (above, source) in self.rows(relation) {
                let arm = |&(own, parent): &(SlotId, SlotId)| {
                    let is_own = if has_one_path { Expr::TRUE } else { self.path_is(row, &[own]) };
                    let is_above =
                        self.among(above, &[layout[parent].head], layout[relation].heads.iter().copied());
                    (Expr::all([is_own, is_above]), self.element_id(&Element::new(above, [parent])))
                };
                let number = Expr::case(pairs.iter().map(arm), Expr::Null);
                found.push(
                    Select::of([number], vec![source], vec![self.row_id(above).equals(key.clone())]).scalar(),
                );
            }
        }
        Expr::coalesce(found.into_iter().chain([key]))
    }
}
