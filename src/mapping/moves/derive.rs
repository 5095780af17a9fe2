//! Derive and compute.
//!
//! ```text
//! way(id)   tag(xml_parent, k, v)   <->   way(id, tag_name)   tag(xml_parent, k, v)
//! way(id)                           <->   way(id)   way_xml(xml_id, as_xml)
//! ```
//!
//! A derived column repeats what other rows hold: the first value on a route, a count, a total, or the whole
//! element as text. Applies to an element that has columns; for XML text, to one that cannot contain itself.

use crate::mapping::{Derivation, Mapping, SchemaPathId, SchemaPaths};

pub(super) fn derive(
    paths: &SchemaPaths,
    mapping: &mut Mapping,
    group: &[SchemaPathId],
    derivation: &Derivation,
) -> Option<()> {
    let nests = |&path: &SchemaPathId| {
        paths.subtree(path).into_iter().flat_map(|inner| &paths[inner].links).any(|link| link.path <= path)
    };
    let applies =
        have_columns(mapping, group) && (*derivation != Derivation::Xml || !group.iter().any(nests));
    applies.then(|| group.iter().for_each(|&path| _ = mapping[path].derived.insert(derivation.clone())))
}

pub(super) fn compute(
    paths: &SchemaPaths,
    mapping: &mut Mapping,
    group: &[SchemaPathId],
    derivation: &Derivation,
) -> Option<()> {
    let is_asked_for = *derivation == Derivation::Xml && group.iter().any(|&path| paths[path].pins.xml);
    (have_columns(mapping, group) && !is_asked_for)
        .then(|| group.iter().for_each(|&path| _ = mapping[path].derived.remove(derivation)))
}

fn have_columns(mapping: &Mapping, group: &[SchemaPathId]) -> bool {
    group.iter().all(|&path| mapping[path].has_slot())
}
