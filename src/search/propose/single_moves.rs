//! Every single move that applies to a mapping, for the searches that do not prune by the workload.
//!
//! As in the papers, a move applies to a node of the schema, that is, to all the schema paths of one kind of element.

use std::collections::{BTreeMap, BTreeSet};

use super::heuristics::{MAX_XML_COPY_BYTES, Proposal, max_copies, proposals};
use super::usage::Usage;
use crate::mapping::moves::Move;
use crate::mapping::{Derivation, Mapping, NodePath, SchemaPathId, SchemaPaths, Storage};

/// Every single move, and all that the heuristics propose to IT-GP. Some may turn out not to apply.
pub fn all_moves(paths: &SchemaPaths, usage: &Usage, mapping: &Mapping) -> BTreeSet<Proposal> {
    &single_moves(paths, usage, mapping) | &proposals(paths, usage, mapping)
}

fn single_moves(paths: &SchemaPaths, usage: &Usage, mapping: &Mapping) -> BTreeSet<Proposal> {
    let is_free = |path: &SchemaPathId| !paths[*path].pins.all && mapping.is_live(paths, *path);
    let mut kinds: BTreeMap<_, Vec<SchemaPathId>> = BTreeMap::new();
    let mut tables: BTreeMap<u32, Vec<SchemaPathId>> = BTreeMap::new();
    let mut moves = Vec::new();
    for path in paths.elements().filter(is_free) {
        // Schema paths whose storage the user has pinned are grouped separately, or they would block moves on the rest
        // of their kind.
        let key = (paths.kind(path), paths[path].occurs.repeats(), paths[path].pins.storage);
        kinds.entry((key, paths.needs_rows(path))).or_default().push(path);
        match mapping[path].storage {
            Storage::Table => tables.entry(mapping[path].table).or_default().push(path),
            Storage::Inline => {
                moves.extend([Move::OptionDistribution(path), Move::OptionFactorisation(path)])
            }
            Storage::Nodes => {}
        }
    }
    kinds.values().for_each(|kind| of_kind(paths, mapping, kind, &mut moves));
    let tables: Vec<Vec<SchemaPathId>> = tables.into_values().collect();
    for (number, members) in tables.iter().enumerate() {
        for &path in members.iter().filter(|_| members.len() > 1) {
            let namesakes = members.iter().copied().filter(|&other| paths.kind(other) == paths.kind(path));
            moves.extend([Move::TypeSplit(vec![path]), Move::UnionDistribution(namesakes.collect())]);
        }
        let are_near = |other: &&Vec<SchemaPathId>| {
            members.iter().any(|&a| other.iter().any(|&b| can_share_table(paths, a, b)))
        };
        for both in tables[..number].iter().filter(are_near).map(|other| [&other[..], members].concat()) {
            moves.extend([Move::TypeMerge(both.clone()), Move::UnionFactorisation(both)]);
        }
    }
    for (context, derivation) in derivable(paths, usage) {
        let context: Vec<SchemaPathId> = context.into_iter().filter(is_free).collect();
        moves.extend([Move::Derive(context.clone(), derivation.clone()), Move::Compute(context, derivation)]);
    }
    moves.into_iter().map(|change| Proposal(vec![change])).collect()
}

/// Whether the schema lets two schema paths share a table: they are of one type, or alternatives under one parent.
pub fn can_share_table(paths: &SchemaPaths, a: SchemaPathId, b: SchemaPathId) -> bool {
    paths.kind(a) == paths.kind(b) || paths[a].parent == paths[b].parent
}

/// The values that the workload computes and the elements that it fetches whole, each with its context schema paths.
pub fn derivable(paths: &SchemaPaths, usage: &Usage) -> Vec<(Vec<SchemaPathId>, Derivation)> {
    let fits = |results: &&Vec<SchemaPathId>| {
        results
            .iter()
            .map(|&result| paths[result].bytes - MAX_XML_COPY_BYTES * paths[result].count)
            .sum::<f64>()
            <= 0.0
    };
    let texts = usage.fetched.iter().filter(fits).map(|results| (results.clone(), Derivation::Xml));
    usage.computed.iter().flatten().cloned().chain(texts).collect()
}

fn of_kind(paths: &SchemaPaths, mapping: &Mapping, kind: &[SchemaPathId], moves: &mut Vec<Move>) {
    let matching = |test: &dyn Fn(SchemaPathId) -> bool| -> Vec<SchemaPathId> {
        kind.iter().copied().filter(|&path| test(path)).collect()
    };
    let stored = |storage| matching(&|path| mapping[path].storage == storage);
    moves.extend([
        Move::Inline(stored(Storage::Table)),
        Move::Outline(stored(Storage::Inline)),
        Move::Generalise(stored(Storage::Table)),
        Move::Specialise(stored(Storage::Nodes)),
        Move::RepetitionMerge(kind.to_vec()),
    ]);
    moves.extend((1..=max_copies(paths, kind)).map(|copies| Move::RepetitionSplit(kind.to_vec(), copies)));
    let inlined = matching(&|path| mapping[path].storage == Storage::Inline || mapping[path].copies > 0);
    let mut members: BTreeMap<_, Vec<NodePath>> =
        BTreeMap::from([(None, inlined.into_iter().map(NodePath::element).collect())]);
    for path in matching(&|path| mapping[path].has_slot()) {
        for (index, field) in paths[path].attributes.iter().enumerate() {
            members.entry(Some(&field.name)).or_default().push(NodePath { path, attribute: Some(index) });
        }
    }
    moves.extend(
        members
            .into_values()
            .flat_map(|group| [Move::VerticalPartition(group.clone()), Move::VerticalMerge(group)]),
    );
}
