//! Union distribution and union factorisation, over the alternatives of a choice and over an option.
//!
//! ```text
//! dblp_item(xml_path, key)   <->   article(key)   book(key)
//! person(name, homepage)     <->   person_with_homepage(name, homepage)   person_without_homepage(name)
//! ```
//!
//! The first form applies to elements of different names that have rows. The second applies to an optional inlined
//! element, which includes an alternative of a choice. A table can be partitioned by only one such element.

use super::types::{give_table, is_one_kind, join_tables};
use crate::mapping::{Mapping, SchemaPathId, SchemaPaths, Storage};

pub(super) fn distribute(paths: &SchemaPaths, mapping: &mut Mapping, group: &[SchemaPathId]) -> Option<()> {
    let sharers = mapping.paths_in_table(paths, *group.first()?);
    let applies = !is_one_kind(paths, &sharers)
        && sharers.len() > group.len()
        && group.iter().all(|path| sharers.contains(path));
    applies.then(|| give_table(paths, mapping, group))?
}

pub(super) fn factorise(paths: &SchemaPaths, mapping: &mut Mapping, group: &[SchemaPathId]) -> Option<()> {
    (!is_one_kind(paths, group)).then(|| join_tables(paths, mapping, group))?
}

pub(super) fn distribute_option(
    paths: &SchemaPaths,
    mapping: &mut Mapping,
    option: SchemaPathId,
) -> Option<()> {
    let owner = mapping.owner(paths, option);
    let is_free = |member: &SchemaPathId| {
        mapping[*member].distribute_by.is_none()
            && paths[*member].pins.table.is_none()
            && !paths[*member].pins.all
    };
    let applies = mapping[option].storage == Storage::Inline
        && !paths[option].occurs.is_required()
        && mapping.paths_in_table(paths, owner).iter().all(is_free);
    applies.then(|| mapping[owner].distribute_by = Some(option))
}

pub(super) fn factorise_option(
    paths: &SchemaPaths,
    mapping: &mut Mapping,
    option: SchemaPathId,
) -> Option<()> {
    let owner = paths.lineage(option).find(|&above| mapping[above].distribute_by == Some(option))?;
    mapping[owner].distribute_by = None;
    Some(())
}
