//! Analyses of the schema graph: which types are recursive, outermost, or in mixed content.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::{Schema, TypeId};
use crate::xml::Name;

impl Schema {
    /// The types whose elements can have a descendant of the same type.
    pub fn recursive_types(&self) -> BTreeSet<TypeId> {
        let graph = self.graph();
        let cycles = kosaraju_scc(&graph).into_iter();
        cycles.filter(|cycle| cycle.len() > 1 || graph.contains_edge(cycle[0], cycle[0])).flatten().collect()
    }

    /// The types in the strongly connected components that have no incoming edge.
    pub fn outermost_types(&self) -> BTreeSet<TypeId> {
        let graph = self.graph();
        let parents = |&inner: &TypeId| graph.neighbors_directed(inner, petgraph::Incoming);
        let is_outermost =
            |cycle: &BTreeSet<TypeId>| cycle.iter().flat_map(parents).all(|outer| cycle.contains(&outer));
        kosaraju_scc(&graph).into_iter().map(BTreeSet::from_iter).filter(is_outermost).flatten().collect()
    }

    /// The types that are declared mixed, and those of the undeclared elements in their content.
    pub fn mixed_types(&self) -> BTreeSet<TypeId> {
        let all = (0..self.types.len() as u32).map(TypeId);
        let mut mixed: BTreeSet<TypeId> = all.filter(|&id| self[id].is_declared_mixed()).collect();
        let mut pending: Vec<TypeId> = mixed.iter().copied().collect();
        while let Some(id) = pending.pop() {
            let children = self[id].children.iter().map(|child| child.type_id);
            pending.extend(children.filter(|&child| self[child].inferred && mixed.insert(child)));
        }
        mixed
    }

    /// Whether the workload or a declaration makes white space data on some path where `other` drops it.
    pub fn keeps_more_whitespace_than(&self, other: &Self) -> bool {
        if self.keeps_whitespace || other.keeps_whitespace {
            return !other.keeps_whitespace;
        }
        let (mixed, mut visited) = (self.mixed_types(), BTreeSet::new());
        let mut pending = vec![(Self::DOCUMENT, Self::DOCUMENT)];
        while let Some((ours, theirs)) = pending.pop() {
            let drops = other[theirs].is_indented || !(other[theirs].holds_text() || other[theirs].is_leaf());
            if drops && mixed.contains(&ours) {
                return true;
            }
            let children = other[theirs].children.iter();
            let pairs =
                children.filter_map(|child| Some((self[ours].child(&child.name)?.type_id, child.type_id)));
            pending.extend(pairs.filter(|&pair| visited.insert(pair)));
        }
        false
    }

    /// Keeps the outermost roots, those with children first, and the roots that `also` picks. A DTD names no
    /// root, and if any element could be one, every `//` would have to look in one more table.
    pub fn narrow_roots(&mut self, also: impl Fn(&Name) -> bool) {
        let outermost = self.outermost_types();
        let mut roots = std::mem::take(&mut self[Self::DOCUMENT].children);
        let likeliest = roots.first().map(|root| root.type_id);
        roots.retain(|root| {
            Some(root.type_id) == likeliest || outermost.contains(&root.type_id) || also(&root.name)
        });
        roots.sort_by_key(|root| (!also(&root.name), self[root.type_id].is_leaf()));
        self[Self::DOCUMENT].children = roots;
    }

    /// The parent-child edges, without the document type.
    fn graph(&self) -> DiGraphMap<TypeId, ()> {
        let mut graph = DiGraphMap::new();
        for (parent, element) in (0..).map(TypeId).zip(&self.types).skip(1) {
            graph.add_node(parent);
            element.children.iter().for_each(|child| _ = graph.add_edge(parent, child.type_id, ()));
        }
        graph
    }
}
