//! The axes that go by document order, and the choice among all axes.

use super::node::{Branch, Node};
use super::test::Test;
use super::translator::Translator;
use crate::sql::{Expr, Operator};
use crate::xpath::Axis;

impl Translator<'_> {
    /// The nodes on an axis of `node` that pass `test`, each once.
    pub fn axis(&self, node: &Node, axis: Axis, test: &Test) -> Vec<Branch> {
        if self.is_flat() {
            return self.flat_axis(node, axis, test);
        }
        let with_self = |rest: Vec<Branch>| self.itself(node, test).into_iter().chain(rest).collect();
        let element = node.as_element();
        let descendants = || element.map(|element| self.descendants(element, test)).unwrap_or_default();
        match axis {
            Axis::Itself => self.itself(node, test),
            Axis::Child => element.map(|element| self.children(element, test)).unwrap_or_default(),
            Axis::Attribute => element.map(|element| self.attributes(element, test)).unwrap_or_default(),
            Axis::Descendant => descendants(),
            Axis::DescendantOrSelf => with_self(descendants()),
            Axis::Parent => extend(self.parent(node), |parent| self.itself(parent, test)),
            Axis::Ancestor => self.ancestors(node, test),
            Axis::AncestorOrSelf => with_self(self.ancestors(node, test)),
            Axis::FollowingSibling => self.siblings(node, test, Operator::Greater),
            Axis::PrecedingSibling => self.siblings(node, test, Operator::Less),
            Axis::Following if node.is_attribute() => self.in_document(node, test, |other| {
                self.key(other, true).compare(Operator::Greater, self.key(node, true))
            }),
            Axis::Following => self
                .in_document(node, test, |other| self.id(other).compare(Operator::Greater, self.last(node))),
            Axis::Preceding => {
                self.in_document(node, test, |other| self.last(other).compare(Operator::Less, self.id(node)))
            }
        }
    }

    fn siblings(&self, node: &Node, test: &Test, side: Operator) -> Vec<Branch> {
        if node.is_attribute() {
            return Vec::new();
        }
        let all = extend(self.parent(node), |parent| self.children(&parent.element, test));
        only(all, |other| self.id(other).compare(side, self.id(node)))
    }

    fn in_document(&self, node: &Node, test: &Test, condition: impl Fn(&Node) -> Expr) -> Vec<Branch> {
        only(
            extend(vec![self.document(node.element.row)], |root| self.descendants(&root.element, test)),
            condition,
        )
    }
}

pub(super) fn is_reverse(axis: Axis) -> bool {
    matches!(axis, Axis::Ancestor | Axis::AncestorOrSelf | Axis::Preceding | Axis::PrecedingSibling)
}

/// Goes on from each branch by those that `next` finds from its node.
pub(super) fn extend(branches: Vec<Branch>, next: impl Fn(&Node) -> Vec<Branch>) -> Vec<Branch> {
    branches
        .iter()
        .flat_map(|branch| next(&branch.node).into_iter().map(|found| branch.then(found)))
        .collect()
}

pub(super) fn only(branches: Vec<Branch>, condition: impl Fn(&Node) -> Expr) -> Vec<Branch> {
    let check = |branch: Branch| {
        let condition = condition(&branch.node);
        branch.only(condition)
    };
    branches.into_iter().filter_map(check).collect()
}
