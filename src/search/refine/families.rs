//! Document families: which families of a mixed collection have each schema path, and the moves that give each family
//! separate tables.

use std::collections::{BTreeMap, BTreeSet};

use crate::mapping::moves::Move;
use crate::mapping::{Mapping, SchemaPathId, SchemaPaths, Storage};
use crate::profile::{PathId, Profile};
use crate::search::AdvisorInput;
use crate::xpath::{Expr, Function};

/// A part that only some families have is outlined if it has at least this many columns.
const WIDE_PART: usize = 4;

/// A set of families, by their positions in [`Profile::families`].
pub type FamilySet = BTreeSet<usize>;

/// For each schema path: the corresponding path of the profile, and the families that have it.
pub struct Membership {
    profile_paths: Vec<Option<PathId>>,
    families: Vec<FamilySet>,
}

impl Membership {
    /// A schema path that is absent from the sample belongs to the families of its parent.
    pub fn new(AdvisorInput { paths, profile, .. }: &AdvisorInput) -> Self {
        let mut by_path = vec![FamilySet::new(); profile.paths.len()];
        for (number, family) in profile.families.iter().enumerate() {
            family.paths.iter().for_each(|path| _ = by_path[path.index()].insert(number));
        }
        let (mut profile_paths, mut families) = (vec![Some(Profile::DOCUMENT)], vec![FamilySet::new()]);
        for path in paths.elements() {
            let parent = paths[path].parent.map_or(0, |parent| parent.0 as usize);
            let sampled = profile_paths[parent]
                .and_then(|above| profile.child(above, &paths[path].name))
                .map(|link| link.path);
            families.push(sampled.map_or(&families[parent], |id| &by_path[id.index()]).clone());
            profile_paths.push(sampled);
        }
        Self { profile_paths, families }
    }

    pub fn of_path(&self, path: SchemaPathId) -> &FamilySet {
        &self.families[path.0 as usize]
    }

    /// The families that can contain a query's results. If the results are not elements or attributes, the families
    /// that contain the schema paths that the query names.
    pub fn of_query(&self, paths: &SchemaPaths, query: &Expr) -> FamilySet {
        if let Expr::Call(Function::Count | Function::Sum, arguments) = query {
            return arguments.iter().flat_map(|nodes| self.of_query(paths, nodes)).collect();
        }
        let results = paths.select(query);
        let nodes = if results.is_empty() { paths.named(query, []) } else { results };
        nodes.iter().flat_map(|node| self.of_path(node.path)).copied().collect()
    }

    pub(in crate::search) fn profile_path(&self, path: SchemaPathId) -> Option<PathId> {
        self.profile_paths[path.0 as usize]
    }

    /// Moves that outline each wide inlined part that some of its row's families never have.
    pub(in crate::search) fn outlines(&self, paths: &SchemaPaths, mapping: &Mapping) -> Vec<Vec<Move>> {
        let is_family_part = |&path: &SchemaPathId| {
            let owner = mapping.owner(paths, path);
            let in_row =
                || paths.subtree(path).into_iter().filter(|&inner| mapping.owner(paths, inner) == owner);
            let columns = |inner: SchemaPathId| {
                paths[inner].attributes.len() + usize::from(paths[inner].text.is_some())
            };
            mapping[path].storage == Storage::Inline
                && paths[path].parent.is_some_and(|parent| self.of_path(parent) != self.of_path(path))
                && in_row().map(columns).sum::<usize>() >= WIDE_PART
        };
        paths.elements().filter(is_family_part).map(|path| vec![Move::Outline(vec![path])]).collect()
    }

    /// For each table that several families share, moves that split off the schema paths of every family but the first.
    pub(in crate::search) fn splits(&self, paths: &SchemaPaths, mapping: &Mapping) -> Vec<Vec<Move>> {
        let mut tables: BTreeMap<u32, BTreeMap<&FamilySet, Vec<SchemaPathId>>> = BTreeMap::new();
        for path in paths.elements().filter(|&path| !self.of_path(path).is_empty()) {
            if mapping[path].storage == Storage::Table && mapping.is_live(paths, path) {
                tables
                    .entry(mapping[path].table)
                    .or_default()
                    .entry(self.of_path(path))
                    .or_default()
                    .push(path);
            }
        }
        let split =
            |group: Vec<SchemaPathId>| [Move::TypeSplit(group.clone()), Move::UnionDistribution(group)];
        let shared = tables.into_values().filter(|groups| groups.len() > 1);
        shared.map(|groups| groups.into_values().skip(1).flat_map(split).collect()).collect()
    }
}
