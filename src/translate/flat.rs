//! The flat table, which is the last resort: the whole database as one table of nodes, computed as a CTE.
//!
//! A query that can be anywhere at every step multiplies its branches by the number of tables each time.
//! On one table its SQL stays short, at the price of reading everything. The table is like
//! `xml_node`, but its parent key names the parent itself, and documents and all text nodes have rows.

use super::Forms;
use super::navigator::Navigator;
use super::nodes::{DOCUMENT_KIND, Element, Node, Row, StepTest, group_by, parent_join};
use super::state::PlanState;
use crate::mapping::{ColumnId, Layout, NodeKind, RelationId, Role, Slot, SlotId, rank};
use crate::plan::{Cte, Expr, Origin, Plan};
use crate::sql::{self, Operator, Query};
use crate::xpath::{Axis, NodeTest};

pub(super) const GENERAL: SlotId = SlotId(1);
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

pub(super) fn is_flat(layout: &Layout) -> bool {
    *layout[Layout::NODES].tables[0].name == *NAME
}

/// Turns a plan for [`layout`] into one for the `stored` tables, by defining the flat table.
pub(super) fn attach(stored: &Layout, mut plan: Plan) -> Plan {
    plan.each_source_mut(&mut |source| {
        if source.origin == Origin::Table(NAME.into()) {
            (source.origin, source.label) = (Origin::Cte(NAME.into()), "node".into());
        }
    });
    let forms = Forms::default();
    let state = PlanState::new(stored, &forms, &[]);
    let flat = Cte { name: NAME.into(), plan: state.finish(every_node(Navigator::new(&state))).0 };
    match plan {
        Plan::With { ctes, input } => Plan::With { ctes: [flat].into_iter().chain(ctes).collect(), input },
        plan => Plan::With { ctes: vec![flat], input: Box::new(plan) },
    }
}

impl super::Translation {
    /// The flat table, if the statement computes it, and the statement without it.
    pub fn apart_from_every_node(&self) -> Option<(sql::Cte, Query)> {
        let index = self.query.with.iter().position(|cte| *cte.name == *NAME)?;
        let mut rest = self.query.clone();
        Some((rest.with.remove(index), rest))
    }
}

/// The plan of the flat table. Text that is all its element's content is a row, and the element's value too.
fn every_node(navigator: Navigator<'_>) -> Plan {
    let layout = navigator.layout;
    let mut blocks: Vec<Plan> =
        navigator.state.new_rows(Layout::NODES).into_iter().map(|row| stored_nodes(navigator, row)).collect();
    for branch in navigator.scan(&layout.slot_ids().collect::<Vec<_>>()) {
        let (node, element) = (&branch.node, &branch.node.element);
        let (id, last) = (node.id(), node.last());
        let cells = |named: Option<&Node<'_>>, kind: &str, [rank, parent, last, value]: [Expr; 4]| {
            let (namespace, name) =
                named.map_or((Expr::Null, Expr::Null), |node| (node.namespace(), node.local_name()));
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
        let text = element.binding().text.column().map_or(Expr::Null, |column| element.row.text(column));
        let has_no_child = last.clone().equals(id.clone());
        let has_text =
            Expr::all([has_no_child.clone(), text.clone().compare(Operator::NotEqual, Expr::text(""))]);
        let values = [Expr::Integer(rank::TEXT), id.clone(), id.clone(), text.clone()];
        blocks.extend(
            branch
                .clone()
                .only(has_text)
                .map(|filled| filled.project(cells(None, NodeKind::Text.name(), values))),
        );

        let above = |slot: SlotId| layout[slot].parents[0];
        let (kind, parent) = match layout[element.slots[0]].role {
            Role::General => continue,
            Role::Document => (DOCUMENT_KIND, Expr::Null),
            Role::Element if element.binding().position.is_some() => {
                (NodeKind::Element.name(), Element::new(element.row, [above(element.slots[0])]).id())
            }
            Role::Element => {
                let pairs = element.slots.iter().map(|&slot| (slot, above(slot)));
                (NodeKind::Element.name(), parent_id(navigator, element.row, pairs))
            }
        };
        let values = [Expr::Integer(0), parent, last, Expr::when(has_no_child, text, Expr::Null)];
        blocks.push(branch.project(cells(Some(node), kind, values)));

        let attributes = navigator.attributes(element, &StepTest::new(Axis::Attribute, &NodeTest::AnyName));
        for attribute in attributes.into_iter().filter(|attribute| !attribute.has_joins()) {
            let values =
                [attribute.node.rank(), id.clone(), id.clone(), navigator.string_value(&attribute.node)];
            let cells = cells(Some(&attribute.node), NodeKind::Attribute.name(), values);
            blocks.push(branch.then(attribute).project(cells));
        }
    }
    Plan::union(blocks, false)
}

/// The rows of `xml_node`, less the empty text that marks an element whose text is all in its descendants.
fn stored_nodes<'a>(navigator: Navigator<'a>, row: Row<'a>) -> Plan {
    let layout = navigator.layout;
    // A general element has the path of its slot, and any other node that of its parent's.
    let parent_slot =
        |slot: SlotId| if layout[slot].role == Role::General { layout[slot].parents[0] } else { slot };
    let above = parent_id(navigator, row, layout.slot_ids().map(|slot| (slot, parent_slot(slot))));
    let is_numbered =
        Expr::all([Expr::Boolean(row.table == 0), row.column(ColumnId::RANK).equals(Expr::Integer(0))]);
    let parent = Expr::when(is_numbered, above, row.id());
    let cells =
        COLUMNS.map(|column| if column == ColumnId::PARENT { parent.clone() } else { row.column(column) });
    let is_mark =
        Expr::all([row.kind_in(&[NodeKind::Text]), row.column(ColumnId::VALUE).equals(Expr::text(""))]);
    let rows = Plan::Scan(row.source()).filter(vec![is_mark.negated()]);
    rows.project(cells).named(COLUMNS.map(|column| &*layout[Layout::NODES][column].name))
}

/// The id of a row's parent, which may be inlined in the row that the parent key names. Each pair is a path that the
/// row may have, and the slot that is then its parent, unless recursion leads to it.
fn parent_id<'a>(
    navigator: Navigator<'a>,
    row: Row<'a>,
    pairs: impl Iterator<Item = (SlotId, SlotId)>,
) -> Expr {
    let (layout, has_one_path) = (navigator.layout, row.column(ColumnId::PATH) == Expr::Null);
    let inlined = pairs.filter(|&(_, parent)| !layout[parent].is_head());
    let mut found = Vec::new();
    for (relation, pairs) in
        group_by::<_, RelationId>(inlined, |&(_, parent)| layout[parent].binding.relation)
    {
        for above in navigator.state.new_rows(relation) {
            let arm = |&(path, parent): &(SlotId, SlotId)| {
                let has_path = if has_one_path { Expr::TRUE } else { row.path_in(&[path]) };
                let has_parent =
                    above.path_filter(&[layout[parent].head], layout[relation].heads.iter().copied());
                (Expr::all([has_path, has_parent]), Element::new(above, [parent]).id())
            };
            let id = Expr::case(pairs.iter().map(arm), Expr::Null);
            found.push(
                Plan::Scan(above.source()).filter(vec![parent_join(row, above)]).project([id]).scalar(),
            );
        }
    }
    Expr::coalesce(found.into_iter().chain([row.column(ColumnId::PARENT)]))
}
