//! The moves that the sample's relational and DNA patterns suggest, for the parts that no query touches.
//!
//! ```text
//! relational:  city(xml_parent, value)  port(xml_parent, value)   ->   route_item(xml_parent, xml_path, value)
//! DNA:         party()  address(xml_parent, street, town)         ->   party(address_1_street, address_1_town)
//! ```

use std::collections::{BTreeMap, BTreeSet};

use super::families::Membership;
use crate::mapping::moves::Move;
use crate::mapping::{Mapping, PlaceId, Storage};
use crate::profile::Shape;
use crate::search::AdvisorInput;
use crate::search::propose::Usage;

/// With fewer elements than this, a pattern may be a coincidence.
const MIN_ELEMENTS: f64 = 20.0;

/// A place has a pattern if this share of its elements do. It is low because a list of one item shows no repetition.
const MIN_SHARE: f64 = 0.5;

pub struct Patterns<'a> {
    input: &'a AdvisorInput,
    membership: &'a Membership,
    touched: BTreeSet<PlaceId>,
}

impl<'a> Patterns<'a> {
    pub fn new(input: &'a AdvisorInput, membership: &'a Membership) -> Self {
        Self { input, membership, touched: Usage::new(input).touched(&input.places) }
    }

    /// The repeated children of a relational pattern form one list, so those with the same columns get one table.
    pub fn relational(&self, mapping: &Mapping) -> Vec<Vec<Move>> {
        let places = &self.input.places;
        let mut lists: BTreeMap<_, Vec<PlaceId>> = BTreeMap::new();
        for parent in self.places_with(Shape::Relational) {
            for child in
                self.untouched_tables(mapping, parent).filter(|&child| places[child].links.is_empty())
            {
                let fields = places[child].attributes.iter().chain(&places[child].text);
                let columns: Vec<_> = fields.map(|field| (&field.name, field.value_type)).collect();
                lists.entry((places.kind(parent), columns)).or_default().push(child);
            }
        }
        let unite = |list: Vec<PlaceId>| {
            let is_private =
                |&child: &PlaceId| mapping.table_mates(places, child).iter().all(|mate| list.contains(mate));
            vec![Move::UnionFactorisation(list.iter().copied().filter(is_private).collect())]
        };
        lists.into_values().map(unite).collect()
    }

    /// A DNA pattern is one record. A child that may repeat but never does in the sample is inlined into its row.
    pub fn dna(&self, mapping: &Mapping) -> Vec<Vec<Move>> {
        let places = &self.input.places;
        let is_single = |&child: &PlaceId| {
            mapping[child].copies == 0
                && places.link(child).is_some_and(|link| link.most() == 1 && link.total >= MIN_ELEMENTS)
        };
        let singles = self
            .places_with(Shape::Dna)
            .flat_map(|parent| self.untouched_tables(mapping, parent))
            .filter(is_single);
        let can_split =
            |&child: &PlaceId| Move::RepetitionSplit(vec![child], 1).apply(places, mapping).is_some();
        let inline = |child| vec![Move::RepetitionSplit(vec![child], 1), Move::Generalise(vec![child])];
        singles.filter(can_split).map(inline).collect()
    }

    fn places_with(&self, pattern: Shape) -> impl Iterator<Item = PlaceId> {
        self.input.places.elements().filter(move |&place| {
            let seen = self.membership.path(place).map(|path| &self.input.profile[path]);
            seen.is_some_and(|seen| {
                seen.count >= MIN_ELEMENTS && seen.shapes[pattern] as f64 >= MIN_SHARE * seen.count
            })
        })
    }

    fn untouched_tables(&self, mapping: &Mapping, parent: PlaceId) -> impl Iterator<Item = PlaceId> {
        let children = self.input.places.children(parent);
        children.filter(|&child| mapping[child].storage == Storage::Table && !self.touched.contains(&child))
    }
}
