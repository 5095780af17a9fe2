//! A node set as a plan under construction: a union of branches, each a few joins that yield one node a row.

use std::rc::Rc;

use super::{Node, StepTest};
use crate::mapping::{Role, SlotId};
use crate::plan::{Expr, JoinGraph, Joined, Plan};
use crate::xml::Name;

#[derive(Clone, Default)]
pub struct NodeSet<'a> {
    /// Slots all of whose elements are in the set, sorted. Path elimination works on these, so they become branches
    /// only when something needs their rows.
    pub scans: Vec<SlotId>,
    pub branches: Vec<Branch<'a>>,
    /// A node may be yielded more than once.
    pub has_duplicates: bool,
    /// There is at most one node.
    pub is_singleton: bool,
    /// It refers to no row of an enclosing query.
    pub is_uncorrelated: bool,
}

#[derive(Clone)]
pub struct Branch<'a> {
    pub rows: JoinGraph,
    pub node: Node<'a>,
    /// It yields nothing from a row that lacks its context element, so that element's presence need not be tested.
    pub implies_context: bool,
}

impl<'a> NodeSet<'a> {
    pub fn of(node: Node<'a>) -> Self {
        Self { is_singleton: true, ..Self::from(vec![Branch::at(node)]) }
    }

    /// Every element of these slots, in all documents.
    pub fn all_of(slots: Vec<SlotId>) -> Self {
        Self { scans: slots, is_uncorrelated: true, ..Self::default() }
    }

    /// Notes the name that all its nodes have, if they have one.
    pub fn named(mut self, name: Option<Name>) -> Self {
        let local = name.map(|name| name.local);
        self.branches.iter_mut().for_each(|branch| branch.node.local_name = local.clone());
        self
    }
}

impl<'a> From<Vec<Branch<'a>>> for NodeSet<'a> {
    fn from(branches: Vec<Branch<'a>>) -> Self {
        Self { branches, ..Self::default() }
    }
}

impl<'a> Branch<'a> {
    /// A node of a row that is in scope already.
    pub fn at(node: impl Into<Node<'a>>) -> Self {
        Self { rows: JoinGraph::default(), node: node.into(), implies_context: false }
    }

    pub fn joining(source: Joined, node: impl Into<Node<'a>>) -> Self {
        Self { rows: JoinGraph::of([source], Expr::TRUE), ..Self::at(node) }
    }

    pub fn implying_context(self) -> Self {
        Self { implies_context: true, ..self }
    }

    pub fn has_joins(&self) -> bool {
        !self.rows.sources.is_empty()
    }

    /// Adds a condition. Gives `None` if that never holds.
    pub fn only(mut self, condition: Expr) -> Option<Self> {
        for part in condition.conjuncts() {
            if part.is_false() {
                return None;
            } else if !self.rows.conditions.contains(&part) {
                self.rows.conditions.push(part);
            }
        }
        Some(self)
    }

    /// Notes that `equality` may stand for `range`, which is one of its conditions.
    pub fn with_equi_join(mut self, range: Expr, equality: Expr) -> Self {
        self.rows.equi_joins.push(Rc::new((range, equality)));
        self
    }

    /// Completes the test of an element whose slot may pass. In general storage the name is a column.
    pub fn passing(self, test: &StepTest) -> Option<Self> {
        let (row, slot) = (self.node.element.row, self.node.element.slots[0]);
        if row.layout[slot].role == Role::General { self.only(row.name_passes(test)) } else { Some(self) }
    }

    /// Drops the condition that the node exists, for a use in which a NULL value has the same effect.
    pub fn without_presence_test(self) -> Self {
        match self.node.value_column() {
            Some((row, column)) => self.without(&row.has_value(column)),
            None => self,
        }
    }

    pub fn without(mut self, condition: &Expr) -> Self {
        self.rows.conditions.retain(|known| known != condition);
        self
    }

    /// Continues with a branch that starts from this one's node.
    pub fn then(&self, next: Self) -> Self {
        let redundant = self.node.element.presence.as_ref().filter(|_| next.implies_context);
        let mut rows = self.rows.clone();
        rows.conditions.retain(|condition| Some(condition) != redundant);
        rows.join(next.rows);
        Self { rows, node: next.node, implies_context: self.implies_context }
    }

    pub fn plan(&self) -> Plan {
        self.rows.clone().into_plan()
    }

    pub fn project(&self, columns: impl IntoIterator<Item = Expr>) -> Plan {
        self.plan().project(columns)
    }
}

/// Continues each branch with those that `next` finds from its node.
pub fn extend<'a>(branches: Vec<Branch<'a>>, next: impl Fn(&Node<'a>) -> Vec<Branch<'a>>) -> Vec<Branch<'a>> {
    branches
        .iter()
        .flat_map(|branch| next(&branch.node).into_iter().map(|found| branch.then(found)))
        .collect()
}

/// Adds a condition on its node to each branch, and drops those for which it never holds.
pub fn only<'a>(branches: Vec<Branch<'a>>, condition: impl Fn(&Node<'a>) -> Expr) -> Vec<Branch<'a>> {
    let check = |branch: Branch<'a>| {
        let condition = condition(&branch.node);
        branch.only(condition)
    };
    branches.into_iter().filter_map(check).collect()
}

/// Groups `items` by a key, in the order in which the keys first come.
pub fn group_by<T, K: PartialEq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    for item in items {
        let key = key(&item);
        match groups.iter_mut().rev().find(|(known, _)| *known == key) {
            Some((_, members)) => members.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups
}

/// Sorted, each once.
pub fn sorted(slots: impl IntoIterator<Item = SlotId>) -> Vec<SlotId> {
    let mut slots: Vec<SlotId> = slots.into_iter().collect();
    slots.sort_unstable();
    slots.dedup();
    slots
}
