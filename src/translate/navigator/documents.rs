//! From a row to its document, which is the last one that starts at or before it.

use super::Navigator;
use crate::mapping::{ColumnId, Layout, SlotId};
use crate::plan::{Expr, Plan};
use crate::sql::Operator;
use crate::translate::nodes::{Branch, Element, Row, range_join};

impl<'a> Navigator<'a> {
    pub fn document_column(self, row: Row<'a>, column: ColumnId) -> Expr {
        if row.relation == Layout::DOCUMENTS {
            row.column(column)
        } else {
            self.document_column_at(row.id(), column)
        }
    }

    /// A column of the document that has the node with this id.
    pub fn document_column_at(self, id: Expr, column: ColumnId) -> Expr {
        let document = self.state.new_row(Layout::DOCUMENTS, 0);
        let started =
            Plan::Scan(document.source()).filter(vec![document.id().compare(Operator::LessOrEqual, id)]);
        started.sort(document.id(), true).project([document.column(column)]).limit(1, 0).scalar()
    }

    /// The document node above a row.
    pub fn document(self, row: Row<'a>) -> Branch<'a> {
        if row.relation == Layout::DOCUMENTS {
            return Branch::at(Element::new(row, [Layout::DOCUMENT]));
        }
        let document = self.state.new_row(Layout::DOCUMENTS, 0);
        let mut branch =
            Branch::joining(document.source().inner(), Element::new(document, [Layout::DOCUMENT]));
        branch.rows.conditions.push(document.id().equals(self.document_column(row, ColumnId::ID)));
        branch
    }

    /// Keeps those nodes of a branch that are in the document of `outer`.
    pub fn in_document_of(self, outer: Row<'a>, branch: Branch<'a>) -> Option<Branch<'a>> {
        let inner = branch.node.element.row;
        let is_root = |&head: &SlotId| self.layout[head].parents == [Layout::DOCUMENT];
        if branch.node.element.heads().iter().all(is_root) {
            return branch.only(inner.id().equals(self.document_column(outer, ColumnId::ROOT)));
        }
        let [start, end] = [ColumnId::ID, ColumnId::LAST].map(|column| self.document_column(outer, column));
        let range = range_join(inner, start.clone(), end);
        branch
            .with_equi_join(range.clone(), self.document_column(inner, ColumnId::ID).equals(start))
            .only(range)
    }
}
