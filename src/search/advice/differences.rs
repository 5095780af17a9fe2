//! Describes how one mapping differs from another, as the moves that lead from one to the other.

use std::collections::BTreeMap;

use crate::mapping::moves::Move;
use crate::mapping::{ColumnContent, Derivation, Mapping, NodePath, SchemaPathId, SchemaPaths, Storage};
use crate::wording::some_of;

/// A sentence names this many schema paths, and counts the rest.
const PATHS_SHOWN: usize = 5;

/// One sentence for each difference, without its full stop. Empty if the mappings give the same tables.
pub fn differences(paths: &SchemaPaths, from: &Mapping, to: &Mapping) -> Vec<String> {
    let live: Vec<SchemaPathId> = paths.elements().filter(|&path| to.is_live(paths, path)).collect();
    let matching =
        |test: &dyn Fn(SchemaPathId) -> bool| live.iter().copied().filter(|&path| test(path)).collect();
    let stored = |storage| matching(&|path| to[path].storage == storage && from[path].storage != storage);
    let mut moves = vec![
        Move::Inline(stored(Storage::Inline)),
        Move::Outline(stored(Storage::Table)),
        Move::Generalise(stored(Storage::Nodes)),
    ];
    let mut splits: BTreeMap<u8, Vec<SchemaPathId>> = BTreeMap::new();
    let mut derived: BTreeMap<(bool, &Derivation), Vec<SchemaPathId>> = BTreeMap::new();
    let (mut in_side_table, mut back) = (Vec::new(), Vec::new());
    for &path in &live {
        let (old, new) = (&from[path], &to[path]);
        if old.copies != new.copies {
            splits.entry(new.copies).or_default().push(path);
        }
        for derivation in old.derived.symmetric_difference(&new.derived) {
            derived.entry((new.derived.contains(derivation), derivation)).or_default().push(path);
        }
        for (list, before, after) in [(&mut in_side_table, old, new), (&mut back, new, old)] {
            list.extend((after.in_side_table && !before.in_side_table).then_some(NodePath::element(path)));
            let attributes = after.side_attributes.difference(&before.side_attributes);
            list.extend(attributes.map(|&index| NodePath { path, attribute: Some(index) }));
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
    moves.extend([Move::VerticalPartition(in_side_table), Move::VerticalMerge(back)]);
    moves.extend(derived.into_iter().map(|((is_added, derivation), group)| match is_added {
        true => Move::Derive(group, derivation.clone()),
        false => Move::Compute(group, derivation.clone()),
    }));
    moves.extend(physical_changes(&live, from, to));
    moves.retain(|change| !change.paths().is_empty());
    moves.extend(to.views.difference(&from.views).cloned().map(Move::Materialise));
    moves.extend(from.views.difference(&to.views).cloned().map(Move::Recompute));
    let sentences = moves.iter().map(|change| change.describe(paths));
    let mut strategies: BTreeMap<String, Vec<SchemaPathId>> = BTreeMap::new();
    for &path in live.iter().filter(|&&path| from[path].scheme != to[path].scheme) {
        let how = match to[path].scheme {
            _ if to[path].packed => "as XML text alone".into(),
            Some(scheme) => format!("by {scheme}"),
            None => "in typed columns".into(),
        };
        strategies.entry(how).or_default().push(path);
    }
    let stores =
        strategies.into_iter().map(|(how, group)| format!("Store {} {how}", list_paths(paths, &group)));
    sentences.chain(stores).collect()
}

/// The moves that add or remove trigram indexes and compression.
fn physical_changes(live: &[SchemaPathId], from: &Mapping, to: &Mapping) -> Vec<Move> {
    const MOVES: [fn(Vec<SchemaPathId>, ColumnContent) -> Move; 4] =
        [Move::IndexTrigrams, Move::DropTrigrams, Move::Compress, Move::Expand];
    let mut groups: BTreeMap<(usize, &ColumnContent), Vec<SchemaPathId>> = BTreeMap::new();
    for &path in live {
        let (old, new) = (&from[path], &to[path]);
        let sets = [
            (&new.trigrams, &old.trigrams),
            (&old.trigrams, &new.trigrams),
            (&new.compressed, &old.compressed),
            (&old.compressed, &new.compressed),
        ];
        for (kind, (with, without)) in sets.into_iter().enumerate() {
            with.difference(without)
                .for_each(|content| groups.entry((kind, content)).or_default().push(path));
        }
    }
    groups.into_iter().map(|((kind, content), group)| MOVES[kind](group, content.clone())).collect()
}

/// A type merge for each table of `to` that unites several of `from`, and a type split for each that was split off.
fn merges_and_splits(live: &[SchemaPathId], from: &Mapping, to: &Mapping) -> Vec<Move> {
    let mut tables: BTreeMap<u32, Vec<SchemaPathId>> = BTreeMap::new();
    for &path in live.iter().filter(|&&path| to[path].storage == Storage::Table) {
        tables.entry(to[path].table).or_default().push(path);
    }
    let mut seen = Vec::new();
    let change = |group: Vec<SchemaPathId>| {
        let old = from[group[0]].table;
        if group.iter().any(|&path| from[path].table != old) {
            seen.extend(group.iter().map(|&path| from[path].table));
            return Some(Move::TypeMerge(group));
        }
        let is_later = seen.contains(&old);
        seen.push(old);
        is_later.then_some(Move::TypeSplit(group))
    };
    tables.into_values().filter_map(change).collect()
}

fn list_paths(paths: &SchemaPaths, group: &[SchemaPathId]) -> String {
    some_of(&group.iter().map(|&path| &*paths[path].display).collect::<Vec<_>>(), PATHS_SHOWN)
}
