//! The axes on the flat table. Each is one join, whatever kinds of node it leads from and to.

use super::Navigator;
use super::axes::self_axis;
use crate::mapping::{ColumnId, Layout, NodeKind};
use crate::plan::Expr;
use crate::sql::Operator::{Greater, GreaterOrEqual, Less, LessOrEqual};
use crate::translate::flat::GENERAL;
use crate::translate::nodes::{Branch, Element, Node, NodeSet, Part, StepTest, parent_join, range_join};
use crate::xpath::Axis;

impl<'a> Navigator<'a> {
    pub(super) fn flat_axis(self, context: &Node<'a>, axis: Axis, test: &StepTest) -> Vec<Branch<'a>> {
        if axis == Axis::Itself {
            return self_axis(context, test);
        }
        let (row, from) = (self.state.new_row(Layout::NODES, 0), context.element.row);
        let [id, rank, parent, last] =
            [ColumnId::ID, ColumnId::RANK, ColumnId::PARENT, ColumnId::LAST].map(|column| row.column(column));
        let (from_id, from_rank, from_last) = (context.id(), context.rank(), context.last());
        let document = |column| self.document_column(from, column);
        let is = |left: &Expr, operator, right: &Expr| left.clone().compare(operator, right.clone());
        let same = |left: &Expr, right: &Expr| left.clone().equals(right.clone());
        // An attribute, or text that is all its element's content, has the element's id and a higher rank.
        let is_numbered = |rank: &Expr| same(rank, &Expr::Integer(0));
        let is_self = Expr::all([same(&id, &from_id), same(&rank, &from_rank)]);
        let not_self = is_self.clone().negated();
        let is_inside = Expr::all([is_numbered(&from_rank), row.kind_in(&[NodeKind::Attribute]).negated()]);
        let in_range = range_join(row, from_id.clone(), from_last.clone());
        let encloses = Expr::all([is(&id, LessOrEqual, &from_id), is(&last, GreaterOrEqual, &from_id)]);
        let is_sibling = Expr::all([
            same(&parent, &from.column(ColumnId::PARENT)),
            is_numbered(&rank),
            is_numbered(&from_rank),
        ]);
        let link = Expr::all(match axis {
            Axis::Itself => vec![is_self],
            Axis::Child | Axis::Attribute => vec![parent_join(row, from), is_numbered(&from_rank)],
            Axis::Parent => vec![parent_join(from, row), is_numbered(&rank)],
            Axis::Descendant => vec![in_range, is_numbered(&from_rank), not_self],
            Axis::DescendantOrSelf => vec![in_range, Expr::any([is_inside, is_self])],
            Axis::Ancestor => vec![encloses, is_numbered(&rank), not_self],
            Axis::AncestorOrSelf => vec![encloses, Expr::any([is_numbered(&rank), is_self])],
            Axis::FollowingSibling => vec![is_sibling, is(&id, Greater, &from_id)],
            Axis::PrecedingSibling => vec![is_sibling, is(&id, Less, &from_id)],
            Axis::Following => {
                let is_later_part =
                    Expr::all([is(&from_rank, Greater, &Expr::Integer(0)), is(&rank, Greater, &from_rank)]);
                let is_later = Expr::any([is(&id, Greater, &from_last), is_later_part]);
                vec![range_join(row, from_last.clone(), document(ColumnId::LAST)), is_later]
            }
            Axis::Preceding => vec![is(&last, Less, &from_id), is(&id, Greater, &document(ColumnId::ID))],
        });
        let keeps_self = matches!(axis, Axis::DescendantOrSelf | Axis::AncestorOrSelf);
        let test = match axis {
            Axis::Attribute => {
                StepTest { document: false, elements: false, leaves: Vec::new(), ..test.clone() }
            }
            Axis::Parent | Axis::Ancestor => {
                StepTest { attributes: false, leaves: Vec::new(), ..test.clone() }
            }
            _ => StepTest { attributes: test.attributes && keeps_self, ..test.clone() },
        };
        let part = Part::FlatRow {
            containers: test.document || test.elements,
            others: test.attributes || !test.leaves.is_empty(),
        };
        // The engine has no statistics for a CTE, and would start from the product of two.
        let found = Branch::joining(row.source().ordered(), Element::new(row, [GENERAL]).part(part));
        found.only(Expr::all([link, row.passes(&test)])).into_iter().collect()
    }

    /// Moves documents to their rows of the flat table. One that a union had from both tables would count twice.
    pub fn in_flat_rows(self, set: NodeSet<'a>) -> NodeSet<'a> {
        let mut branches = Vec::new();
        for branch in self.scan(&set.scans).into_iter().chain(set.branches) {
            if branch.node.element.row.relation == Layout::DOCUMENTS {
                let flat = self.flat_axis(&branch.node, Axis::AncestorOrSelf, &StepTest::containers());
                branches.extend(flat.into_iter().map(|flat| branch.then(flat)));
            } else {
                branches.push(branch);
            }
        }
        NodeSet { scans: Vec::new(), branches, ..set }
    }
}

/// Separates a flat branch's containers, which are rebuilt as results, from its nodes that are just a value.
pub fn split_by_kind(branch: Branch<'_>) -> Vec<Branch<'_>> {
    let Part::FlatRow { containers: true, others } = branch.node.part else { return vec![branch] };
    let is_container = branch.node.element.row.passes(&StepTest::containers());
    let is_value = Expr::all([Expr::Boolean(others), is_container.clone().negated()]);
    let only =
        |(part, condition)| Branch { node: branch.node.element.part(part), ..branch.clone() }.only(condition);
    let kinds = [(Part::Element, is_container), (Part::FlatRow { containers: false, others }, is_value)];
    kinds.into_iter().filter_map(only).collect()
}
