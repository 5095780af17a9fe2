//! The expanded schema graph: a shared element is copied for each parent, and recursion ends in a stub.

use crate::schema::{Constructs, Occurs, TypeId, ValueType};

/// A forest. A parent comes before its children, and the fragment of a node is the node with all below it.
#[derive(Debug, Clone, Default)]
pub struct Tree {
    pub(super) nodes: Vec<Node>,
    pub(super) children: Vec<Vec<usize>>,
}

#[derive(Debug, Clone)]
pub struct Node {
    pub parent: Option<usize>,
    pub occurs: Occurs,
    pub element: Element,
    /// Fragments of the same declared type count as equal, whichever parts of them are in use.
    pub declared: Option<TypeId>,
}

/// The properties of an element, without its children. It has no name, because only structure is compared.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Element {
    /// The type of its text, if it holds any.
    pub text: Option<ValueType>,
    pub attributes: u32,
    pub wildcards: u32,
    pub constructs: Constructs,
    /// If it is a stub for a recursive element, how many levels up that element is.
    pub recurs: Option<u32>,
}

impl Tree {
    /// Adds a node and returns its number. Its parent must already be in the tree.
    pub fn add(&mut self, node: Node) -> usize {
        let number = self.nodes.len();
        node.parent.iter().for_each(|&parent| self.children[parent].push(number));
        self.nodes.push(node);
        self.children.push(Vec::new());
        number
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// `node` and those above it, nearest first.
    pub(super) fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    /// Marks all descendants of the marked nodes.
    pub(super) fn mark_below(&self, marks: &mut [bool]) {
        for (number, node) in self.nodes.iter().enumerate() {
            marks[number] |= node.parent.is_some_and(|parent| marks[parent]);
        }
    }
}
