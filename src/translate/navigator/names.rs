//! The name of a node: its local name, its namespace, and its prefix.

use super::Navigator;
use crate::mapping::{ColumnId, Layout, NodeKind};
use crate::plan::{Expr, Plan};
use crate::sql::{Function, Operator};
use crate::translate::nodes::{Node, Part, group_by, heads, range_join};
use crate::xml::{Name, XML_NAMESPACE};

impl Node<'_> {
    /// NULL for a node with no name.
    pub fn local_name(&self) -> Expr {
        self.name_part(ColumnId::NAME)
    }

    /// NULL for a node in no namespace.
    pub fn namespace(&self) -> Expr {
        self.name_part(ColumnId::NAMESPACE)
    }

    /// `column` is the one that has the part in the node table.
    fn name_part(&self, column: ColumnId) -> Expr {
        let part = |name: &Name| {
            let text = if column == ColumnId::NAME { &name.local } else { &name.namespace };
            if text.is_empty() { Expr::Null } else { Expr::Text(text.clone()) }
        };
        let row = self.element.row;
        match &self.part {
            Part::Attribute(name, _) => part(name),
            Part::Text(_) => Expr::Null,
            Part::LeafRow(row) | Part::AttributeRow(row) => row.column(column),
            Part::FlatRow { .. } => row.column(column),
            Part::Element if row.relation == Layout::NODES => row.column(column),
            Part::Element => {
                let mut groups =
                    group_by(self.element.slots.iter().copied(), |&slot| part(&row.layout[slot].name));
                let otherwise = groups.pop().map_or(Expr::Null, |(text, _)| text);
                let arms =
                    groups.into_iter().map(|(text, slots)| (row.path_in(&heads(row.layout, &slots)), text));
                Expr::case(arms, otherwise)
            }
        }
    }
}

impl<'a> Navigator<'a> {
    /// XPath's `name()`: the local name, after the prefix that the document wrote.
    pub fn qualified_name(self, node: &Node<'a>) -> Expr {
        let (local, namespace) = (node.local_name(), node.namespace());
        if namespace == Expr::Null {
            return local;
        }
        let prefix =
            Expr::Call(Function::Concat, vec![self.prefix(node, namespace, &local), Expr::text(":")]);
        let shown =
            Expr::when(prefix.clone().compare(Operator::NotEqual, Expr::text(":")), prefix, Expr::text(""));
        Expr::Call(Function::Concat, vec![shown, local])
    }

    /// The prefix that is recorded for the node, or else the last one in scope that was declared for its namespace.
    fn prefix(self, node: &Node<'a>, namespace: Expr, local: &Expr) -> Expr {
        self.state.reads_node_rows_of(node.element.slots.iter().copied());
        let id = node.element.id();
        let is_attribute = match node.part {
            Part::FlatRow { .. } => node.element.row.kind_in(&[NodeKind::Attribute]),
            _ => Expr::Boolean(node.is_attribute()),
        };

        let row = self.state.new_row(Layout::NODES, 0);
        let attribute = Expr::when(is_attribute.clone(), local.clone(), Expr::Null);
        let filter = vec![
            row.id().equals(id.clone()),
            row.kind_in(&[NodeKind::Prefix]),
            row.column(ColumnId::NAMESPACE).equals(namespace.clone()),
            row.column(ColumnId::NAME).compare(Operator::Same, attribute),
        ];
        let recorded =
            Plan::Scan(row.source()).filter(filter).project([row.column(ColumnId::VALUE)]).scalar();

        let row = self.state.new_row(Layout::NODES, 0);
        let prefix = row.column(ColumnId::NAME);
        let filter = Expr::all([
            range_join(row, self.document_column(node.element.row, ColumnId::ID), id.clone()),
            row.kind_in(&[NodeKind::Declaration]),
            row.column(ColumnId::LAST).compare(Operator::GreaterOrEqual, id),
            row.column(ColumnId::VALUE).equals(namespace.clone()),
            Expr::any([is_attribute.negated(), prefix.clone().compare(Operator::NotEqual, Expr::text(""))]),
        ]);
        let in_scope = Plan::Scan(row.source()).filter(filter.conjuncts());
        let last_first = in_scope.sort(row.id(), true).sort(row.column(ColumnId::RANK), true);
        let declared = last_first.project([prefix]).limit(1, 0).scalar();
        Expr::when(
            namespace.equals(Expr::text(XML_NAMESPACE)),
            Expr::text("xml"),
            Expr::coalesce([recorded, declared]),
        )
    }
}
