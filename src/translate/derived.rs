//! Answers from derived columns and trigram indexes, where the layout has them.

use super::node::{Branch, Focus, Node};
use super::translator::Translator;
use crate::mapping::{ColumnId, Derivation, SlotId, Total};
use crate::sql::{Expr, Function};
use crate::xpath::{self, Comparison};

impl Translator<'_> {
    /// The column that holds the value of `expr`, or the string value of its first node.
    pub fn derived_value(&self, expr: &xpath::Expr, focus: &Focus) -> Option<Expr> {
        let node = self.deriving(focus)?;
        // A bound keeps no sign of a zero, and a sum has none.
        let is_exact = |own: &Derivation| {
            !self.is_dividing() || !matches!(own, Derivation::Total(Total::Min | Total::Max, _))
        };
        self.derived(node, &Derivation::of(expr).filter(is_exact)?)
    }

    /// The column that can stand for `nodes` on the left of `comparison`.
    pub fn derived_bound(&self, comparison: Comparison, nodes: &xpath::Expr, focus: &Focus) -> Option<Expr> {
        self.derived(self.deriving(focus)?, &Derivation::bound(comparison, nodes)?)
    }

    /// The element as XML text, if a column has that.
    pub fn as_xml(&self, node: &Node) -> Option<Expr> {
        self.derived(node, &Derivation::Xml)
    }

    pub fn are_kept_as_xml(&self, branches: &[Branch]) -> bool {
        !branches.is_empty() && branches.iter().all(|branch| self.as_xml(&branch.node).is_some())
    }

    /// `contains()`, if the text is a column with a trigram index and what is sought is a constant.
    pub fn by_trigrams(&self, text: &Expr, sought: &Expr) -> Option<Expr> {
        let Expr::Column(column) = text else { return None };
        let row = self.row_of(column.alias).filter(|_| sought.is_constant())?;
        let relation = &self.layout[row.relation];
        let mut tables = [&relation.tables[row.table]].into_iter().chain(relation.side_tables());
        let function = tables.find_map(|table| {
            let index = table.trigrams.iter().find(|own| relation[own.column].name == column.name)?;
            Some(Function::ContainsIndexed { index: index.name.clone(), table: table.name.clone() })
        })?;
        let arguments =
            vec![text.clone(), sought.clone(), Expr::field(column.alias, &relation[ColumnId::ID].name)];
        (!self.form(|site| site.has_trigrams = true).by_scan).then_some(Expr::Call(function, arguments))
    }

    fn deriving<'f>(&self, focus: &'f Focus) -> Option<&'f Node> {
        focus.node.as_ref().filter(|node| !self.layout[node.element.slots[0]].derived.is_empty())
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
