//! The string value of a node.

use super::Navigator;
use crate::mapping::{ColumnId, Layout, NodeKind, SlotId, Text};
use crate::plan::{Expr, Plan, Source};
use crate::sql::Function;
use crate::translate::nodes::{Element, Node, Part, range_join, sorted};
use crate::translate::rules::subquery_flattening::Projection;

impl<'a> Navigator<'a> {
    /// Never NULL for a node that exists.
    pub fn string_value(self, node: &Node<'a>) -> Expr {
        let (element, text_column) = (&node.element, node.element.binding().text.column());
        match (&node.part, node.value_column(), text_column) {
            (Part::Text(piece), _, Some(column)) => {
                Expr::coalesce([piece.column(ColumnId::VALUE), element.row.text(column)])
            }
            (_, Some((row, column)), _) => row.text(column),
            _ => {
                let sole_text = text_column.map_or(Expr::Null, |column| element.row.column(column));
                Expr::coalesce([sole_text, self.concatenated_text(element), Expr::text("")])
            }
        }
    }

    /// For an element whose column has its text only if that is all its content: the column, and the string value for
    /// the rows where the column is NULL.
    pub fn sole_text_or_rest(self, node: &Node<'a>) -> Option<(Expr, Expr)> {
        let element = node.as_element()?;
        let Text::Sole(column) = element.binding().text else { return None };
        Some((element.row.column(column), Expr::coalesce([self.concatenated_text(element), Expr::text("")])))
    }

    /// The text of an element that spans columns and tables, piece by piece in document order.
    fn concatenated_text(self, element: &Element<'a>) -> Expr {
        let layout = self.layout;
        let has_column = |&slot: &SlotId| matches!(layout[slot].binding.text, Text::Column(_));
        // The search stops at a column, since that has all the text under it.
        let mut reached = element.slots.to_vec();
        let mut next = 0;
        while let Some(&slot) = reached.get(next) {
            let children =
                layout.children(slot).filter(|child| !has_column(&slot) && !reached.contains(child));
            reached.extend(children.collect::<Vec<_>>());
            next += 1;
        }
        let (mut columns, without_column): (Vec<SlotId>, Vec<SlotId>) =
            sorted(reached.clone()).into_iter().partition(has_column);
        // Recursion can reach a slot both inside such a column and outside. Then a column counts only if its element
        // has a single text node, and all other text comes from the node table.
        let overlaps =
            columns.iter().any(|&outer| reached.iter().any(|&inner| layout.contains(outer, inner)));
        let descendants = || element.slots.iter().flat_map(|&slot| layout.descendants(slot));
        if overlaps {
            columns = sorted(descendants().filter(has_column));
            self.state.reads_node_rows_of(descendants());
        }
        self.state.reads_node_rows_of(reached);

        let mut pieces = Vec::new();
        for branch in self.by_range(element, &columns) {
            let (id, text) = (branch.node.id(), self.string_value(&branch.node));
            let is_single = if overlaps { branch.node.last().equals(id.clone()) } else { Expr::TRUE };
            pieces.extend(branch.only(is_single).map(|branch| branch.project([text, id])));
        }
        let row = self.state.new_row(Layout::NODES, 0);
        let filter = Expr::all([
            range_join(row, element.id(), element.last()),
            row.kind_in(if self.is_flat() {
                &[NodeKind::Text]
            } else {
                &[NodeKind::Text, NodeKind::Element]
            }),
            if !columns.is_empty() && !overlaps { row.path_in(&without_column) } else { Expr::TRUE },
        ]);
        pieces.push(
            Plan::Scan(row.source())
                .filter(filter.conjuncts())
                .project([row.column(ColumnId::VALUE), row.id()]),
        );

        let pieces = Plan::union(pieces.into_iter().map(|piece| piece.named(["value", "xml_key"])), false);
        let (in_order, alias) =
            (Projection::sorted(self.state, pieces, 1, false).into_plan(), self.state.new_alias());
        let text =
            Expr::Call(Function::Join, vec![Expr::field(alias, "value"), Expr::field(alias, "xml_key")]);
        Plan::Scan(Source::subquery(alias, "piece", in_order)).aggregate(Vec::new(), text).scalar()
    }
}
