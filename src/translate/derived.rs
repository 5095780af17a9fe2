//! Answers from derived columns, where the layout has them.

use super::node::{Branch, Focus, Node};
use super::translator::Translator;
use crate::mapping::{Derivation, SlotId};
use crate::sql::Expr;
use crate::xpath;

impl Translator<'_> {
    /// The column that holds the value of `expr`, or the string value of its first node.
    pub fn derived_value(&self, expr: &xpath::Expr, focus: &Focus) -> Option<Expr> {
        let node =
            focus.node.as_ref().filter(|node| !self.layout[node.element.slots[0]].derived.is_empty())?;
        self.derived(node, &Derivation::of(expr)?)
    }

    /// The element as XML text, if a column has that.
    pub fn as_xml(&self, node: &Node) -> Option<Expr> {
        self.derived(node, &Derivation::Xml)
    }

    pub fn are_kept_as_xml(&self, branches: &[Branch]) -> bool {
        !branches.is_empty() && branches.iter().all(|branch| self.as_xml(&branch.node).is_some())
    }

    fn derived(&self, node: &Node, derivation: &Derivation) -> Option<Expr> {
        let element = node.as_element()?;
        let own = |&slot: &SlotId| {
            self.layout[slot].derived.iter().find(|own| own.derivation == *derivation).map(|own| own.column)
        };
        let mut columns = element.slots.iter().map(own);
        let column = columns.next()??;
        (columns.all(|other| other == Some(column)) && !self.form(|site| site.has_copy = true).from_rows)
            .then(|| self.column(element.row, column))
    }
}
