//! Statistics for each path of element names.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Family, Repeats, Sample, Shapes, Survey, Values};
use crate::schema::TypeId;
use crate::xml::Name;

#[derive(Debug, Clone)]
pub struct Profile {
    /// The first is the document node. A parent comes before its children.
    pub paths: Vec<PathProfile>,
    pub documents: u64,
    pub bytes: u64,
    pub sample: Sample,
    pub survey: Survey,
    /// The one with most documents first.
    pub families: Vec<Family>,
    /// No document was read: the figures are those of [`ASSUMPTIONS`](super::ASSUMPTIONS).
    pub assumed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PathId(pub u32);

/// The elements on one path, with those that recursion folds onto it.
#[derive(Debug, Clone, Default)]
pub struct PathProfile {
    pub name: Name,
    pub parent: Option<PathId>,
    pub count: f64,
    /// The number of documents that have the path.
    pub documents: u64,
    /// The namespace prefix of the first element.
    pub prefix: Arc<str>,
    pub shapes: Shapes,
    /// In the order that documents usually have.
    pub children: Vec<Link>,
    /// Whether some element has its children in another order, or does not keep those of one name together.
    pub is_unordered: bool,
    /// In the order that documents usually have.
    pub attributes: Vec<(Name, Values)>,
    /// The string values of the elements that have no child element, or that directly contain non-blank text.
    pub text: Values,
    /// Whether some element directly contains non-blank text.
    pub holds_text: bool,
    /// Whether no element holds text, and some have white space between their children.
    pub is_indented: bool,
    /// Comments, processing instructions, and text nodes that have siblings and are data.
    pub loose_nodes: f64,
    /// The approximate bytes of all its subtrees, without indentation.
    pub subtree_bytes: f64,
    /// The number of elements in all its subtrees. It is 0 in an assumed profile.
    pub subtree_elements: f64,
    pub widest_subtree: u64,
    /// Whether it has children or attributes that were left out because the profile was full.
    pub overflowed: bool,
    /// The first document that has the path.
    pub first_seen_in: Option<Arc<Path>>,
}

/// The children of one name.
#[derive(Debug, Clone)]
pub struct Link {
    /// The child's path. Where recursion is folded, it is an ancestor or the parent itself.
    pub path: PathId,
    pub repeats: Repeats,
}

impl Profile {
    pub const DOCUMENT: PathId = PathId(0);

    pub fn child(&self, parent: PathId, name: &Name) -> Option<&Link> {
        self[parent].children.iter().find(|link| self[link.path].name == *name)
    }

    /// The path itself, then its ancestors up to the root element.
    pub fn lineage(&self, path: PathId) -> impl Iterator<Item = PathId> {
        std::iter::successors(Some(path), |&path| self[path].parent).filter(|&path| path != Self::DOCUMENT)
    }

    /// The types whose elements have indented children and never text. `uses` pairs each path with its types.
    pub fn indented_types(&self, uses: impl Iterator<Item = (PathId, TypeId)> + Clone) -> FxHashSet<TypeId> {
        let types_with = |has: fn(&PathProfile) -> bool| -> FxHashSet<TypeId> {
            uses.clone().filter(|(path, _)| has(&self[*path])).map(|(_, type_id)| type_id).collect()
        };
        &types_with(|path| path.is_indented) - &types_with(|path| path.holds_text)
    }

    /// `/shop/order`, in local names.
    pub fn path_text(&self, path: PathId) -> String {
        let mut names: Vec<&str> = self.lineage(path).map(|path| &*self[path].name.local).collect();
        names.reverse();
        format!("/{}", names.join("/"))
    }
}

impl PathId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::ops::Index<PathId> for Profile {
    type Output = PathProfile;

    fn index(&self, id: PathId) -> &PathProfile {
        &self.paths[id.index()]
    }
}

impl PathProfile {
    pub fn attribute(&self, name: &Name) -> Option<&Values> {
        self.attributes.iter().find(|(known, _)| known == name).map(|(_, values)| values)
    }
}
