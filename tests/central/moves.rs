//! Random moves, each checked against its inverse.

use shredwise::annotate::{read_notes, write_notes};
use shredwise::engine::Engine;
use shredwise::mapping::moves::{Member, Move};
use shredwise::mapping::{ColumnContent, Layout, Mapping, SchemaPathId, SchemaPaths, Storage};

use crate::random::Random;

pub const KINDS: usize = 20;

/// Makes one move of this kind, if a few tries find one that applies, and checks that it can be undone.
pub fn make(
    random: &mut Random,
    kind: usize,
    paths: &SchemaPaths,
    mapping: &mut Mapping,
) -> Option<Result<Move, String>> {
    let (chosen, inverses, after) = (0..30).find_map(|_| {
        let (chosen, inverses) = propose(random, kind, paths, mapping)?;
        let after = chosen.apply(paths, mapping)?;
        Some((chosen, inverses, after))
    })?;
    let shape = |mapping: &Mapping| tables(&Layout::new(paths, mapping, Engine::Sqlite));
    let before = shape(&std::mem::replace(mapping, after));
    let is_undone = inverses
        .iter()
        .filter_map(|inverse| inverse.apply(paths, mapping))
        .any(|back| shape(&back) == before);
    Some(if is_undone { Ok(chosen) } else { Err(format!("{chosen:?} is not undone by {inverses:?}")) })
}

pub fn check_notes(paths: &SchemaPaths, mapping: &Mapping, layout: &Layout) -> Result<(), String> {
    let notes = write_notes(paths, mapping, layout);
    let (mut pinned, mut read) = (paths.clone(), Mapping::hybrid(paths));
    let warnings =
        read_notes(&notes, &|_| None, &mut pinned, &mut read).map_err(|error| format!("notes: {error}"))?;
    let (want, got) = (tables(layout), tables(&Layout::new(&pinned, &read, layout.engine)));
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
    paths: &SchemaPaths,
    mapping: &Mapping,
) -> Option<(Move, Vec<Move>)> {
    let all: Vec<SchemaPathId> = paths.elements().collect();
    let (path, other) = (random.pick(&all), random.pick(&all));
    let is_kin = |kin: &SchemaPathId| paths.kind(*kin) == paths.kind(path);
    let kin: Vec<SchemaPathId> = all.iter().copied().filter(is_kin).collect();
    let group = if random.percent(25) { kin.clone() } else { vec![path] };
    let sharers = |path| mapping.paths_in_table(paths, path);
    let partings = |pair: [SchemaPathId; 2]| -> Vec<Move> {
        pair.into_iter()
            .flat_map(|one| [Move::TypeSplit(sharers(one)), Move::UnionDistribution(sharers(one))])
            .collect()
    };
    let attribute = random.below(paths[path].attributes.len() + 1).checked_sub(1);
    let members = vec![Member { path, attribute }];
    let copies = mapping[path].copies;
    let pair = |there: Move, back: Move| (there, vec![back]);
    Some(match kind {
        0 => pair(Move::Outline(group.clone()), Move::Inline(group)),
        1 => pair(Move::Inline(group.clone()), Move::Outline(group)),
        2 if group.iter().any(|&member| mapping[member].copies > 0) => return None,
        2 => pair(
            Move::RepetitionSplit(group.clone(), 1 + random.below(3) as u8),
            Move::RepetitionMerge(group),
        ),
        3 => pair(Move::RepetitionMerge(vec![path]), Move::RepetitionSplit(vec![path], copies)),
        4 => pair(
            Move::TypeSplit(vec![path]),
            Move::TypeMerge(sharers(path).into_iter().filter(is_kin).collect()),
        ),
        5 => {
            // Most kin share the schema path's table or have none, and the move would seldom apply to one drawn
            // blindly.
            let (drawn, is_own) = (random.pick(&kin), |other: &SchemaPathId| !sharers(path).contains(other));
            let applies =
                |other: &SchemaPathId| Move::TypeMerge(vec![path, *other]).apply(paths, mapping).is_some();
            let both = [path, kin.iter().copied().filter(is_own).find(applies).unwrap_or(drawn)];
            (Move::TypeMerge(both.into()), partings(both))
        }
        6 => (Move::UnionFactorisation(vec![path, other]), partings([path, other])),
        7 => pair(Move::UnionDistribution(vec![path]), Move::UnionFactorisation(sharers(path))),
        8 => pair(Move::OptionDistribution(path), Move::OptionFactorisation(path)),
        // Later moves may have left the division without effect.
        9 if mapping[mapping.owner(paths, path)].distribute_by != Some(path)
            || mapping[path].storage != Storage::Inline =>
        {
            return None;
        }
        9 if sharers(mapping.owner(paths, path))
            .iter()
            .filter(|&&member| mapping[member].distribute_by.is_some())
            .count()
            > 1 =>
        {
            return None;
        }
        9 => pair(Move::OptionFactorisation(path), Move::OptionDistribution(path)),
        10 => pair(Move::VerticalPartition(members.clone()), Move::VerticalMerge(members)),
        11 => pair(Move::VerticalMerge(members.clone()), Move::VerticalPartition(members)),
        12 if paths[path].parent == Some(SchemaPaths::DOCUMENT) && random.percent(70) => return None,
        12 => pair(Move::Generalise(group.clone()), Move::Specialise(group)),
        13 => pair(Move::Specialise(group.clone()), Move::Generalise(group)),
        14 => {
            let derivation = crate::derived::derivation(random, paths, path)?;
            let group: Vec<SchemaPathId> =
                group.into_iter().filter(|&member| !mapping[member].derived.contains(&derivation)).collect();
            pair(Move::Derive(group.clone(), derivation.clone()), Move::Compute(group, derivation))
        }
        16 | 18 => {
            let attributes =
                paths[path].attributes.iter().map(|field| ColumnContent::Attribute(field.name.clone()));
            let derived = mapping[path].derived.iter().cloned().map(ColumnContent::Derived);
            let mut all: Vec<ColumnContent> =
                attributes.chain(derived).chain([ColumnContent::Text]).collect();
            let (content, one) = (all.swap_remove(random.below(all.len())), vec![path]);
            match kind {
                16 => {
                    pair(Move::IndexTrigrams(one.clone(), content.clone()), Move::DropTrigrams(one, content))
                }
                _ => pair(Move::Compress(one.clone(), content.clone()), Move::Expand(one, content)),
            }
        }
        17 => {
            let content = mapping[path]
                .trigrams
                .first()
                .filter(|content| !matches!(content, ColumnContent::Derived(_)))?
                .clone();
            pair(Move::DropTrigrams(vec![path], content.clone()), Move::IndexTrigrams(vec![path], content))
        }
        19 => {
            let content = mapping[path].compressed.first()?.clone();
            pair(Move::Expand(vec![path], content.clone()), Move::Compress(vec![path], content))
        }
        _ => {
            let derivation = mapping[path].derived.first()?.clone();
            pair(Move::Compute(vec![path], derivation.clone()), Move::Derive(vec![path], derivation))
        }
    })
}
