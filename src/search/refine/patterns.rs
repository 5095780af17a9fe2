//! The moves that the sample's relational and DNA patterns suggest, for the parts that no query touches.
//!
//! ```text
//! relational:  city(xml_parent, value)  port(xml_parent, value)   ->   route_item(xml_parent, xml_path, value)
//! DNA:         party()  address(xml_parent, street, town)         ->   party(address_1_street, address_1_town)
//! ```
//!
//! The names are from Mlýnková's statistics of real XML. A *relational* pattern is an element whose children repeat and
//! are leaves, like rows. A *DNA* pattern is an element whose children each occur once, like the fields of a record.

use std::collections::{BTreeMap, BTreeSet};

use super::families::Membership;
use crate::mapping::moves::Move;
use crate::mapping::{Mapping, SchemaPathId, Storage};
use crate::profile::Shape;
use crate::search::AdvisorInput;
use crate::search::propose::Usage;

/// With fewer elements than this, a pattern may be a coincidence.
const MIN_ELEMENTS: f64 = 20.0;

/// A schema path has a pattern if this share of its elements do. It is low because a list of one item shows no
/// repetition.
const MIN_SHARE: f64 = 0.5;

pub struct Patterns<'a> {
    input: &'a AdvisorInput,
    membership: &'a Membership,
    touched: BTreeSet<SchemaPathId>,
}

impl<'a> Patterns<'a> {
    pub fn new(input: &'a AdvisorInput, membership: &'a Membership) -> Self {
        Self { input, membership, touched: Usage::new(input).touched(&input.paths) }
    }

    /// The repeated children of a relational pattern form one list, so those with the same columns get one table.
    pub fn relational(&self, mapping: &Mapping) -> Vec<Vec<Move>> {
        let paths = &self.input.paths;
        let mut lists: BTreeMap<_, Vec<SchemaPathId>> = BTreeMap::new();
        for parent in self.paths_with(Shape::Relational) {
            for child in self.untouched_tables(mapping, parent).filter(|&child| paths[child].links.is_empty())
            {
                let fields = paths[child].attributes.iter().chain(&paths[child].text);
                let columns: Vec<_> = fields.map(|field| (&field.name, field.value_type)).collect();
                lists.entry((paths.kind(parent), columns)).or_default().push(child);
            }
        }
        let unite = |list: Vec<SchemaPathId>| {
            let is_private = |&child: &SchemaPathId| {
                mapping.paths_in_table(paths, child).iter().all(|member| list.contains(member))
            };
            vec![Move::UnionFactorisation(list.iter().copied().filter(is_private).collect())]
        };
        lists.into_values().map(unite).collect()
    }

    /// A DNA pattern is one record. A child that may repeat but never does in the sample is inlined into its row.
    pub fn dna(&self, mapping: &Mapping) -> Vec<Vec<Move>> {
        let paths = &self.input.paths;
        let is_single = |&child: &SchemaPathId| {
            mapping[child].copies == 0
                && paths.link(child).is_some_and(|link| link.most() == 1 && link.total >= MIN_ELEMENTS)
        };
        let singles = self
            .paths_with(Shape::Dna)
            .flat_map(|parent| self.untouched_tables(mapping, parent))
            .filter(is_single);
        let can_split =
            |&child: &SchemaPathId| Move::RepetitionSplit(vec![child], 1).apply(paths, mapping).is_some();
        let inline = |child| vec![Move::RepetitionSplit(vec![child], 1), Move::Generalise(vec![child])];
        singles.filter(can_split).map(inline).collect()
    }

    fn paths_with(&self, pattern: Shape) -> impl Iterator<Item = SchemaPathId> {
        self.input.paths.elements().filter(move |&path| {
            let seen = self.membership.profile_path(path).map(|id| &self.input.profile[id]);
            seen.is_some_and(|seen| {
                seen.count >= MIN_ELEMENTS && seen.shapes[pattern] as f64 >= MIN_SHARE * seen.count
            })
        })
    }

    fn untouched_tables(
        &self,
        mapping: &Mapping,
        parent: SchemaPathId,
    ) -> impl Iterator<Item = SchemaPathId> {
        let children = self.input.paths.children(parent);
        children.filter(|&child| mapping[child].storage == Storage::Table && !self.touched.contains(&child))
    }
}
