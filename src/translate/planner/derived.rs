//! Answers from derived columns and trigram indexes, where the layout has them and the form allows them.

use super::{Focus, Planner};
use crate::mapping::{ColumnId, Derivation, SlotId, Total};
use crate::plan::Expr;
use crate::sql::Function;
use crate::translate::nodes::Node;
use crate::xpath::{self, Comparison};

impl<'a> Planner<'a> {
    /// The column that holds the element as XML text.
    pub fn xml_column(&self, node: &Node<'a>) -> Option<Expr> {
        self.derived_column(node, &Derivation::Xml)
    }

    /// The column that holds the value of `expr`, or the string value of its first node.
    pub(super) fn derived_value(&self, expr: &xpath::Expr, focus: &Focus<'a>) -> Option<Expr> {
        let node = with_derived_columns(focus)?;
        // A stored minimum or maximum loses the sign of a zero, which a divisor needs.
        let is_exact = |found: &Derivation| {
            !self.is_divisor || !matches!(found, Derivation::Total(Total::Min | Total::Max, _))
        };
        self.derived_column(node, &Derivation::of(expr).filter(is_exact)?)
    }

    /// The column that can stand for `nodes` on the left of `comparison`.
    pub(super) fn derived_bound(
        &self,
        comparison: Comparison,
        nodes: &xpath::Expr,
        focus: &Focus<'a>,
    ) -> Option<Expr> {
        self.derived_column(with_derived_columns(focus)?, &Derivation::bound(comparison, nodes)?)
    }

    /// `contains()`, if the text is a column with a trigram index and what is sought is a constant.
    pub(super) fn by_trigrams(&self, text: &Expr, sought: &Expr) -> Option<Expr> {
        let Expr::Column(column) = text else { return None };
        let row = self.navigator.state.row_of(column.alias).filter(|_| sought.is_constant())?;
        let relation = row.relation();
        let function = [row.table()].into_iter().chain(relation.side_tables()).find_map(|table| {
            let index = table.trigrams.iter().find(|index| relation[index.column].name == column.name)?;
            Some(Function::ContainsIndexed { index: index.name.clone(), table: table.name.clone() })
        })?;
        let arguments =
            vec![text.clone(), sought.clone(), Expr::field(column.alias, &relation[ColumnId::ID].name)];
        (!self.navigator.form(|site| site.has_trigrams = true).by_scan)
            .then_some(Expr::Call(function, arguments))
    }

    /// Every slot of the element must have the derivation, and in the same column.
    fn derived_column(&self, node: &Node<'a>, derivation: &Derivation) -> Option<Expr> {
        let element = node.as_element()?;
        let column_of = |&slot: &SlotId| {
            let mut derived = element.row.layout[slot].derived.iter();
            derived.find(|derived| derived.derivation == *derivation).map(|derived| derived.column)
        };
        let mut columns = element.slots.iter().map(column_of);
        let column = columns.next()??;
        (columns.all(|other| other == Some(column))
            && !self.navigator.form(|site| site.has_derived_column = true).from_rows)
            .then(|| element.row.column(column))
    }
}

/// The context node, if its element has any derived column.
fn with_derived_columns<'f, 'a>(focus: &'f Focus<'a>) -> Option<&'f Node<'a>> {
    focus.node.as_ref().filter(|node| !node.element.row.layout[node.element.slots[0]].derived.is_empty())
}
