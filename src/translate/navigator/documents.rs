//! From a row to its document, which is the last one that starts at or before it, and from a name to its document.

use super::Navigator;
use crate::mapping::{ColumnId, Layout, SlotId};
use crate::plan::{Expr, Plan};
use crate::sql::Operator;
use crate::translate::nodes::{Branch, Element, Row, range_join, sorted};

/// With more documents than this in the sample, a range is about as selective as planners expect.
const FEW_DOCUMENTS: f64 = 30.0;

/// The document with this name or, if there is none, that of the current row. With no current row either, it is all.
#[derive(Default)]
pub struct Documents<'a> {
    pub name: Option<Expr>,
    pub current: Option<Row<'a>>,
}

impl Documents<'_> {
    pub fn are_all(&self) -> bool {
        self.name.is_none() && self.current.is_none()
    }
}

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

    /// A column of the document that has this name, or NULL.
    pub fn named_document(self, name: Expr, column: ColumnId) -> Expr {
        let document = self.state.new_row(Layout::DOCUMENTS, 0);
        let named = document.column(ColumnId::NAME).equals(name);
        Plan::Scan(document.source()).filter(named.conjuncts()).project([document.column(column)]).scalar()
    }

    /// A column of the one document that `documents` is, or NULL if it is all.
    pub fn column_of(self, documents: &Documents<'a>, column: ColumnId) -> Expr {
        let named = documents.name.clone().map(|name| self.named_document(name, column));
        Expr::coalesce(
            named.into_iter().chain(documents.current.map(|row| self.document_column(row, column))),
        )
    }

    /// Keeps those nodes of a branch that are in `documents`.
    pub fn in_documents(self, documents: &Documents<'a>, branch: Branch<'a>) -> Option<Branch<'a>> {
        let (inner, column) = (branch.node.element.row, |column| self.column_of(documents, column));
        let is_root = |&head: &SlotId| self.layout[head].parents == [Layout::DOCUMENT];
        if documents.current.is_some() && branch.node.element.heads().iter().all(is_root) {
            return branch.only(inner.id().equals(column(ColumnId::ROOT)));
        }
        let between =
            |bound: &dyn Fn(ColumnId) -> Expr| range_join(inner, bound(ColumnId::ID), bound(ColumnId::LAST));
        let range = match (&documents.name, documents.current) {
            // No index serves this form, and no planner expects it to keep few rows.
            (Some(name), current) if self.is_in_few_documents(&branch.node.element) => Expr::coalesce([
                between(&|id| self.named_document(name.clone(), id)),
                current.map_or(Expr::TRUE, |row| between(&|id| self.document_column(row, id))),
            ]),
            (_, Some(_)) => between(&column),
            (_, None) => between(&|id| {
                Expr::coalesce([column(id), Expr::Integer(if id == ColumnId::ID { 0 } else { i64::MAX })])
            }),
        };
        if documents.current.is_none() {
            return branch.only(range);
        }
        let equality = self.document_column(inner, ColumnId::ID).equals(column(ColumnId::ID));
        branch.with_equi_join(range.clone(), equality).only(range)
    }

    /// Whether one document has so many of these elements that a search by its range of ids would do harm. Planners expect
    /// a range with unknown bounds to keep about a row in 100, and would repeat that search in a nested loop.
    fn is_in_few_documents(self, element: &Element<'a>) -> bool {
        let roots = sorted(element.slots.iter().map(|&slot| self.layout.root_above(slot)));
        let documents: f64 = roots.iter().map(|&root| self.layout[root].count).sum();
        element.row.relation != Layout::DOCUMENTS
            && documents <= if self.state.has_join { FEW_DOCUMENTS } else { 1.0 }
    }
}
