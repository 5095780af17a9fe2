//! The tree of paths during collection. It adds paths, folds recursion and merges batches.

use super::siblings::Siblings;
use crate::profile::families::Structures;
use crate::profile::{Family, Link, PathId, PathProfile, Repeats, Values};
use crate::schema::{ElementType, Schema, TypeId};
use crate::xml::Name;

/// The most paths in a profile, counting a folded link as one. Documents with more use names as data.
pub const MAX_PATHS: usize = 20_000;

/// The most attribute names in a profile, over all paths.
pub const MAX_ATTRIBUTES: usize = 20_000;

pub(super) struct Tree<'a> {
    pub nodes: Vec<Node>,
    structures: Structures,
    schema: &'a Schema,
    links: usize,
    attributes: usize,
}

#[derive(Default)]
pub(super) struct Node {
    /// Its children and attributes stay empty until the tree is finished.
    pub profile: PathProfile,
    pub children: Siblings<Edge>,
    pub attributes: Siblings<Values>,
    /// Text nodes that have siblings. They are data if the element turns out to hold text.
    pub texts_with_siblings: u64,
    /// Those of them that are data in any case.
    pub preserved_texts: u64,
    /// The collector's number for the last document that had the path.
    pub last_document: u64,
    type_id: Option<TypeId>,
}

pub(super) struct Edge {
    pub link: Link,
    /// The index of the collector's counter for these children, in the innermost open parent that has one.
    pub tally: Option<usize>,
}

impl<'a> Tree<'a> {
    pub fn new(schema: &'a Schema) -> Self {
        let document = Node { type_id: Some(Schema::DOCUMENT), ..Node::default() };
        Self { nodes: vec![document], structures: Structures::default(), schema, links: 0, attributes: 0 }
    }

    /// The index of `name` among the children of `parent`, or `None` if the tree is full.
    pub fn child(&mut self, parent: PathId, name: &Name) -> Option<usize> {
        let node = &mut self.nodes[parent.index()];
        if let Some(index) = node.children.find(name) {
            return Some(index);
        }
        if self.links == MAX_PATHS {
            node.profile.overflowed = true;
            return None;
        }
        self.links += 1;
        let type_id = node.type_id.and_then(|parent| self.schema.child_type(parent, name));
        let path = self.fold(parent, name, type_id).unwrap_or_else(|| {
            let profile = PathProfile { name: name.clone(), parent: Some(parent), ..PathProfile::default() };
            self.nodes.push(Node { profile, type_id, ..Node::default() });
            PathId(self.nodes.len() as u32 - 1)
        });
        let edge = Edge { link: Link { path, repeats: Repeats::default() }, tally: None };
        Some(self.nodes[parent.index()].children.push(name, edge))
    }

    /// The index of `name` among the attributes of `path`, or `None` if the tree is full.
    pub fn attribute(&mut self, path: PathId, name: &Name) -> Option<usize> {
        let node = &mut self.nodes[path.index()];
        if let Some(index) = node.attributes.find(name) {
            return Some(index);
        }
        if self.attributes == MAX_ATTRIBUTES {
            node.profile.overflowed = true;
            return None;
        }
        self.attributes += 1;
        Some(node.attributes.push(name, Values::default()))
    }

    /// Whether the schema or the workload says that white space is data on `path`. An undeclared element in mixed
    /// content is part of that.
    pub fn keeps_whitespace(&self, path: PathId, is_in_mixed_content: bool) -> bool {
        let declared =
            self.nodes[path.index()].type_id.map(|id| &self.schema[id]).filter(|found| !found.inferred);
        self.schema.keeps_whitespace || declared.map_or(is_in_mixed_content, ElementType::is_declared_mixed)
    }

    pub fn edge(&mut self, parent: PathId, index: usize) -> &mut Edge {
        &mut self.nodes[parent.index()].children.entries[index].1
    }

    /// Counts documents that have these paths.
    pub fn add_structure(&mut self, structure: Family) {
        self.structures.add(structure, |path| &self.nodes[path.index()].profile.name);
    }

    /// Adds the counts of later documents. Folding depends on the path alone, so both trees fold alike.
    pub fn merge(&mut self, other: Tree<'_>) {
        let mut counterparts = vec![None; other.nodes.len()];
        counterparts[0] = Some(PathId(0));
        for (at, theirs) in other.nodes.into_iter().enumerate() {
            let Some(path) = counterparts[at] else { continue };
            let mut children = Vec::new();
            for (name, edge) in &theirs.children.entries {
                children.push(self.child(path, name).inspect(|&index| {
                    let link = &mut self.edge(path, index).link;
                    link.repeats.merge(&edge.link.repeats);
                    counterparts[edge.link.path.index()] = Some(link.path);
                }));
            }
            let mut attributes = Vec::new();
            for (name, values) in &theirs.attributes.entries {
                attributes.push(self.attribute(path, name).inspect(|&index| {
                    self.nodes[path.index()].attributes.entries[index].1.merge(values);
                }));
            }
            let ours = &mut self.nodes[path.index()];
            ours.children.merge_order(&theirs.children, &children);
            ours.attributes.merge_order(&theirs.attributes, &attributes);
            ours.texts_with_siblings += theirs.texts_with_siblings;
            ours.preserved_texts += theirs.preserved_texts;
            add_up(&mut ours.profile, theirs.profile);
        }
        for structure in other.structures.into_each() {
            let paths = structure.paths.iter().filter_map(|path| counterparts[path.index()]).collect();
            self.add_structure(Family { paths, ..structure });
        }
    }

    pub fn finish(self) -> (Vec<PathProfile>, Vec<Family>) {
        let families = self.structures.into_families(|path| &self.nodes[path.index()].profile.name);
        let finish = |node: Node| {
            let mut profile = node.profile;
            profile.is_indented = !profile.holds_text && node.texts_with_siblings > 0;
            let texts = if profile.holds_text { node.texts_with_siblings } else { node.preserved_texts };
            profile.loose_nodes += texts as f64;
            profile.is_unordered |= !node.children.have_one_order();
            let edges = node.children.into_usual_order(|edge| edge.link.repeats.parents_with_at_least(1));
            let links = edges.into_iter().map(|(_, edge)| edge.link);
            profile.children =
                links.map(|link| Link { repeats: link.repeats.out_of(profile.count), ..link }).collect();
            profile.attributes = node.attributes.into_usual_order(Values::count);
            profile
        };
        (self.nodes.into_iter().map(finish).collect(), families)
    }

    /// The ancestor onto which a recursive element is folded: the nearest with its name and type, if there are at least
    /// two.
    fn fold(&self, parent: PathId, name: &Name, type_id: Option<TypeId>) -> Option<PathId> {
        let node = |path: &PathId| &self.nodes[path.index()];
        let mut alike = std::iter::successors(Some(parent), |path| node(path).profile.parent)
            .filter(|path| node(path).type_id == type_id && node(path).profile.name == *name);
        alike.next().filter(|_| alike.next().is_some())
    }
}

fn add_up(ours: &mut PathProfile, theirs: PathProfile) {
    if ours.count == 0.0 {
        ours.prefix = theirs.prefix;
    }
    ours.count += theirs.count;
    ours.documents += theirs.documents;
    ours.shapes.merge(&theirs.shapes);
    ours.is_unordered |= theirs.is_unordered;
    ours.text.merge(&theirs.text);
    ours.holds_text |= theirs.holds_text;
    ours.loose_nodes += theirs.loose_nodes;
    ours.subtree_bytes += theirs.subtree_bytes;
    ours.subtree_elements += theirs.subtree_elements;
    ours.widest_subtree = ours.widest_subtree.max(theirs.widest_subtree);
    ours.overflowed |= theirs.overflowed;
    ours.first_seen_in = ours.first_seen_in.take().or(theirs.first_seen_in);
}
