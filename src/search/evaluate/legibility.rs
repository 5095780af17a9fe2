//! What makes a mapping's tables hard to understand, whatever their number.

use rustc_hash::FxHashSet;

use crate::mapping::{Mapping, SchemaPaths, Storage};
use crate::search::propose::singles;

/// Counts the departures from the tables that a person would write: one for each element that repeats.
#[derive(Clone, Copy, Default)]
pub struct Obscurity {
    /// The names that share a table, beyond the first of each table.
    pub merged: usize,
    /// The tables that are split by whether a row has an optional element.
    pub partitioned: usize,
    /// The further tables of one element: for some of its paths, for some of its columns, or for a child that could be
    /// a column.
    pub split: usize,
    /// The names that have elements in general storage.
    pub generalised: usize,
    /// The elements that hardly ever repeat, and yet have no column.
    pub not_inlined: usize,
}

impl Obscurity {
    pub fn of(paths: &SchemaPaths, mapping: &Mapping) -> Self {
        let (mut tables, mut names, mut kinds) = <(FxHashSet<_>, FxHashSet<_>, FxHashSet<_>)>::default();
        let (mut homes, mut with_sides, mut general) =
            <(FxHashSet<_>, FxHashSet<_>, FxHashSet<_>)>::default();
        let (mut outlined, mut partitioned) = (FxHashSet::default(), 0);
        for path in paths.elements().filter(|&path| mapping.is_live(paths, path)) {
            let (decision, name) = (&mapping[path], &paths[path].name);
            if decision.in_side_table || !decision.side_attributes.is_empty() {
                with_sides.insert(mapping[mapping.owner(paths, path)].table);
            }
            match decision.storage {
                Storage::Inline => {}
                Storage::Table => {
                    tables.insert(decision.table);
                    names.insert((decision.table, name));
                    kinds.insert(paths.kind(path));
                    homes.insert((decision.table, paths.kind(path)));
                    partitioned += usize::from(decision.distribute_by.is_some());
                    if !paths[path].occurs.repeats() && !paths.needs_rows(path) {
                        outlined.insert(paths.kind(path));
                    }
                }
                Storage::Nodes if decision.has_slot() => {
                    let more =
                        paths.link(path).and_then(|link| link.more_than.get(usize::from(decision.copies)));
                    general.extend(more.is_some_and(|&parents| parents > 0.0).then_some(name));
                }
                Storage::Nodes => {
                    let inside = paths.subtree(path).into_iter();
                    let with_rows = inside.filter(|&inner| mapping[inner].storage != Storage::Inline);
                    general.extend(with_rows.map(|inner| &paths[inner].name));
                }
            }
        }
        let lacks_column = |&path: &_| mapping[path].copies == 0;
        Self {
            merged: names.len() - tables.len(),
            partitioned,
            split: homes.len() - kinds.len() + with_sides.len() + outlined.len(),
            generalised: general.len(),
            not_inlined: singles(paths).iter().filter(|single| single.paths.iter().any(lacks_column)).count(),
        }
    }
}
