//! What the cycles of the schema graph tell: which types are recursive, and which are outermost.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::{Schema, TypeId};
use crate::xml::Name;

impl Schema {
    /// The types whose elements can contain one of their own.
    pub fn recursive_types(&self) -> BTreeSet<TypeId> {
        let graph = self.graph();
        let cycles = kosaraju_scc(&graph).into_iter();
        cycles.filter(|cycle| cycle.len() > 1 || graph.contains_edge(cycle[0], cycle[0])).flatten().collect()
    }

    /// The types that nothing contains but what they contain themselves.
    pub fn outermost_types(&self) -> BTreeSet<TypeId> {
        let graph = self.graph();
        let parents = |&inner: &TypeId| graph.neighbors_directed(inner, petgraph::Incoming);
        let is_outermost =
            |cycle: &BTreeSet<TypeId>| cycle.iter().flat_map(parents).all(|outer| cycle.contains(&outer));
        kosaraju_scc(&graph).into_iter().map(BTreeSet::from_iter).filter(is_outermost).flatten().collect()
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

    /// Without the document.
    fn graph(&self) -> DiGraphMap<TypeId, ()> {
        let mut graph = DiGraphMap::new();
        for (parent, element) in (0..).map(TypeId).zip(&self.types).skip(1) {
            graph.add_node(parent);
            element.children.iter().for_each(|child| _ = graph.add_edge(parent, child.type_id, ()));
        }
        graph
    }
}
