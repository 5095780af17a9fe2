//! A join by value to an absolute path, as a semi-join with a CTE that lists the path's values.

use super::{Focus, Planner};
use crate::mapping::ColumnId;
use crate::plan::{Expr, Plan, Source};
use crate::translate::SemiJoin;
use crate::translate::nodes::Node;
use crate::{Result, xpath};

/// With more branches than this, a correlated subquery for each is too much SQL, whatever the form.
const MOST_CORRELATED_BRANCHES: usize = 2;

const HEADINGS: [&str; 2] = ["value", "xml_document"];

impl<'a> Planner<'a> {
    /// The condition that a node of `relative` has the text of a node of `absolute`. `None` if the form would
    /// rather look the text up in the tables of that path.
    pub(super) fn value_join(
        &self,
        relative: &xpath::Expr,
        absolute: &xpath::Expr,
        focus: &Focus<'a>,
    ) -> Result<Option<Expr>> {
        let (navigator, xpath::Expr::Path(path)) = (self.navigator, absolute) else { return Ok(None) };
        let crosses_documents = navigator.state.crosses_documents;
        let may_leave = crosses_documents && path.steps.iter().any(|step| step.group().is_some());
        if may_leave || self.uses_variable(absolute) || self.lacks_current_document(absolute) {
            return Ok(None);
        }
        let Some(documents) = self.start_documents(&path.start, focus)? else { return Ok(None) };
        // The values of all documents need no CTE: decorrelation gives the same list.
        let wants_in = navigator.form(|site| site.has_semi_join = true).semi_join == SemiJoin::In
            && documents.current.is_some();
        let document_of = |node: &Node<'a>| navigator.document_column(node.element.row, ColumnId::ID);
        let keys = |node: &Node<'a>, document: &dyn Fn() -> Expr| -> Vec<Expr> {
            [navigator.string_value(node)].into_iter().chain(documents.current.map(|_| document())).collect()
        };
        let name = navigator.state.cte_of(absolute, "values", || {
            let branches = navigator.branches(self.nodes(absolute, &Focus::TOP)?);
            let is_wanted = branches.len() > if wants_in { 0 } else { MOST_CORRELATED_BRANCHES };
            let values = branches.iter().map(|branch| {
                branch.project(keys(&branch.node, &|| document_of(&branch.node))).named(HEADINGS)
            });
            Ok(is_wanted.then(|| Plan::union(values, false)))
        })?;
        let Some(name) = name else { return Ok(None) };
        let is_listed = |node: &Node<'a>| {
            let alias = navigator.state.new_alias();
            let keys = keys(node, &|| match crosses_documents {
                true => navigator.column_of(&documents, ColumnId::ID),
                false => document_of(node),
            });
            let columns = HEADINGS[..keys.len()].iter().map(|heading| Expr::field(alias, heading));
            let list = Plan::Scan(Source::cte(alias, &name)).project(columns);
            Ok(Expr::InQuery(keys, Box::new(list)))
        };
        self.exists(self.nodes(relative, focus)?, true, &is_listed).map(Some)
    }
}
