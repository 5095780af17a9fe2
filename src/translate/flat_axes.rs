//! The axes on the table of every node. Each is one join, whatever kinds of node it leads from and to.

use super::flat::{DOCUMENT_KIND, GENERAL};
use super::node::{Branch, Element, Node, Part, Row, Set};
use super::test::Test;
use super::translator::Translator;
use crate::mapping::{ColumnId, Layout, NodeKind};
use crate::sql::Operator::{Greater, GreaterOrEqual, Less, LessOrEqual};
use crate::sql::{Expr, Join};
use crate::xpath::Axis;

impl Translator<'_> {
    pub fn flat_axis(&self, node: &Node, axis: Axis, test: &Test) -> Vec<Branch> {
        if axis == Axis::Itself {
            return self.itself(node, test);
        }
        let (row, source) = self.row(Layout::NODES, 0);
        let [id, rank, parent, last] = [ColumnId::ID, ColumnId::RANK, ColumnId::PARENT, ColumnId::LAST]
            .map(|column| self.column(row, column));
        let (own_id, own_rank, own_last) = (self.id(node), self.rank(node), self.last(node));
        let own_parent = self.column(node.element.row, ColumnId::PARENT);
        let document = |column| self.of_document(node.element.row, column);
        let is = |left: &Expr, operator, right: &Expr| left.clone().compare(operator, right.clone());
        let same = |left: &Expr, right: &Expr| left.clone().equals(right.clone());
        // An attribute, or text that is all its element's content, shares the element's id.
        let has_own_id = |rank: &Expr| same(rank, &Expr::Integer(0));
        let is_self = Expr::all([same(&id, &own_id), same(&rank, &own_rank)]);
        let not_self = is_self.clone().negated();
        let is_inside =
            Expr::all([has_own_id(&own_rank), self.kind_is(row, &[NodeKind::Attribute]).negated()]);
        let in_range = id.clone().between(own_id.clone(), own_last.clone());
        let encloses = Expr::all([is(&id, LessOrEqual, &own_id), is(&last, GreaterOrEqual, &own_id)]);
        let is_sibling = Expr::all([same(&parent, &own_parent), has_own_id(&rank), has_own_id(&own_rank)]);
        let link = Expr::all(match axis {
            Axis::Itself => vec![is_self],
            Axis::Child | Axis::Attribute => vec![same(&parent, &own_id), has_own_id(&own_rank)],
            Axis::Parent => vec![same(&id, &own_parent), has_own_id(&rank)],
            Axis::Descendant => vec![in_range, has_own_id(&own_rank), not_self],
            Axis::DescendantOrSelf => vec![in_range, Expr::any([is_inside, is_self])],
            Axis::Ancestor => vec![encloses, has_own_id(&rank), not_self],
            Axis::AncestorOrSelf => vec![encloses, Expr::any([has_own_id(&rank), is_self])],
            Axis::FollowingSibling => vec![is_sibling, is(&id, Greater, &own_id)],
            Axis::PrecedingSibling => vec![is_sibling, is(&id, Less, &own_id)],
            Axis::Following => {
                let is_later_part =
                    Expr::all([is(&own_rank, Greater, &Expr::Integer(0)), is(&rank, Greater, &own_rank)]);
                let is_later = Expr::any([is(&id, Greater, &own_last), is_later_part]);
                vec![id.clone().between(own_last.clone(), document(ColumnId::LAST)), is_later]
            }
            Axis::Preceding => vec![is(&last, Less, &own_id), is(&id, Greater, &document(ColumnId::ID))],
        });
        let keeps_self = matches!(axis, Axis::DescendantOrSelf | Axis::AncestorOrSelf);
        let test = match axis {
            Axis::Attribute => Test { document: false, elements: false, leaves: Vec::new(), ..test.clone() },
            Axis::Parent | Axis::Ancestor => Test { attributes: false, leaves: Vec::new(), ..test.clone() },
            _ => Test { attributes: test.attributes && keeps_self, ..test.clone() },
        };
        // The planner has no statistics for a common table, and would start from a product of two.
        let found =
            Branch::reading(source.joined(Join::After), Element::new(row, [GENERAL]).part(Part::any(&test)));
        found.only(Expr::all([link, self.row_passes(row, &test)])).into_iter().collect()
    }

    /// A document has a row of its own table too, and would be taken for two nodes if a set had it both ways.
    pub fn in_flat_rows(&self, set: Set) -> Set {
        let mut branches = Vec::new();
        for branch in self.scan(&set.whole).into_iter().chain(set.branches) {
            if branch.node.element.row.relation == Layout::DOCUMENTS {
                let own = self.flat_axis(&branch.node, Axis::AncestorOrSelf, &Test::containers());
                branches.extend(own.into_iter().map(|own| branch.then(own)));
            } else {
                branches.push(branch);
            }
        }
        Set { whole: Vec::new(), branches, ..set }
    }

    pub fn row_passes(&self, row: Row, test: &Test) -> Expr {
        let named = [
            (test.document, DOCUMENT_KIND),
            (test.elements, NodeKind::Element.name()),
            (test.attributes, NodeKind::Attribute.name()),
        ];
        let kinds = named.into_iter().filter(|(passes, _)| *passes).map(|(_, kind)| kind);
        let kinds = kinds.chain(test.leaves.iter().map(|kind| kind.name())).map(Expr::text);
        Expr::all([self.column(row, ColumnId::KIND).one_of(kinds.collect()), self.name_passes(row, test)])
    }

    /// Separates the results that are rebuilt from those that are a value.
    pub fn by_kind(&self, branch: Branch) -> Vec<Branch> {
        let Part::Any { containers: true, others } = branch.node.part else { return vec![branch] };
        let is_container = self.row_passes(branch.node.element.row, &Test::containers());
        let only = |part, condition| {
            Branch { node: branch.node.element.part(part), ..branch.clone() }.only(condition)
        };
        let is_value = Expr::all([Expr::Boolean(others), is_container.clone().negated()]);
        only(Part::Itself, is_container)
            .into_iter()
            .chain(only(Part::Any { containers: false, others }, is_value))
            .collect()
    }
}

impl Part {
    fn any(test: &Test) -> Self {
        Self::Any {
            containers: test.document || test.elements,
            others: test.attributes || !test.leaves.is_empty(),
        }
    }
}
