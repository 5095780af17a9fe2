//! Interns fragments by their structure. Large schemas repeat a few structures many times, and each is described once.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::matchers::Description;
use super::traits::Traits;
use super::{Element, Tree};
use crate::schema::Occurs;

pub type ShapeId = usize;

/// An element, whether it had children before contraction, and for each remaining child its shape, whether it is
/// required and whether it repeats.
type Key = (Element, bool, Vec<(ShapeId, bool, bool)>);

#[derive(Default)]
pub struct Shapes {
    ids: FxHashMap<Key, ShapeId>,
    shapes: Vec<Shape>,
}

pub struct Shape {
    pub traits: Traits,
    /// The numbers of elements, levels and attributes. None of them can shrink on the way to the root.
    pub size: [u32; 3],
    children: Vec<ShapeId>,
    description: OnceCell<Description>,
}

impl Shapes {
    /// The shape of each node's fragment, without the nodes that are `contracted`.
    pub fn of(&mut self, tree: &Tree, contracted: impl Fn(usize) -> bool) -> Vec<ShapeId> {
        let mut ids = vec![0; tree.count()];
        for (number, node) in tree.nodes.iter().enumerate().rev() {
            let child = |&child: &usize| {
                let occurs = tree.nodes[child].occurs;
                (ids[child], occurs.is_required(), occurs.repeats())
            };
            let all = &tree.children[number];
            let mut children: Vec<_> = all.iter().filter(|&&child| !contracted(child)).map(child).collect();
            children.sort_unstable();
            ids[number] = self.id((node.element.clone(), !all.is_empty(), children));
        }
        ids
    }

    pub fn get(&self, id: ShapeId) -> &Shape {
        &self.shapes[id]
    }

    pub fn description(&self, id: ShapeId) -> &Description {
        self.shapes[id].description.get_or_init(|| {
            let below = |level: &Vec<ShapeId>| {
                let next: Vec<_> = level.iter().flat_map(|&id| &self.shapes[id].children).copied().collect();
                (!next.is_empty()).then_some(next)
            };
            let traits = |level: Vec<ShapeId>| level.into_iter().map(|id| &self.shapes[id].traits).collect();
            Description::new(&std::iter::successors(Some(vec![id]), below).map(traits).collect::<Vec<_>>())
        })
    }

    fn id(&mut self, key: Key) -> ShapeId {
        let shapes = &mut self.shapes;
        *self.ids.entry(key).or_insert_with_key(|(element, had_children, members)| {
            let children: Vec<ShapeId> = members.iter().map(|(id, ..)| *id).collect();
            let below: Vec<_> = (members.iter())
                .map(|&(id, required, repeats)| (Occurs::new(required, repeats), &shapes[id].traits))
                .collect();
            let traits = Traits::new(element.clone(), *had_children, &below);
            let sum = |part: usize| children.iter().map(|&child| shapes[child].size[part]).sum::<u32>();
            let size = [1 + sum(0), traits.most_depth, element.attributes + sum(2)];
            shapes.push(Shape { traits, size, children, description: OnceCell::new() });
            shapes.len() - 1
        })
    }
}
