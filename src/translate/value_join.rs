//! A join by value to an absolute path, as a list that is computed once.

use super::Probe;
use super::node::{Focus, Node};
use super::translator::Translator;
use crate::mapping::ColumnId;
use crate::sql::{Expr, Query, Select, Source};
use crate::{Result, xpath};

/// With more branches than this, asking each of them for each node is too much SQL.
const MOST_PROBED_BRANCHES: usize = 2;

impl Translator<'_> {
    /// Whether a node of `own` has the text of a node of `absolute` in its document. `None` if the form
    /// would rather look the text up in the path's own tables.
    pub fn is_listed(
        &self,
        own: &xpath::Expr,
        absolute: &xpath::Expr,
        focus: &Focus,
    ) -> Result<Option<Expr>> {
        if self.uses_variable(absolute) {
            return Ok(None);
        }
        let probe = self.form(|site| site.has_probe = true).probe;
        let pair = |node: &Node| [self.text_of(node), self.of_document(node.element.row, ColumnId::ID)];
        let headings = ["value", "xml_document"];
        let name = self.share_once(absolute, "values", || {
            let branches = self.branches(self.nodes(absolute, &Focus::TOP)?);
            let is_worth_it = branches.len() > if probe == Probe::In { 0 } else { MOST_PROBED_BRANCHES };
            let selects = branches.iter().map(|branch| branch.select(pair(&branch.node)).headed(headings));
            Ok(is_worth_it.then(|| Query::union(selects.collect(), false)))
        })?;
        let Some(name) = name else { return Ok(None) };
        let is_listed = |node: &Node| {
            let alias = self.alias();
            let list = Select::of(
                headings.map(|heading| Expr::field(alias, heading)),
                vec![Source::cte(alias, &name)],
                Vec::new(),
            );
            Ok(Expr::InQuery(pair(node).into(), Box::new(list.into())))
        };
        self.exists(self.nodes(own, focus)?, true, &is_listed).map(Some)
    }
}
