//! Every move that applies to a mapping, whatever the workload.
//!
//! As in the papers, a move is about a node of the schema: all the places of one kind of element.

use std::collections::{BTreeMap, BTreeSet};

use crate::mapping::moves::Move;
use crate::mapping::{Derivation, Mapping, PlaceId, Places, Spot, Storage};
use crate::search::heuristics::{LARGEST_COPY, Proposal, most_copies};
use crate::search::usage::Usage;

/// The proposals of one move that `allows`. Some may turn out not to apply.
pub(super) fn neighbours(
    places: &Places,
    usage: &Usage,
    mapping: &Mapping,
    allows: fn(&Move) -> bool,
) -> BTreeSet<Proposal> {
    let is_free = |place: &PlaceId| !places[*place].pins.all && mapping.is_live(places, *place);
    let mut kinds: BTreeMap<_, Vec<PlaceId>> = BTreeMap::new();
    let mut tables: BTreeMap<u32, Vec<PlaceId>> = BTreeMap::new();
    let mut moves = Vec::new();
    for place in places.elements().filter(is_free) {
        // A place that the user has placed would keep a move from the others of its kind.
        let key = (places.kind(place), places[place].occurs.repeats(), places[place].pins.storage);
        kinds.entry((key, places.needs_rows(place))).or_default().push(place);
        match mapping[place].storage {
            Storage::Table => tables.entry(mapping[place].table).or_default().push(place),
            Storage::Inline => {
                moves.extend([Move::OptionDistribution(place), Move::OptionFactorisation(place)])
            }
            Storage::Nodes => {}
        }
    }
    kinds.values().for_each(|kind| of_kind(places, mapping, kind, &mut moves));
    let tables: Vec<Vec<PlaceId>> = tables.into_values().collect();
    for (number, own) in tables.iter().enumerate() {
        for &place in own.iter().filter(|_| own.len() > 1) {
            let namesakes = own.iter().copied().filter(|&other| places.kind(other) == places.kind(place));
            moves.extend([Move::TypeSplit(vec![place]), Move::UnionDistribution(namesakes.collect())]);
        }
        let are_near =
            |other: &&Vec<PlaceId>| own.iter().any(|&a| other.iter().any(|&b| are_kin(places, a, b)));
        for both in tables[..number].iter().filter(are_near).map(|other| [&other[..], own].concat()) {
            moves.extend([Move::TypeMerge(both.clone()), Move::UnionFactorisation(both)]);
        }
    }
    for (context, derivation) in derivable(places, usage) {
        let context: Vec<PlaceId> = context.into_iter().filter(is_free).collect();
        moves.extend([Move::Derive(context.clone(), derivation.clone()), Move::Compute(context, derivation)]);
    }
    moves.into_iter().filter(allows).map(|own| Proposal(vec![own])).collect()
}

/// Whether the schema lets two places share a table: they are of one type, or alternatives under one parent.
pub(super) fn are_kin(places: &Places, a: PlaceId, b: PlaceId) -> bool {
    places.kind(a) == places.kind(b) || places[a].parent == places[b].parent
}

/// What the workload computes or fetches whole, with the places at which it does.
pub(super) fn derivable(places: &Places, usage: &Usage) -> Vec<(Vec<PlaceId>, Derivation)> {
    let fits = |results: &&Vec<PlaceId>| {
        results.iter().map(|&result| places[result].bytes - LARGEST_COPY * places[result].count).sum::<f64>()
            <= 0.0
    };
    let texts = usage.fetched.iter().filter(fits).map(|results| (results.clone(), Derivation::Xml));
    usage.computed.iter().flatten().cloned().chain(texts).collect()
}

fn of_kind(places: &Places, mapping: &Mapping, kind: &[PlaceId], moves: &mut Vec<Move>) {
    let those = |test: &dyn Fn(PlaceId) -> bool| -> Vec<PlaceId> {
        kind.iter().copied().filter(|&place| test(place)).collect()
    };
    let stored = |storage| those(&|place| mapping[place].storage == storage);
    moves.extend([
        Move::Inline(stored(Storage::Table)),
        Move::Outline(stored(Storage::Inline)),
        Move::Generalise(stored(Storage::Table)),
        Move::Specialise(stored(Storage::Nodes)),
        Move::RepetitionMerge(kind.to_vec()),
    ]);
    moves.extend((1..=most_copies(places, kind)).map(|copies| Move::RepetitionSplit(kind.to_vec(), copies)));
    let inlined = those(&|place| mapping[place].storage == Storage::Inline || mapping[place].copies > 0);
    let mut members: BTreeMap<_, Vec<Spot>> =
        BTreeMap::from([(None, inlined.into_iter().map(Spot::element).collect())]);
    for place in those(&|place| mapping[place].has_slot()) {
        for (index, field) in places[place].attributes.iter().enumerate() {
            members.entry(Some(&field.name)).or_default().push(Spot { place, attribute: Some(index) });
        }
    }
    moves
        .extend(members.into_values().flat_map(|group| [Move::Regroup(group.clone()), Move::Ungroup(group)]));
}
