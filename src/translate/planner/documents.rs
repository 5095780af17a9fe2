//! Which documents an expression reads: the current one, one by its name, or all.
//!
//! A name is looked up by the statement and not by the translator, so the same SQL is right after any load or removal.

use super::{Focus, Planner, Tuples};
use crate::Result;
use crate::mapping::{ColumnId, Layout};
use crate::plan::Expr;
use crate::translate::navigator::Documents;
use crate::translate::nodes::{Branch, Node, NodeSet, extend};
use crate::xpath::{self, CURRENT_DOCUMENT, Function, Scope, Start};

impl<'a> Planner<'a> {
    /// The documents in which `expr` is evaluated at the top of a query. `None` if it is evaluated once, in none.
    pub fn current_documents(&self, expr: &xpath::Expr) -> Result<Option<Vec<Branch<'a>>>> {
        let name = match expr.scope() {
            Scope::Once => return Ok(None),
            Scope::EachDocument => None,
            Scope::Named(name) => Some(self.text(name, &Focus::TOP)?),
        };
        let documents =
            self.within(NodeSet::all_of(vec![Layout::DOCUMENT]), &Documents { name, current: None });
        Ok(Some(self.navigator.branches(documents)))
    }

    /// At the top of a query, makes a tuple for each document in which `expr` is evaluated.
    pub fn in_documents(&self, expr: &xpath::Expr, tuples: Tuples<'a>) -> Result<Tuples<'a>> {
        let documents = if tuples.is_top() { self.current_documents(expr)? } else { None };
        let Some(documents) = documents else { return Ok(tuples) };
        let all = documents.into_iter().map(|document| tuples.all[0].with("", document)).collect();
        Ok(Tuples { all, ..tuples })
    }

    /// The documents that a path starts from, if it starts from nothing else.
    pub(super) fn start_documents(&self, start: &Start, focus: &Focus<'a>) -> Result<Option<Documents<'a>>> {
        match start {
            Start::Context if focus.node.is_some() => Ok(None),
            Start::Root | Start::Context => Ok(Some(Documents { name: None, current: focus.row() })),
            Start::Filter(nodes, predicates) if predicates.is_empty() => self.documents_of(nodes, focus),
            Start::Filter(..) => Ok(None),
        }
    }

    /// The documents of `collection()` or `doc()`, if `call` is one of them.
    pub(super) fn documents_of(
        &self,
        call: &xpath::Expr,
        focus: &Focus<'a>,
    ) -> Result<Option<Documents<'a>>> {
        Ok(match call {
            xpath::Expr::Call(Function::Collection, _) => Some(Documents::default()),
            xpath::Expr::Call(Function::Doc, name) => {
                Some(Documents { name: Some(self.text(&name[0], &Focus::TOP)?), current: focus.row() })
            }
            _ => None,
        })
    }

    /// Keeps those nodes of a set that are in these documents.
    pub(super) fn within(&self, set: NodeSet<'a>, documents: &Documents<'a>) -> NodeSet<'a> {
        if documents.are_all() {
            return set;
        }
        let (has_duplicates, is_uncorrelated) =
            (set.has_duplicates, set.is_uncorrelated && documents.current.is_none());
        let branches = self.navigator.branches(set).into_iter();
        let branches: Vec<_> =
            branches.filter_map(|branch| self.navigator.in_documents(documents, branch)).collect();
        NodeSet { has_duplicates, is_uncorrelated, ..branches.into() }
    }

    /// `root()`
    pub(super) fn roots(&self, set: NodeSet<'a>) -> NodeSet<'a> {
        let NodeSet { is_singleton, is_uncorrelated, .. } = set;
        let branches =
            extend(self.navigator.branches(set), |node| vec![self.navigator.document(node.element.row)]);
        NodeSet { has_duplicates: !is_singleton, is_singleton, is_uncorrelated, ..branches.into() }
    }

    /// `base-uri()` and `document-uri()`
    pub(super) fn document_name(&self, node: &Node<'a>) -> Expr {
        self.navigator.document_column(node.element.row, ColumnId::NAME)
    }

    /// The condition that the nodes of `expr` are one set, and not a set for each document, at the top of a query.
    /// That decides where positions and distinct values are counted.
    pub(super) fn is_one_set(&self, expr: &xpath::Expr) -> Result<Expr> {
        let mut reasons = Vec::new();
        for source in expr.sources() {
            let name = self.documents_of(source, &Focus::TOP)?.and_then(|documents| documents.name);
            reasons.push(
                name.map_or(Expr::TRUE, |name| self.navigator.named_document(name, ColumnId::ID).not_null()),
            );
        }
        Ok(Expr::any(reasons))
    }

    /// What tells those sets apart: a node's document, unless `is_one_set` holds.
    pub(super) fn set_key(&self, is_one_set: &Expr, node: &Node<'a>) -> Expr {
        let document = self.navigator.document_column(node.element.row, ColumnId::ID);
        Expr::when(is_one_set.clone(), Expr::Integer(0), document)
    }

    /// Whether `expr` needs [`CURRENT_DOCUMENT`], and no path around it has bound that.
    pub(super) fn lacks_current_document(&self, expr: &xpath::Expr) -> bool {
        self.navigator.state.crosses_documents
            && self.variable(CURRENT_DOCUMENT).is_none()
            && expr.uses_bound(CURRENT_DOCUMENT)
    }
}
