//! The choice among the axes, and those that need no more than a comparison of keys.

use super::Navigator;
use crate::mapping::NodeKind;
use crate::plan::Expr;
use crate::sql::Operator;
use crate::translate::nodes::{Branch, Node, NodeKey, Part, StepTest, extend, only};
use crate::xpath::Axis;

impl<'a> Navigator<'a> {
    /// The nodes on an axis of `node` that pass `test`, each once.
    pub fn axis(self, node: &Node<'a>, axis: Axis, test: &StepTest) -> Vec<Branch<'a>> {
        if self.is_flat() {
            return self.flat_axis(node, axis, test);
        }
        let with_self = |rest: Vec<Branch<'a>>| self_axis(node, test).into_iter().chain(rest).collect();
        let element = node.as_element();
        let descendants = || element.map(|element| self.descendants(element, test)).unwrap_or_default();
        match axis {
            Axis::Itself => self_axis(node, test),
            Axis::Child => element.map(|element| self.children(element, test)).unwrap_or_default(),
            Axis::Attribute => element.map(|element| self.attributes(element, test)).unwrap_or_default(),
            Axis::Descendant => descendants(),
            Axis::DescendantOrSelf => with_self(descendants()),
            Axis::Parent => extend(self.parent(node), |parent| self_axis(parent, test)),
            Axis::Ancestor => self.ancestors(node, test),
            Axis::AncestorOrSelf => with_self(self.ancestors(node, test)),
            Axis::FollowingSibling => self.siblings(node, test, Operator::Greater),
            Axis::PrecedingSibling => self.siblings(node, test, Operator::Less),
            Axis::Following if node.is_attribute() => only(self.in_same_document(node, test), |other| {
                NodeKey::IdAndRank.of(other).compare(Operator::Greater, NodeKey::IdAndRank.of(node))
            }),
            Axis::Following => only(self.in_same_document(node, test), |other| {
                other.id().compare(Operator::Greater, node.last())
            }),
            Axis::Preceding => only(self.in_same_document(node, test), |other| {
                other.last().compare(Operator::Less, node.id())
            }),
        }
    }

    fn siblings(self, node: &Node<'a>, test: &StepTest, side: Operator) -> Vec<Branch<'a>> {
        if node.is_attribute() {
            return Vec::new();
        }
        let all = extend(self.parent(node), |parent| self.children(&parent.element, test));
        only(all, |other| other.id().compare(side, node.id()))
    }

    fn in_same_document(self, node: &Node<'a>, test: &StepTest) -> Vec<Branch<'a>> {
        extend(vec![self.document(node.element.row)], |root| self.descendants(&root.element, test))
    }
}

pub(super) fn self_axis<'a>(node: &Node<'a>, test: &StepTest) -> Vec<Branch<'a>> {
    let element = &node.element;
    let condition = match &node.part {
        Part::Element => {
            let slots = element.slots.iter().copied().filter(|&slot| test.may_pass(element.row.layout, slot));
            return element
                .narrowed(slots.collect())
                .and_then(|branch| branch.passing(test))
                .into_iter()
                .collect();
        }
        Part::Attribute(name, _) => Expr::Boolean(test.attributes && test.admits(name)),
        Part::AttributeRow(row) => Expr::all([Expr::Boolean(test.attributes), row.name_passes(test)]),
        Part::FlatRow { .. } => element.row.passes(test),
        Part::Text(_) => Expr::Boolean(test.leaves.contains(&NodeKind::Text)),
        Part::LeafRow(row) => Expr::all([row.kind_in(&test.leaves), row.name_passes(test)]),
    };
    Branch::at(node.clone()).only(condition).into_iter().collect()
}

/// Whether positions on the axis count against document order.
pub fn is_reverse(axis: Axis) -> bool {
    matches!(axis, Axis::Ancestor | Axis::AncestorOrSelf | Axis::Preceding | Axis::PrecedingSibling)
}
