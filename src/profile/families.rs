//! Families: documents that have one root, and mostly the same element names below it.
//!
//! Names are compared and not paths, because recursive markup gives each document paths of its own.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::PathId;
use crate::xml::Name;

/// A document belongs to a family that already has this share of its names.
const SHARED_NAMES: f64 = 0.5;

/// The most families with one root. Beyond that, element names are evidently data, and a document joins the nearest
/// family.
const MAX_PER_ROOT: usize = 32;

/// When the distinct structures have this many paths together, they are reduced to their families.
const PATH_BUDGET: usize = 1 << 16;

#[derive(Debug, Clone)]
pub struct Family {
    /// All the paths of its documents, sorted. The first is the root.
    pub paths: Vec<PathId>,
    pub documents: u64,
    pub bytes: u64,
    pub example: Arc<Path>,
}

/// The root's name and all element names of one structure of document.
pub type Vocabulary<'a> = (&'a Name, FxHashSet<&'a Name>);

/// Groups the structures into families, and returns their indexes. The structures with most names start the families.
pub fn group_into_families(structures: &[Vocabulary<'_>]) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..structures.len()).collect();
    order.sort_by_key(|&at| std::cmp::Reverse(structures[at].1.len()));
    let mut families: Vec<(FxHashSet<&Name>, Vec<usize>)> = Vec::new();
    let mut by_root: FxHashMap<&Name, Vec<usize>> = FxHashMap::default();
    for at in order {
        let (root, names) = &structures[at];
        let same_root = by_root.entry(root).or_default();
        let shared =
            same_root.iter().map(|&family| (names.intersection(&families[family].0).count(), family));
        match shared.max_by_key(|&(shared, family)| (shared, std::cmp::Reverse(family))) {
            Some((shared, family))
                if shared as f64 >= SHARED_NAMES * names.len() as f64 || same_root.len() == MAX_PER_ROOT =>
            {
                families[family].0.extend(names);
                families[family].1.push(at);
            }
            _ => {
                same_root.push(families.len());
                families.push((names.clone(), vec![at]));
            }
        }
    }
    families.into_iter().map(|(_, members)| members).collect()
}

/// The documents so far by their sets of paths, in bounded space.
#[derive(Default)]
pub(super) struct Structures {
    /// The key is the family's `paths`. That field stays empty while the family is in the map.
    by_paths: BTreeMap<Vec<PathId>, Family>,
    paths_since_reduction: usize,
}

impl Family {
    pub fn root(&self) -> PathId {
        self.paths[0]
    }
}

impl Structures {
    /// The paths of `family` may be in any order.
    pub fn add<'a>(&mut self, mut family: Family, name: impl Fn(PathId) -> &'a Name) {
        family.paths.sort_unstable();
        if !family.paths.is_empty() {
            self.insert(family);
        }
        if self.paths_since_reduction > PATH_BUDGET {
            std::mem::take(self).into_families(name).into_iter().for_each(|family| self.insert(family));
            self.paths_since_reduction = 0;
        }
    }

    pub fn into_each(self) -> impl Iterator<Item = Family> {
        self.by_paths.into_iter().map(|(paths, family)| Family { paths, ..family })
    }

    /// The families, the one with most documents first.
    pub fn into_families<'a>(self, name: impl Fn(PathId) -> &'a Name) -> Vec<Family> {
        let structures: Vec<Family> = self.into_each().collect();
        let vocabulary =
            |family: &Family| (name(family.root()), family.paths.iter().map(|&path| name(path)).collect());
        let unite = |members: Vec<usize>| {
            let members = || members.iter().map(|&member| &structures[member]);
            let mut paths: Vec<PathId> = members().flat_map(|member| &member.paths).copied().collect();
            paths.sort_unstable();
            paths.dedup();
            Some(Family {
                paths,
                documents: members().map(|member| member.documents).sum(),
                bytes: members().map(|member| member.bytes).sum(),
                example: members().next()?.example.clone(),
            })
        };
        let groups = group_into_families(&structures.iter().map(vocabulary).collect::<Vec<_>>());
        let mut families: Vec<Family> = groups.into_iter().filter_map(unite).collect();
        families.sort_by_key(|family| (std::cmp::Reverse(family.documents), family.root()));
        families
    }

    fn insert(&mut self, mut family: Family) {
        let paths = std::mem::take(&mut family.paths);
        if let Some(known) = self.by_paths.get_mut(&paths) {
            known.documents += family.documents;
            known.bytes += family.bytes;
        } else {
            self.paths_since_reduction += paths.len();
            self.by_paths.insert(paths, family);
        }
    }
}
