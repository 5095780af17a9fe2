//! Data drift: how the current sample differs from the one that the deployed design was advised on.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::previous::locate;
use crate::cost::Statistics;
use crate::mapping::{Role, SchemaPathId, SchemaPaths};
use crate::store::Design;

/// A change by a smaller factor is within the variation between samples of the same data.
const MIN_FACTOR: f64 = 1.25;
/// A change is ignored if both samples have fewer elements than this on the path.
const MIN_ELEMENTS: f64 = 20.0;

#[derive(Debug, Clone)]
pub struct Drift {
    /// The sample's elements on the paths that the deployed design has counted, then and now.
    pub elements: (f64, f64),
    /// The paths with the most elements come first.
    pub shifts: Vec<Shift>,
}

/// A path whose elements have become more or less frequent.
#[derive(Debug, Clone)]
pub struct Shift {
    pub path: Arc<str>,
    /// Occurrences per parent, then and now.
    pub frequency: (f64, f64),
}

/// `None` if the design has no counts.
pub fn drift(Design { layout, sample_statistics, .. }: &Design, paths: &SchemaPaths) -> Option<Drift> {
    let counted = sample_statistics
        .fits(layout)
        .then(|| Statistics::from_stored(layout.clone(), sample_statistics, 1.0))?
        .layout;
    let mut before: BTreeMap<SchemaPathId, f64> = BTreeMap::new();
    let mut uncounted = Vec::new();
    for (slot, path) in
        counted.slots.iter().zip(locate(layout, paths)).filter(|(slot, _)| slot.role != Role::General)
    {
        let Some(path) = path else { continue };
        *before.entry(path).or_default() += slot.count;
        for child in paths.children(path) {
            let name = &paths[child].name;
            if !layout.schema[slot.type_id].admits_child(name) {
                before.insert(child, 0.0);
            } else if slot.edge(name).is_some_and(|edge| edge.rest.is_some() && edge.rest == slot.general) {
                uncounted.extend(paths.subtree(child));
            }
        }
    }
    uncounted.iter().for_each(|path| _ = before.remove(path));
    let shift = |(&path, &then): (&SchemaPathId, &f64)| {
        let (now, parent) = (paths[path].count, paths[path].parent?);
        let parents = (*before.get(&parent)?, paths[parent].count);
        let frequency = (then / parents.0, now / parents.1);
        let is_marked = frequency.0.max(frequency.1) > MIN_FACTOR * frequency.0.min(frequency.1);
        let is_sure = parents.0.min(parents.1) > 0.0 && (then.max(now) >= MIN_ELEMENTS || then == 0.0);
        (is_marked && is_sure)
            .then(|| (then.max(now), Shift { path: paths[path].display.clone(), frequency }))
    };
    let mut shifts: Vec<(f64, Shift)> = before.iter().filter_map(shift).collect();
    shifts.sort_by(|a, b| b.0.total_cmp(&a.0));
    before.remove(&SchemaPaths::DOCUMENT);
    Some(Drift {
        elements: (before.values().sum(), before.keys().map(|&path| paths[path].count).sum()),
        shifts: shifts.into_iter().map(|(_, shift)| shift).collect(),
    })
}
