//! Writes node table rows for what no column holds: mixed text, comments, prefixes and the like.

use super::layout::{Frame, LayoutShredder};
use super::row::OpenRow;
use crate::Result;
use crate::mapping::{ColumnId, Layout, NodeKind};
use crate::sql::Datum;
use crate::xml::{Event, Name, QualifiedName, is_white_space};

/// A row of the table of nodes, for a part of the innermost open element.
pub(super) struct NodeRow<'t> {
    pub kind: NodeKind,
    pub id: i64,
    pub rank: i64,
    pub namespace: &'t str,
    pub name: Option<&'t str>,
    pub value: &'t str,
}

impl LayoutShredder<'_> {
    pub(super) fn keep_prefix(
        &mut self,
        written: &QualifiedName,
        is_attribute: bool,
        ranks: &mut std::ops::RangeFrom<i64>,
    ) {
        let Name { namespace, local } = &written.name;
        // XML text shows only some of the declarations that decide which prefix is usual.
        if !namespace.is_empty()
            && (self.is_unpacking
                || self
                    .scope
                    .usual_prefix(namespace, is_attribute)
                    .is_none_or(|usual| usual != written.prefix))
        {
            let (id, rank, name) =
                (self.frame().id, ranks.next().unwrap_or_default(), is_attribute.then_some(&**local));
            self.add_node_row(
                NodeRow { kind: NodeKind::Prefix, id, rank, namespace, name, value: &written.prefix },
                id,
            );
        }
    }

    pub(super) fn holds_text(&self) -> bool {
        self.frame().type_id.is_none_or(|type_id| self.layout.schema[type_id].holds_text())
    }

    /// Stores the pending text, now that it has a sibling. It becomes a numbered node, unless it is ignorable white
    /// space.
    pub(super) fn release_text(&mut self) -> Result<()> {
        if self.pending_text.is_empty() {
            return Ok(());
        }
        let (top, is_blank) = (self.open.len() - 1, is_white_space(&self.pending_text));
        let Frame { type_id, has_text_row, lost_blanks, .. } = self.open[top];
        let is_indentation = || {
            !has_text_row
                && self.pending_text.contains('\n')
                && type_id.is_some_and(|id| self.layout.schema[id].is_indented)
        };
        let is_preserved = self.layout.schema.keeps_whitespace || self.space.is_data();
        if is_blank && !is_preserved && (!self.holds_text() || is_indentation()) {
            self.open[top].lost_blanks = true;
        } else if !is_blank && (!self.holds_text() || lost_blanks) {
            return Err(self.cannot_hold("text in".into()));
        } else {
            let text = std::mem::take(&mut self.pending_text);
            if self.collectors > 0 {
                self.strings.push_str(&text);
            }
            self.deriver.leaf(Event::Text(&text))?;
            self.add_numbered(NodeKind::Text, None, &text);
            (self.open[top].has_text_row, self.pending_text) = (true, text);
        }
        self.pending_text.clear();
        Ok(())
    }

    pub(super) fn add_numbered(&mut self, kind: NodeKind, name: Option<&str>, value: &str) {
        let id = self.next_id;
        self.next_id += 1;
        self.add_node_row(NodeRow { kind, id, rank: 0, namespace: "", name, value }, id);
    }

    pub(super) fn add_node_row(&mut self, node: NodeRow<'_>, last: i64) {
        self.add_node_row_to(0, node, last);
    }

    /// `table` is an index into the tables of the node relation.
    pub(super) fn add_node_row_to(&mut self, table: usize, node: NodeRow<'_>, last: i64) {
        let Some(number) = self.tables[Layout::NODES.0 as usize][table].filter(|_| !self.is_packing) else {
            return;
        };
        let (relation, parent, code) = (&self.layout[Layout::NODES], self.row().id, self.slot().code);
        self.node_row.start(relation, node.id, parent, code);
        describe(&mut self.node_row, &node);
        self.node_row.set(ColumnId::LAST, Datum::Integer(last));
        self.node_row.add_to(&relation.tables[table], number, &mut self.batch);
    }
}

pub(super) fn describe(row: &mut OpenRow, node: &NodeRow<'_>) {
    row.set(ColumnId::RANK, Datum::Integer(node.rank));
    row.set(ColumnId::KIND, Datum::Text(node.kind.name()));
    row.set(
        ColumnId::NAMESPACE,
        if node.namespace.is_empty() { Datum::Null } else { Datum::Text(node.namespace) },
    );
    row.set(ColumnId::NAME, node.name.map_or(Datum::Null, Datum::Text));
    row.set(ColumnId::VALUE, Datum::Text(node.value));
}
