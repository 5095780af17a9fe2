//! The moves that the sample's patterns suggest, for the parts that no query touches.
//!
//! ```text
//! party()  address(xml_parent, street, town)   ->   party(address_street, address_town)
//! ```
//!
//! In Mlýnková's statistics of real XML, a *DNA* pattern is an element whose children each occur once, like the fields
//! of a record.

use std::collections::BTreeSet;

use super::families::Membership;
use crate::mapping::moves::Move;
use crate::mapping::{Mapping, SchemaPathId, Storage};
use crate::profile::Shape;
use crate::search::AdvisorInput;
use crate::search::propose::{Usage, singles};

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

    /// A DNA pattern is one record. A child that may repeat but never does in the sample is inlined into its row.
    /// So is an element that is single-valued wherever it occurs.
    pub fn dna(&self, mapping: &Mapping) -> Vec<Vec<Move>> {
        let paths = &self.input.paths;
        let is_single = |&child: &SchemaPathId| {
            mapping[child].copies == 0
                && paths.link(child).is_some_and(|link| link.most() == 1 && link.total >= MIN_ELEMENTS)
        };
        let fields = self
            .paths_with(Shape::Dna)
            .flat_map(|parent| self.untouched_tables(mapping, parent))
            .filter(is_single);
        let can_split =
            |&child: &SchemaPathId| Move::RepetitionSplit(vec![child], 1).apply(paths, mapping).is_some();
        let inline = |child| vec![Move::RepetitionSplit(vec![child], 1), Move::Generalise(vec![child])];
        let is_open = |path: &SchemaPathId| {
            !self.touched.contains(path)
                && mapping[*path].storage == Storage::Table
                && mapping[*path].copies == 0
        };
        let mut everywhere = singles(paths);
        everywhere.retain(|single| single.paths.iter().all(is_open));
        let fields = fields.filter(|field| !everywhere.iter().any(|single| single.paths.contains(field)));
        fields
            .filter(can_split)
            .map(inline)
            .chain(everywhere.iter().map(|single| single.moves(false)))
            .collect()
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
