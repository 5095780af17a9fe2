//! The string value of a node.

use super::node::{Element, Node, Part, sorted};
use super::translator::Translator;
use crate::mapping::{ColumnId, Layout, NodeKind, SlotId, Text};
use crate::sql::{Expr, Function, Query, Select, Source};

impl Translator<'_> {
    /// Never NULL for a node that is there.
    pub fn text_of(&self, node: &Node) -> Expr {
        self.plain_text(node).unwrap_or_else(|| {
            let element = &node.element;
            let sole = self
                .binding(element)
                .text
                .column()
                .map_or(Expr::Null, |column| self.column(element.row, column));
            Expr::coalesce([sole, self.joined_text(element), Expr::text("")])
        })
    }

    /// For an element whose column has its text if that is one piece: the column, and the string value where it is NULL.
    pub fn sole_or_joined(&self, node: &Node) -> Option<(Expr, Expr)> {
        let element = node.as_element()?;
        let Text::Sole(column) = self.binding(element).text else { return None };
        Some((self.column(element.row, column), Expr::coalesce([self.joined_text(element), Expr::text("")])))
    }

    /// The string value, if the node's own rows have it.
    pub fn plain_text(&self, node: &Node) -> Option<Expr> {
        if let Part::Text(piece) = node.part {
            let column = self.binding(&node.element).text.column()?;
            return Some(Expr::coalesce([
                self.column(piece, ColumnId::VALUE),
                self.spelled(node.element.row, column),
            ]));
        }
        self.stored(node).map(|(row, column)| self.spelled(row, column))
    }

    /// The text of an element that spans columns and tables, piece by piece in document order.
    fn joined_text(&self, element: &Element) -> Expr {
        let layout = self.layout;
        let has_column = |&slot: &SlotId| matches!(layout[slot].binding.text, Text::Column(_));
        // Going down stops at a column, which has all the text under it.
        let mut reached = element.slots.to_vec();
        let mut next = 0;
        while let Some(&slot) = reached.get(next) {
            let children =
                layout.children(slot).filter(|child| !has_column(&slot) && !reached.contains(child));
            reached.extend(children.collect::<Vec<_>>());
            next += 1;
        }
        let (mut columns, open): (Vec<SlotId>, Vec<SlotId>) =
            sorted(reached.clone()).into_iter().partition(has_column);
        // Recursion can lead to a slot both past a column and not. Then only single text nodes are safe to add.
        let overlaps =
            columns.iter().any(|&outer| reached.iter().any(|&inner| layout.contains(outer, inner)));
        if overlaps {
            columns =
                sorted(element.slots.iter().flat_map(|&slot| layout.descendants(slot)).filter(has_column));
        }

        self.look_into(reached);
        self.look_into(element.slots.iter().filter(|_| overlaps).flat_map(|&slot| layout.descendants(slot)));

        let mut pieces = Vec::new();
        for branch in self.by_range(element, &columns) {
            let (id, text) = (self.id(&branch.node), self.text_of(&branch.node));
            let is_sole = if overlaps { self.last(&branch.node).equals(id.clone()) } else { Expr::TRUE };
            pieces.extend(branch.only(is_sole).map(|branch| branch.select([text, id])));
        }
        let (row, source) = self.row(Layout::NODES, 0);
        let is_covered = !columns.is_empty();
        let filter = Expr::all([
            self.row_id(row).between(self.element_id(element), self.element_last(element)),
            self.kind_is(
                row,
                if self.is_flat() { &[NodeKind::Text] } else { &[NodeKind::Text, NodeKind::Element] },
            ),
            if is_covered && !overlaps { self.path_is(row, &open) } else { Expr::TRUE },
        ]);
        pieces.push(Select::of(
            [self.column(row, ColumnId::VALUE), self.row_id(row)],
            vec![source],
            filter.conjuncts(),
        ));

        let pieces =
            Query::union(pieces.into_iter().map(|piece| piece.headed(["value", "xml_key"])).collect(), false);
        let alias = self.alias();
        let joined =
            Expr::Call(Function::Join, vec![Expr::field(alias, "value"), Expr::field(alias, "xml_key")]);
        Select::of(
            [joined],
            vec![Source::query(alias, "piece", self.in_order(pieces, 1, false).into())],
            Vec::new(),
        )
        .scalar()
    }
}
