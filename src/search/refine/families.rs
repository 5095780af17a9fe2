//! Document families: which families of a mixed collection have each place, and the moves that give each family
//! separate tables.

use std::collections::{BTreeMap, BTreeSet};

use crate::mapping::moves::Move;
use crate::mapping::{Mapping, PlaceId, Places, Storage};
use crate::profile::{PathId, Profile};
use crate::search::AdvisorInput;
use crate::xpath::{Expr, Function};

/// A part that only some families have is outlined if it has at least this many columns.
const WIDE_PART: usize = 4;

/// A set of families, by their positions in [`Profile::families`].
pub type FamilySet = BTreeSet<usize>;

/// For each place: its path in the profile, and the families that have it.
pub struct Membership {
    paths: Vec<Option<PathId>>,
    families: Vec<FamilySet>,
}

impl Membership {
    /// A place that is absent from the sample belongs to the families of its parent.
    pub fn new(AdvisorInput { places, profile, .. }: &AdvisorInput) -> Self {
        let mut by_path = vec![FamilySet::new(); profile.paths.len()];
        for (number, family) in profile.families.iter().enumerate() {
            family.paths.iter().for_each(|path| _ = by_path[path.index()].insert(number));
        }
        let (mut paths, mut families) = (vec![Some(Profile::DOCUMENT)], vec![FamilySet::new()]);
        for place in places.elements() {
            let parent = places[place].parent.map_or(0, |parent| parent.0 as usize);
            let path = paths[parent]
                .and_then(|above| profile.child(above, &places[place].name))
                .map(|link| link.path);
            families.push(path.map_or(&families[parent], |path| &by_path[path.index()]).clone());
            paths.push(path);
        }
        Self { paths, families }
    }

    pub fn of_place(&self, place: PlaceId) -> &FamilySet {
        &self.families[place.0 as usize]
    }

    /// The families that can contain a query's results. If the results are not elements or attributes, the families
    /// that contain the places that the query names.
    pub fn of_query(&self, places: &Places, query: &Expr) -> FamilySet {
        if let Expr::Call(Function::Count | Function::Sum, arguments) = query {
            return arguments.iter().flat_map(|nodes| self.of_query(places, nodes)).collect();
        }
        let results = places.select(query);
        let spots = if results.is_empty() { places.named(query, []) } else { results };
        spots.iter().flat_map(|spot| self.of_place(spot.place)).copied().collect()
    }

    pub(in crate::search) fn path(&self, place: PlaceId) -> Option<PathId> {
        self.paths[place.0 as usize]
    }

    /// Moves that outline each wide inlined part that some of its row's families never have.
    pub(in crate::search) fn outlines(&self, places: &Places, mapping: &Mapping) -> Vec<Vec<Move>> {
        let is_family_part = |&place: &PlaceId| {
            let owner = mapping.owner(places, place);
            let in_row =
                || places.subtree(place).into_iter().filter(|&inner| mapping.owner(places, inner) == owner);
            let columns =
                |inner: PlaceId| places[inner].attributes.len() + usize::from(places[inner].text.is_some());
            mapping[place].storage == Storage::Inline
                && places[place].parent.is_some_and(|parent| self.of_place(parent) != self.of_place(place))
                && in_row().map(columns).sum::<usize>() >= WIDE_PART
        };
        places.elements().filter(is_family_part).map(|place| vec![Move::Outline(vec![place])]).collect()
    }

    /// For each table that several families share, moves that split off the places of every family but the first.
    pub(in crate::search) fn splits(&self, places: &Places, mapping: &Mapping) -> Vec<Vec<Move>> {
        let mut tables: BTreeMap<u32, BTreeMap<&FamilySet, Vec<PlaceId>>> = BTreeMap::new();
        for place in places.elements().filter(|&place| !self.of_place(place).is_empty()) {
            if mapping[place].storage == Storage::Table && mapping.is_live(places, place) {
                tables
                    .entry(mapping[place].table)
                    .or_default()
                    .entry(self.of_place(place))
                    .or_default()
                    .push(place);
            }
        }
        let split = |group: Vec<PlaceId>| [Move::TypeSplit(group.clone()), Move::UnionDistribution(group)];
        let shared = tables.into_values().filter(|groups| groups.len() > 1);
        shared.map(|groups| groups.into_values().skip(1).flat_map(split).collect()).collect()
    }
}
