//! Every single move that applies to a mapping, for the searches that do not prune by the workload.
//!
//! As in the papers, a move applies to a node of the schema, that is, to all the places of one kind of element.

use std::collections::{BTreeMap, BTreeSet};

use super::heuristics::{MAX_XML_COPY_BYTES, Proposal, max_copies};
use super::usage::Usage;
use crate::mapping::moves::Move;
use crate::mapping::{Derivation, Mapping, PlaceId, Places, Spot, Storage};

/// One proposal for each move that `allows` accepts. Some may turn out not to apply.
pub fn single_moves(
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
        // Places whose storage the user has pinned are grouped separately, or they would block moves on the rest of
        // their kind.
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
    for (number, members) in tables.iter().enumerate() {
        for &place in members.iter().filter(|_| members.len() > 1) {
            let namesakes = members.iter().copied().filter(|&other| places.kind(other) == places.kind(place));
            moves.extend([Move::TypeSplit(vec![place]), Move::UnionDistribution(namesakes.collect())]);
        }
        let are_near = |other: &&Vec<PlaceId>| {
            members.iter().any(|&a| other.iter().any(|&b| can_share_table(places, a, b)))
        };
        for both in tables[..number].iter().filter(are_near).map(|other| [&other[..], members].concat()) {
            moves.extend([Move::TypeMerge(both.clone()), Move::UnionFactorisation(both)]);
        }
    }
    for (context, derivation) in derivable(places, usage) {
        let context: Vec<PlaceId> = context.into_iter().filter(is_free).collect();
        moves.extend([Move::Derive(context.clone(), derivation.clone()), Move::Compute(context, derivation)]);
    }
    moves.into_iter().filter(allows).map(|change| Proposal(vec![change])).collect()
}

/// Whether the schema lets two places share a table: they are of one type, or alternatives under one parent.
pub fn can_share_table(places: &Places, a: PlaceId, b: PlaceId) -> bool {
    places.kind(a) == places.kind(b) || places[a].parent == places[b].parent
}

/// The values that the workload computes and the elements that it fetches whole, each with its context places.
pub fn derivable(places: &Places, usage: &Usage) -> Vec<(Vec<PlaceId>, Derivation)> {
    let fits = |results: &&Vec<PlaceId>| {
        results
            .iter()
            .map(|&result| places[result].bytes - MAX_XML_COPY_BYTES * places[result].count)
            .sum::<f64>()
            <= 0.0
    };
    let texts = usage.fetched.iter().filter(fits).map(|results| (results.clone(), Derivation::Xml));
    usage.computed.iter().flatten().cloned().chain(texts).collect()
}

fn of_kind(places: &Places, mapping: &Mapping, kind: &[PlaceId], moves: &mut Vec<Move>) {
    let matching = |test: &dyn Fn(PlaceId) -> bool| -> Vec<PlaceId> {
        kind.iter().copied().filter(|&place| test(place)).collect()
    };
    let stored = |storage| matching(&|place| mapping[place].storage == storage);
    moves.extend([
        Move::Inline(stored(Storage::Table)),
        Move::Outline(stored(Storage::Inline)),
        Move::Generalise(stored(Storage::Table)),
        Move::Specialise(stored(Storage::Nodes)),
        Move::RepetitionMerge(kind.to_vec()),
    ]);
    moves.extend((1..=max_copies(places, kind)).map(|copies| Move::RepetitionSplit(kind.to_vec(), copies)));
    let inlined = matching(&|place| mapping[place].storage == Storage::Inline || mapping[place].copies > 0);
    let mut members: BTreeMap<_, Vec<Spot>> =
        BTreeMap::from([(None, inlined.into_iter().map(Spot::element).collect())]);
    for place in matching(&|place| mapping[place].has_slot()) {
        for (index, field) in places[place].attributes.iter().enumerate() {
            members.entry(Some(&field.name)).or_default().push(Spot { place, attribute: Some(index) });
        }
    }
    moves
        .extend(members.into_values().flat_map(|group| [Move::Regroup(group.clone()), Move::Ungroup(group)]));
}
