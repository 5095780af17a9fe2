//! Generalise and specialise.
//!
//! ```text
//! sub(xml_parent, value)   sup(xml_parent, value)   <->   xml_node(xml_parent, kind, name, value)
//! ```
//!
//! Each rare element costs a table, and a look-up in it whenever an ancestor is rebuilt. Applies to an element that has
//! rows, if neither it nor a descendant is annotated.

use crate::mapping::{Mapping, SchemaPathId, SchemaPaths, Storage};

pub(super) fn generalise(paths: &SchemaPaths, mapping: &mut Mapping, group: &[SchemaPathId]) -> Option<()> {
    let is_free =
        |&path: &SchemaPathId| paths.subtree(path).into_iter().all(|inner| !paths[inner].is_annotated());
    group.iter().all(is_free).then(|| change(mapping, group, Storage::Table, Storage::Nodes))?
}

pub(super) fn specialise(paths: &SchemaPaths, mapping: &mut Mapping, group: &[SchemaPathId]) -> Option<()> {
    let is_free = group.iter().all(|&path| !paths[path].pins.storage);
    is_free.then(|| change(mapping, group, Storage::Nodes, Storage::Table))?
}

fn change(mapping: &mut Mapping, group: &[SchemaPathId], from: Storage, to: Storage) -> Option<()> {
    let applies = group.iter().all(|&path| mapping[path].storage == from);
    applies.then(|| group.iter().for_each(|&path| mapping[path].storage = to))
}
