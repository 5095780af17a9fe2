//! Type split and type merge.
//!
//! ```text
//! author(xml_path, value)   <->   article_author(value)   book_author(value)
//! ```
//!
//! Applies to schema paths of one kind of element that have rows.

use crate::mapping::{Mapping, SchemaPathId, SchemaPaths, Storage};

pub(super) fn split(paths: &SchemaPaths, mapping: &mut Mapping, group: &[SchemaPathId]) -> Option<()> {
    let first = *group.first()?;
    let stays_behind =
        |other: &SchemaPathId| !group.contains(other) && paths.kind(*other) == paths.kind(first);
    let applies = is_one_kind(paths, group) && mapping.paths_in_table(paths, first).iter().any(stays_behind);
    applies.then(|| give_table(paths, mapping, group))?
}

pub(super) fn merge(paths: &SchemaPaths, mapping: &mut Mapping, group: &[SchemaPathId]) -> Option<()> {
    is_one_kind(paths, group).then(|| join_tables(paths, mapping, group))?
}

pub(super) fn is_one_kind(paths: &SchemaPaths, group: &[SchemaPathId]) -> bool {
    group.windows(2).all(|pair| paths.kind(pair[0]) == paths.kind(pair[1]))
}

/// Merges the tables of the paths in `group` into one.
pub(super) fn join_tables(paths: &SchemaPaths, mapping: &mut Mapping, group: &[SchemaPathId]) -> Option<()> {
    let mut tables: Vec<u32> = group.iter().map(|&path| mapping[path].table).collect();
    tables.sort_unstable();
    tables.dedup();
    let all: Vec<SchemaPathId> =
        paths.elements().filter(|&path| tables.contains(&mapping[path].table)).collect();
    (tables.len() > 1
        && have_free_tables(paths, mapping, group)
        && all.iter().all(|&path| is_free(paths, path)))
    .then(|| mapping.share_table(&all))
}

pub(super) fn give_table(paths: &SchemaPaths, mapping: &mut Mapping, group: &[SchemaPathId]) -> Option<()> {
    have_free_tables(paths, mapping, group).then(|| mapping.share_table(group))
}

fn have_free_tables(paths: &SchemaPaths, mapping: &Mapping, group: &[SchemaPathId]) -> bool {
    group.iter().all(|&path| mapping[path].storage == Storage::Table && is_free(paths, path))
}

fn is_free(paths: &SchemaPaths, path: SchemaPathId) -> bool {
    paths[path].pins.table.is_none() && !paths[path].pins.all
}
