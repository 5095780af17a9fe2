//! The moves that the sample's relational and DNA patterns suggest, for the parts that no query touches.
//!
//! ```text
//! relational:  city(xml_parent, value)  port(xml_parent, value)   ->   route_item(xml_parent, xml_path, value)
//! DNA:         party()  address(xml_parent, street, town)         ->   party(address_1_street, address_1_town)
//! ```

use std::collections::{BTreeMap, BTreeSet};

use super::Study;
use super::families::Membership;
use super::usage::Usage;
use crate::mapping::moves::Move;
use crate::mapping::{Mapping, PlaceId, Storage};
use crate::profile::Shape;

/// With fewer elements than this, a pattern may be chance.
const EVIDENCE: f64 = 20.0;

/// A place shows a pattern if this share of its elements do. A short list has no repeat to show.
const MOSTLY: f64 = 0.5;

pub(super) struct Patterns<'a> {
    study: &'a Study,
    membership: &'a Membership,
    touched: BTreeSet<PlaceId>,
}

impl<'a> Patterns<'a> {
    pub fn new(study: &'a Study, membership: &'a Membership) -> Self {
        Self { study, membership, touched: Usage::new(study).touched(&study.places) }
    }

    /// The repeated children of a relational pattern are one list, and get one table if they have the same columns.
    pub fn relational(&self, mapping: &Mapping) -> Vec<Vec<Move>> {
        let places = &self.study.places;
        let mut lists: BTreeMap<_, Vec<PlaceId>> = BTreeMap::new();
        for parent in self.showing(Shape::Relational) {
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

    /// A DNA pattern is one record, so what the schema lets repeat in it and the sample never does lies in its row.
    pub fn dna(&self, mapping: &Mapping) -> Vec<Vec<Move>> {
        let places = &self.study.places;
        let is_single = |&child: &PlaceId| {
            mapping[child].copies == 0
                && places.link(child).is_some_and(|link| link.most() == 1 && link.total >= EVIDENCE)
        };
        let singles = self
            .showing(Shape::Dna)
            .flat_map(|parent| self.untouched_tables(mapping, parent))
            .filter(is_single);
        let can_split =
            |&child: &PlaceId| Move::RepetitionSplit(vec![child], 1).apply(places, mapping).is_some();
        let inline = |child| vec![Move::RepetitionSplit(vec![child], 1), Move::Generalise(vec![child])];
        singles.filter(can_split).map(inline).collect()
    }

    fn showing(&self, pattern: Shape) -> impl Iterator<Item = PlaceId> {
        self.study.places.elements().filter(move |&place| {
            let seen = self.membership.path(place).map(|path| &self.study.profile[path]);
            seen.is_some_and(|seen| {
                seen.count >= EVIDENCE && seen.shapes[pattern] as f64 >= MOSTLY * seen.count
            })
        })
    }

    fn untouched_tables(&self, mapping: &Mapping, parent: PlaceId) -> impl Iterator<Item = PlaceId> {
        let children = self.study.places.children(parent);
        children.filter(|&child| mapping[child].storage == Storage::Table && !self.touched.contains(&child))
    }
}
