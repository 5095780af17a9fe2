//! Basic schemas and merger schemas: trees in which each path of labels appears once.

use std::cmp::{Ordering, Reverse};
use std::fmt;

use crate::xml::Name;

/// The paths of one document, or of several such structures merged.
///
/// Nodes are in preorder and siblings in the order of their labels. So equal structures are equal values, and
/// two are compared or merged in one pass over both.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Structure {
    pub(super) nodes: Vec<Node>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    pub is_attribute: bool,
    pub name: Name,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node {
    /// A root has 0.
    pub level: u32,
    pub label: Label,
    /// The number of basic schemas that have this path.
    pub references: u32,
}

impl Structure {
    /// The number of paths.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The union of both structures, with their reference counts added.
    pub fn merge(&self, other: &Self) -> Self {
        let unite = |(ours, other): (Option<&Node>, Option<&Node>)| {
            let references =
                ours.iter().chain(&other).fold(0, |sum: u32, node| sum.saturating_add(node.references));
            Some(Node { references, ..ours.or(other)?.clone() })
        };
        Self { nodes: self.align(other).filter_map(unite).collect() }
    }

    /// Undoes a merge with `part`. `None` if `part` was never merged in.
    pub fn separate(&self, part: &Self) -> Option<Self> {
        let mut nodes = Vec::new();
        for (ours, other) in self.align(part) {
            let references = ours?.references.checked_sub(other.map_or(0, |node| node.references))?;
            nodes.extend(ours.filter(|_| references > 0).map(|node| Node { references, ..node.clone() }));
        }
        Some(Self { nodes }).filter(Self::is_well_formed)
    }

    /// The number of paths of `other` that this structure lacks.
    pub fn lacks(&self, other: &Self) -> usize {
        self.align(other).filter(|(ours, _)| ours.is_none()).count()
    }

    /// Whether it has every path of `other`.
    pub fn contains(&self, other: &Self) -> bool {
        self.align(other).all(|(ours, _)| ours.is_some())
    }

    /// The names of the elements, a root first.
    pub fn element_names(&self) -> impl Iterator<Item = &Name> {
        self.nodes.iter().filter(|node| !node.label.is_attribute).map(|node| &node.label.name)
    }

    /// Whether the nodes form a tree in preorder with sorted siblings, which all other methods assume.
    pub(super) fn is_well_formed(&self) -> bool {
        let mut open: Vec<&Label> = Vec::new();
        self.nodes.iter().all(|Node { level, label, references }| {
            let level = *level as usize;
            let has_parent = match level.checked_sub(1) {
                Some(above) => open.get(above).is_some_and(|parent| !parent.is_attribute),
                None => !label.is_attribute,
            };
            let is_in_order = open.get(level).is_none_or(|&sibling| sibling < label);
            open.truncate(level);
            open.push(label);
            has_parent && is_in_order && *references > 0
        })
    }

    /// Each path of either structure in preorder, with its node in each.
    fn align<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Option<&'a Node>, Option<&'a Node>)> {
        let (mut ours, mut other) = (self.nodes.iter().peekable(), other.nodes.iter().peekable());
        // The parents of both next nodes lie on the path that was returned last. So the deeper node comes first, and
        // two nodes at the same level are siblings.
        let key = |node: &'a Node| (Reverse(node.level), &node.label);
        std::iter::from_fn(move || {
            let order = match (ours.peek(), other.peek()) {
                (None, None) => return None,
                (Some(ours), Some(other)) => key(ours).cmp(&key(other)),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
            };
            Some((ours.next_if(|_| order.is_le()), other.next_if(|_| order.is_ge())))
        })
    }
}

/// The local name, with `@` for an attribute.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_attribute { "@" } else { "" }, self.name.local)
    }
}
