//! The statistics of a schema, over the types that the documents' roots lead to.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::shapes::{Features, Recursion};
use crate::profile::output::FanIn;
use crate::profile::{Profile, Shapes, Spread};
use crate::schema::{Child, Schema, TypeId};

#[derive(Debug, Clone, Serialize)]
pub struct SchemaStatistics {
    pub types: usize,
    pub names: usize,
    /// The number of paths, or `None` if recursion makes it infinite. For a large schema it overflows an integer.
    pub paths: Option<f64>,
    /// In levels, where types that contain each other count as one.
    pub depth: u64,
    /// The number of types with each shape.
    pub shapes: Shapes,
    /// The names that a type allows as children, as trivial children, and requires.
    pub fan_out: Spread,
    pub simple_fan_out: Spread,
    pub minimum_fan_out: Spread,
    /// Types that set no limit to their number of children.
    pub unbounded_fan_out: usize,
    pub attribute_fan_out: Spread,
    pub fan_in: FanIn,
}

/// The statistics of a type and all its descendants.
#[derive(Clone, Copy, Default)]
struct Reach {
    depth: u64,
    paths: f64,
    is_recursive: bool,
    leads_to_recursion: bool,
}

impl SchemaStatistics {
    pub fn new(schema: &Schema, profile: &Profile) -> Self {
        let is_used = |root: &&Child| profile.child(Profile::DOCUMENT, &root.name).is_some();
        let roots: Vec<&Child> = schema[Schema::DOCUMENT].children.iter().filter(is_used).collect();
        let (graph, elements) = explore(schema, &roots);
        let (mut reach, mut shapes) = (FxHashMap::<TypeId, Reach>::default(), Shapes::default());
        // Inner types come first.
        for cycle in kosaraju_scc(&graph) {
            let children = cycle.iter().flat_map(|&member| &schema[member].children);
            let below: Vec<Reach> = children.filter_map(|child| reach.get(&child.type_id).copied()).collect();
            let is_recursive = cycle.len() > 1 || graph.contains_edge(cycle[0], cycle[0]);
            let is_entangled = below.iter().any(|inner| inner.leads_to_recursion);
            let of_cycle = Reach {
                depth: 1 + below.iter().map(|inner| inner.depth).max().unwrap_or(0),
                paths: 1.0 + below.iter().map(|inner| inner.paths).sum::<f64>(),
                is_recursive,
                leads_to_recursion: is_recursive || is_entangled,
            };
            reach.extend(cycle.iter().map(|&member| (member, of_cycle)));
            for &member in &cycle {
                shapes.add(features(schema, member, &reach, is_entangled || cycle.len() > 1).shapes());
            }
        }
        let types = || graph.nodes().map(|id| &schema[id]);
        let fan_out = |counts: &dyn Fn(&&Child) -> bool| {
            types().map(|element| element.children.iter().filter(counts).count() as u64).collect()
        };
        let reached = || roots.iter().map(|root| reach[&root.type_id]);
        let pairs = elements.iter().flat_map(|parent| {
            schema[parent.type_id].children.iter().map(|child| (&parent.name, &child.name))
        });
        Self {
            types: graph.node_count(),
            names: elements.iter().map(|element| &element.name).collect::<BTreeSet<_>>().len(),
            paths: reached().map(|root| (!root.leads_to_recursion).then_some(root.paths)).sum(),
            depth: reached().map(|root| root.depth).max().unwrap_or(0),
            shapes,
            fan_out: fan_out(&|_| true),
            simple_fan_out: fan_out(&|child| schema[child.type_id].is_leaf()),
            minimum_fan_out: fan_out(&|child| child.occurs.is_required()),
            unbounded_fan_out: types()
                .filter(|element| {
                    element.any_child.is_some() || element.children.iter().any(|child| child.occurs.repeats())
                })
                .count(),
            attribute_fan_out: types().map(|element| element.attributes.len() as u64).collect(),
            fan_in: FanIn::new(pairs),
        }
    }
}

/// The types that `roots` lead to, and each pair of a name and a type among them.
fn explore<'a>(schema: &'a Schema, roots: &[&'a Child]) -> (DiGraphMap<TypeId, ()>, Vec<&'a Child>) {
    let (mut graph, mut elements, mut met) = (DiGraphMap::new(), Vec::new(), FxHashSet::default());
    let mut pending = roots.to_vec();
    while let Some(element) = pending.pop() {
        if met.insert((&element.name, element.type_id)) {
            elements.push(element);
            graph.add_node(element.type_id);
            for child in &schema[element.type_id].children {
                graph.add_edge(element.type_id, child.type_id, ());
                pending.push(child);
            }
        }
    }
    (graph, elements)
}

/// A child that can repeat counts twice, and a wildcard as two that are not trivial.
fn features(schema: &Schema, id: TypeId, reach: &FxHashMap<TypeId, Reach>, is_entangled: bool) -> Features {
    let element = &schema[id];
    let count = |counts: &dyn Fn(&&Child) -> bool| {
        element.children.iter().filter(counts).map(|child| 1 + u64::from(child.occurs.repeats())).sum::<u64>()
    };
    Features {
        has_text: element.holds_text(),
        trivial_children: count(&|child| schema[child.type_id].is_leaf()),
        other_children: count(&|child| !schema[child.type_id].is_leaf())
            + 2 * u64::from(element.any_child.is_some()),
        child_names: element.children.len() as u64,
        has_repeated_child: element.children.iter().any(|child| child.occurs.repeats()),
        has_recursive_child: element.children.iter().any(|child| reach[&child.type_id].is_recursive),
        recursion: reach[&id].is_recursive.then(|| Recursion {
            is_bare: element.children.iter().all(|child| child.type_id == id),
            branches: count(&|child| child.type_id == id) > 1,
            is_entangled,
        }),
    }
}
