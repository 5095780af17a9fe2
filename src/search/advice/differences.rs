//! Describes how one mapping differs from another, as the moves that lead from one to the other.

use std::collections::BTreeMap;

use crate::mapping::moves::Move;
use crate::mapping::{Derivation, Held, Mapping, PlaceId, Places, Spot, Storage};
use crate::wording::some_of;

/// A sentence names this many places, and counts the rest.
const PLACES_SHOWN: usize = 5;

/// One sentence for each difference, without its full stop. Empty if the mappings give the same tables.
pub fn differences(places: &Places, from: &Mapping, to: &Mapping) -> Vec<String> {
    let live: Vec<PlaceId> = places.elements().filter(|&place| to.is_live(places, place)).collect();
    let matching =
        |test: &dyn Fn(PlaceId) -> bool| live.iter().copied().filter(|&place| test(place)).collect();
    let stored = |storage| matching(&|place| to[place].storage == storage && from[place].storage != storage);
    let mut moves = vec![
        Move::Inline(stored(Storage::Inline)),
        Move::Outline(stored(Storage::Table)),
        Move::Generalise(stored(Storage::Nodes)),
    ];
    let mut splits: BTreeMap<u8, Vec<PlaceId>> = BTreeMap::new();
    let mut derived: BTreeMap<(bool, &Derivation), Vec<PlaceId>> = BTreeMap::new();
    let (mut aside, mut back) = (Vec::new(), Vec::new());
    for &place in &live {
        let (old, new) = (&from[place], &to[place]);
        if old.copies != new.copies {
            splits.entry(new.copies).or_default().push(place);
        }
        for derivation in old.derived.symmetric_difference(&new.derived) {
            derived.entry((new.derived.contains(derivation), derivation)).or_default().push(place);
        }
        for (list, before, after) in [(&mut aside, old, new), (&mut back, new, old)] {
            list.extend((after.aside && !before.aside).then_some(Spot::element(place)));
            let attributes = after.attributes_aside.difference(&before.attributes_aside);
            list.extend(attributes.map(|&index| Spot { place, attribute: Some(index) }));
        }
        if old.distribute_by != new.distribute_by {
            moves.extend(old.distribute_by.map(Move::OptionFactorisation));
            moves.extend(new.distribute_by.map(Move::OptionDistribution));
        }
    }
    moves.extend(splits.into_iter().map(|(copies, group)| match copies {
        0 => Move::RepetitionMerge(group),
        _ => Move::RepetitionSplit(group, copies),
    }));
    moves.extend(merges_and_splits(&live, from, to));
    moves.extend([Move::Regroup(aside), Move::Ungroup(back)]);
    moves.extend(derived.into_iter().map(|((is_added, derivation), group)| match is_added {
        true => Move::Derive(group, derivation.clone()),
        false => Move::Compute(group, derivation.clone()),
    }));
    moves.extend(physical_changes(&live, from, to));
    moves.retain(|change| !change.places().is_empty());
    moves.extend(to.views.difference(&from.views).cloned().map(Move::Materialise));
    moves.extend(from.views.difference(&to.views).cloned().map(Move::Recompute));
    let sentences = moves.iter().map(|change| change.describe(places));
    let mut strategies: BTreeMap<String, Vec<PlaceId>> = BTreeMap::new();
    for &place in live.iter().filter(|&&place| from[place].scheme != to[place].scheme) {
        let how = match to[place].scheme {
            _ if to[place].packed => "as XML text alone".into(),
            Some(scheme) => format!("by {scheme}"),
            None => "in typed columns".into(),
        };
        strategies.entry(how).or_default().push(place);
    }
    let stores = strategies.into_iter().map(|(how, group)| format!("Store {} {how}", paths(places, &group)));
    sentences.chain(stores).collect()
}

/// The moves that add or remove trigram indexes and compression.
fn physical_changes(live: &[PlaceId], from: &Mapping, to: &Mapping) -> Vec<Move> {
    const MOVES: [fn(Vec<PlaceId>, Held) -> Move; 4] =
        [Move::IndexTrigrams, Move::DropTrigrams, Move::Compress, Move::Expand];
    let mut groups: BTreeMap<(usize, &Held), Vec<PlaceId>> = BTreeMap::new();
    for &place in live {
        let (old, new) = (&from[place], &to[place]);
        let sets = [
            (&new.trigrams, &old.trigrams),
            (&old.trigrams, &new.trigrams),
            (&new.compressed, &old.compressed),
            (&old.compressed, &new.compressed),
        ];
        for (kind, (with, without)) in sets.into_iter().enumerate() {
            with.difference(without).for_each(|held| groups.entry((kind, held)).or_default().push(place));
        }
    }
    groups.into_iter().map(|((kind, held), group)| MOVES[kind](group, held.clone())).collect()
}

/// A type merge for each table of `to` that unites several of `from`, and a type split for each that was split off.
fn merges_and_splits(live: &[PlaceId], from: &Mapping, to: &Mapping) -> Vec<Move> {
    let mut tables: BTreeMap<u32, Vec<PlaceId>> = BTreeMap::new();
    for &place in live.iter().filter(|&&place| to[place].storage == Storage::Table) {
        tables.entry(to[place].table).or_default().push(place);
    }
    let mut seen = Vec::new();
    let change = |group: Vec<PlaceId>| {
        let old = from[group[0]].table;
        if group.iter().any(|&place| from[place].table != old) {
            seen.extend(group.iter().map(|&place| from[place].table));
            return Some(Move::TypeMerge(group));
        }
        let is_later = seen.contains(&old);
        seen.push(old);
        is_later.then_some(Move::TypeSplit(group))
    };
    tables.into_values().filter_map(change).collect()
}

fn paths(places: &Places, group: &[PlaceId]) -> String {
    some_of(&group.iter().map(|&place| &*places[place].path).collect::<Vec<_>>(), PLACES_SHOWN)
}
