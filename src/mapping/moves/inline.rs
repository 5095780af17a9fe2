//! Inline and outline.
//!
//! ```text
//! article(title, rating)   <->   article(title)   rating(xml_parent, value)
//! ```
//!
//! Applies to an element that occurs at most once in its parent, and neither is a root nor closes a cycle.

use crate::mapping::decision::can_inline;
use crate::mapping::{Mapping, SchemaPathId, SchemaPaths, Storage};

pub(super) fn inline(paths: &SchemaPaths, mapping: &mut Mapping, group: &[SchemaPathId]) -> Option<()> {
    change(paths, mapping, group, Storage::Table, Storage::Inline)
}

pub(super) fn outline(paths: &SchemaPaths, mapping: &mut Mapping, group: &[SchemaPathId]) -> Option<()> {
    change(paths, mapping, group, Storage::Inline, Storage::Table)
}

fn change(
    paths: &SchemaPaths,
    mapping: &mut Mapping,
    group: &[SchemaPathId],
    from: Storage,
    to: Storage,
) -> Option<()> {
    let applies = |&path: &SchemaPathId| {
        mapping[path].storage == from && can_inline(paths, path) && !paths[path].pins.storage
    };
    group.iter().all(applies).then(|| group.iter().for_each(|&path| mapping[path].storage = to))
}
