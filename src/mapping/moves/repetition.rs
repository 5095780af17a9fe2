//! Repetition split and repetition merge.
//!
//! ```text
//! article()   author(xml_parent, value)   <->   article(author_1, author_2)   author(xml_parent, value)
//! ```
//!
//! The table stays for the occurrences after the inlined ones, however few the sample has. Applies to an
//! element that can repeat, and neither is a root nor closes a cycle.

use crate::mapping::{Link, Mapping, SchemaPathId, SchemaPaths};

pub(super) fn split(
    paths: &SchemaPaths,
    mapping: &mut Mapping,
    group: &[SchemaPathId],
    copies: u8,
) -> Option<()> {
    let applies = |&path: &SchemaPathId| {
        paths[path].occurs.repeats() && !paths.needs_rows(path) && !paths[path].pins.storage
    };
    let counted = (1..=Link::COUNTED).contains(&usize::from(copies));
    (counted && group.iter().all(applies))
        .then(|| group.iter().for_each(|&path| mapping[path].copies = copies))
}

pub(super) fn merge(paths: &SchemaPaths, mapping: &mut Mapping, group: &[SchemaPathId]) -> Option<()> {
    let is_free = group.iter().all(|&path| !paths[path].pins.storage);
    is_free.then(|| group.iter().for_each(|&path| mapping[path].copies = 0))
}
