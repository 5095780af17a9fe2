//! Random moves, each checked against its inverse.

use shredwise::annotate::{read_notes, write_notes};
use shredwise::mapping::moves::{Member, Move};
use shredwise::mapping::{Held, Layout, Mapping, PlaceId, Places, Storage};
use shredwise::sql::Dialect;

use crate::random::Random;

pub const KINDS: usize = 20;

/// Makes one move of this kind, if a few tries find one that applies, and checks that it can be undone.
pub fn make(
    random: &mut Random,
    kind: usize,
    places: &Places,
    mapping: &mut Mapping,
) -> Option<Result<Move, String>> {
    let (chosen, inverses, after) = (0..30).find_map(|_| {
        let (chosen, inverses) = propose(random, kind, places, mapping)?;
        let after = chosen.apply(places, mapping)?;
        Some((chosen, inverses, after))
    })?;
    let shape = |mapping: &Mapping| tables(&Layout::new(places, mapping, Dialect::Sqlite));
    let before = shape(&std::mem::replace(mapping, after));
    let is_undone = inverses
        .iter()
        .filter_map(|inverse| inverse.apply(places, mapping))
        .any(|back| shape(&back) == before);
    Some(if is_undone { Ok(chosen) } else { Err(format!("{chosen:?} is not undone by {inverses:?}")) })
}

pub fn check_notes(places: &Places, mapping: &Mapping, layout: &Layout) -> Result<(), String> {
    let notes = write_notes(places, mapping, layout);
    let (mut pinned, mut read) = (places.clone(), Mapping::hybrid(places));
    let warnings =
        read_notes(&notes, &|_| None, &mut pinned, &mut read).map_err(|error| format!("notes: {error}"))?;
    let (want, got) = (tables(layout), tables(&Layout::new(&pinned, &read, layout.dialect)));
    if warnings.is_empty() && want == got {
        return Ok(());
    }
    Err(format!("the notes give other tables: {warnings:?}\nwant {want:?}\ngot  {got:?}"))
}

pub fn tables(layout: &Layout) -> Vec<String> {
    let describe = |table: &shredwise::sql::ddl::Table| {
        let columns: Vec<String> =
            table.columns.iter().map(|c| format!("{} {:?}", c.name, c.column_type)).collect();
        format!("{}({}) for {}", table.name, columns.join(", "), table.about)
    };
    layout.definitions().iter().map(describe).collect()
}

/// A move, and the moves of which one is its inverse.
fn propose(
    random: &mut Random,
    kind: usize,
    places: &Places,
    mapping: &Mapping,
) -> Option<(Move, Vec<Move>)> {
    let all: Vec<PlaceId> = places.elements().collect();
    let (place, other) = (random.pick(&all), random.pick(&all));
    let is_kin = |kin: &PlaceId| places.kind(*kin) == places.kind(place);
    let kin: Vec<PlaceId> = all.iter().copied().filter(is_kin).collect();
    let group = if random.percent(25) { kin.clone() } else { vec![place] };
    let mates = |place| mapping.table_mates(places, place);
    let partings = |pair: [PlaceId; 2]| -> Vec<Move> {
        pair.into_iter()
            .flat_map(|one| [Move::TypeSplit(mates(one)), Move::UnionDistribution(mates(one))])
            .collect()
    };
    let attribute = random.below(places[place].attributes.len() + 1).checked_sub(1);
    let members = vec![Member { place, attribute }];
    let copies = mapping[place].copies;
    let pair = |there: Move, back: Move| (there, vec![back]);
    Some(match kind {
        0 => pair(Move::Outline(group.clone()), Move::Inline(group)),
        1 => pair(Move::Inline(group.clone()), Move::Outline(group)),
        2 if group.iter().any(|&member| mapping[member].copies > 0) => return None,
        2 => pair(
            Move::RepetitionSplit(group.clone(), 1 + random.below(3) as u8),
            Move::RepetitionMerge(group),
        ),
        3 => pair(Move::RepetitionMerge(vec![place]), Move::RepetitionSplit(vec![place], copies)),
        4 => pair(
            Move::TypeSplit(vec![place]),
            Move::TypeMerge(mates(place).into_iter().filter(is_kin).collect()),
        ),
        5 => {
            // Most kin share the place's table or have none, and the move would seldom apply to one drawn blindly.
            let (drawn, is_own) = (random.pick(&kin), |other: &PlaceId| !mates(place).contains(other));
            let applies =
                |other: &PlaceId| Move::TypeMerge(vec![place, *other]).apply(places, mapping).is_some();
            let both = [place, kin.iter().copied().filter(is_own).find(applies).unwrap_or(drawn)];
            (Move::TypeMerge(both.into()), partings(both))
        }
        6 => (Move::UnionFactorisation(vec![place, other]), partings([place, other])),
        7 => pair(Move::UnionDistribution(vec![place]), Move::UnionFactorisation(mates(place))),
        8 => pair(Move::OptionDistribution(place), Move::OptionFactorisation(place)),
        // Later moves may have left the division without effect.
        9 if mapping[mapping.owner(places, place)].distribute_by != Some(place)
            || mapping[place].storage != Storage::Inline =>
        {
            return None;
        }
        9 if mates(mapping.owner(places, place))
            .iter()
            .filter(|&&mate| mapping[mate].distribute_by.is_some())
            .count()
            > 1 =>
        {
            return None;
        }
        9 => pair(Move::OptionFactorisation(place), Move::OptionDistribution(place)),
        10 => pair(Move::Regroup(members.clone()), Move::Ungroup(members)),
        11 => pair(Move::Ungroup(members.clone()), Move::Regroup(members)),
        12 if places[place].parent == Some(Places::DOCUMENT) && random.percent(70) => return None,
        12 => pair(Move::Generalise(group.clone()), Move::Specialise(group)),
        13 => pair(Move::Specialise(group.clone()), Move::Generalise(group)),
        14 => {
            let derivation = crate::derived::derivation(random, places, place)?;
            let group: Vec<PlaceId> =
                group.into_iter().filter(|&member| !mapping[member].derived.contains(&derivation)).collect();
            pair(Move::Derive(group.clone(), derivation.clone()), Move::Compute(group, derivation))
        }
        16 | 18 => {
            let attributes = places[place].attributes.iter().map(|field| Held::Attribute(field.name.clone()));
            let derived = mapping[place].derived.iter().cloned().map(Held::Derived);
            let mut all: Vec<Held> = attributes.chain(derived).chain([Held::Text]).collect();
            let (held, one) = (all.swap_remove(random.below(all.len())), vec![place]);
            match kind {
                16 => pair(Move::IndexTrigrams(one.clone(), held.clone()), Move::DropTrigrams(one, held)),
                _ => pair(Move::Compress(one.clone(), held.clone()), Move::Expand(one, held)),
            }
        }
        17 => {
            let held =
                mapping[place].trigrams.first().filter(|held| !matches!(held, Held::Derived(_)))?.clone();
            pair(Move::DropTrigrams(vec![place], held.clone()), Move::IndexTrigrams(vec![place], held))
        }
        19 => {
            let held = mapping[place].compressed.first()?.clone();
            pair(Move::Expand(vec![place], held.clone()), Move::Compress(vec![place], held))
        }
        _ => {
            let derivation = mapping[place].derived.first()?.clone();
            pair(Move::Compute(vec![place], derivation.clone()), Move::Derive(vec![place], derivation))
        }
    })
}
