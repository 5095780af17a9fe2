//! Nodes and node sets, as pieces of a SQL query.

use std::rc::Rc;
use std::sync::Arc;

use crate::mapping::{ColumnId, RelationId, SlotId};
use crate::sql::{Alias, Expr, Select, Source};
use crate::xml::Name;

/// A row that is in scope.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Row {
    pub alias: Alias,
    pub relation: RelationId,
    /// Which of the relation's tables.
    pub table: usize,
}

/// An element, or the document, in a row.
#[derive(Debug, Clone)]
pub(super) struct Element {
    pub row: Row,
    /// The slots that it may have, sorted. They have one column binding, and the row is known to be of their heads.
    pub slots: Rc<[SlotId]>,
    /// Its parent, if the way here led through it.
    pub above: Option<Rc<Element>>,
    /// The condition that the row has it, if that says nothing else and so follows from any child.
    pub presence: Option<Expr>,
}

#[derive(Debug, Clone)]
pub(super) struct Node {
    /// The node itself, or else its parent.
    pub element: Element,
    pub part: Part,
    /// Its local name, if the step to it has named one.
    pub local_name: Option<Arc<str>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Part {
    Itself,
    Attribute(Name, ColumnId),
    /// A text node of an element that has a text column: this outer-joined row of nodes, or else the column.
    Text(Row),
    /// An attribute in the table of nodes.
    LooseAttribute(Row),
    /// A text node, comment or instruction in the table of nodes.
    Loose(Row),
    /// The row itself, in the table of every node. It may be an element or a document, or of the other kinds.
    Any {
        containers: bool,
        others: bool,
    },
}

/// For each combination of rows of `from` that passes `filter`, one node.
#[derive(Debug, Clone)]
pub(super) struct Branch {
    pub from: Vec<Source>,
    pub filter: Vec<Expr>,
    pub node: Node,
    /// It yields nothing from a row that lacks its context element.
    pub implies_context: bool,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Set {
    /// Slots all of whose elements are in the set, sorted. No SQL is made for them until it is needed.
    pub whole: Vec<SlotId>,
    pub branches: Vec<Branch>,
    /// A node may be yielded more than once.
    pub repeats: bool,
    /// There is at most one node.
    pub single: bool,
    /// It refers to no row of an enclosing query.
    pub standalone: bool,
}

/// What an expression is evaluated against.
#[derive(Debug, Clone)]
pub(super) struct Focus {
    /// `None` at the top of a query, which is about every document.
    pub node: Option<Node>,
    pub position: Expr,
    pub size: Expr,
}

impl Element {
    pub fn new(row: Row, slots: impl Into<Rc<[SlotId]>>) -> Self {
        Self { row, slots: slots.into(), above: None, presence: None }
    }

    pub fn under(mut self, parent: &Self) -> Self {
        self.above = Some(Rc::new(parent.clone()));
        self
    }

    pub fn part(&self, part: Part) -> Node {
        Node { element: self.clone(), part, local_name: None }
    }
}

impl From<Element> for Node {
    fn from(element: Element) -> Self {
        Self { element, part: Part::Itself, local_name: None }
    }
}

impl Node {
    pub fn as_element(&self) -> Option<&Element> {
        (self.part == Part::Itself).then_some(&self.element)
    }

    pub fn is_attribute(&self) -> bool {
        matches!(self.part, Part::Attribute(..) | Part::LooseAttribute(_))
    }
}

impl Branch {
    pub fn at(node: impl Into<Node>) -> Self {
        Self { from: Vec::new(), filter: Vec::new(), node: node.into(), implies_context: false }
    }

    pub fn reading(source: Source, node: impl Into<Node>) -> Self {
        Self { from: vec![source], ..Self::at(node) }
    }

    pub fn implying_context(self) -> Self {
        Self { implies_context: true, ..self }
    }

    /// `None` if the condition never holds.
    pub fn only(mut self, condition: Expr) -> Option<Self> {
        for part in condition.conjuncts() {
            if part.is_false() {
                return None;
            } else if !self.filter.contains(&part) {
                self.filter.push(part);
            }
        }
        Some(self)
    }

    /// Goes on from this branch's node by a branch that starts there.
    pub fn then(&self, next: Self) -> Self {
        let needless = self.node.element.presence.as_ref().filter(|_| next.implies_context);
        let mut filter: Vec<Expr> =
            self.filter.iter().filter(|part| Some(*part) != needless).cloned().collect();
        let added: Vec<Expr> = next.filter.into_iter().filter(|part| !filter.contains(part)).collect();
        filter.extend(added);
        let from = self.from.iter().cloned().chain(next.from).collect();
        Self { from, filter, node: next.node, implies_context: self.implies_context }
    }

    pub fn select(&self, columns: impl IntoIterator<Item = Expr>) -> Select {
        Select::of(columns, self.from.clone(), self.filter.clone())
    }
}

impl Set {
    pub fn of(node: Node) -> Self {
        Self { branches: vec![Branch::at(node)], single: true, ..Self::default() }
    }

    /// Notes the name that all its nodes have, if they have one.
    pub fn named(mut self, name: Option<Name>) -> Self {
        let local = name.map(|name| name.local);
        self.branches.iter_mut().for_each(|branch| branch.node.local_name = local.clone());
        self
    }

    pub fn everywhere(slots: Vec<SlotId>) -> Self {
        Self { whole: slots, standalone: true, ..Self::default() }
    }
}

impl Focus {
    pub const TOP: Self = Self { node: None, position: Expr::Integer(1), size: Expr::Integer(1) };

    /// A node that is alone in its context.
    pub fn on(node: &Node) -> Self {
        Self { node: Some(node.clone()), ..Self::TOP }
    }
}

/// Groups `items` by a key, in the order in which the keys first come.
pub(super) fn group_by<T, K: PartialEq>(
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

pub(super) fn sorted(slots: impl IntoIterator<Item = SlotId>) -> Vec<SlotId> {
    let mut slots: Vec<SlotId> = slots.into_iter().collect();
    slots.sort_unstable();
    slots.dedup();
    slots
}
