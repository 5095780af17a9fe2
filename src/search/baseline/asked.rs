//! What a deployed mapping must give up, because the workload or the annotations are no longer those that it was for.

use std::collections::BTreeMap;

use crate::annotate::drop_impossible_views;
use crate::mapping::{Layout, Mapping, PlaceId};
use crate::search::Study;
use crate::sql::{Dialect, Function};
use crate::translate::{Forms, Request, translate};

/// Less each view that plain SQL can no longer fill.
pub(super) fn with_possible_views(mut mapping: Mapping, study: &Study, dialect: Dialect) -> Mapping {
    drop_impossible_views(&study.workload.queries, &study.places, &mut mapping);
    let layout = Layout::new(&study.places, &mapping, dialect);
    for (query, request) in study.workload.queries.iter().zip(&study.requests) {
        if mapping.views.contains(&*query.name) && expands(request, &layout) {
            mapping.views.remove(&*query.name);
        }
    }
    mapping
}

/// Less the compression of what a query reads.
pub(super) fn with_readable_text(mut mapping: Mapping, study: &Study, dialect: Dialect) -> Mapping {
    let places = &study.places;
    let mut groups: BTreeMap<_, Vec<PlaceId>> = BTreeMap::new();
    for place in places.elements() {
        for held in &mapping[place].compressed {
            groups.entry((places.kind(place), held.clone())).or_default().push(place);
        }
    }
    let is_readable = |mapping: &Mapping| {
        let layout = Layout::new(places, mapping, dialect);
        !study.requests.iter().any(|request| expands(request, &layout))
    };
    if groups.is_empty() || is_readable(&mapping) {
        return mapping;
    }
    places.elements().for_each(|place| mapping[place].compressed.clear());
    for ((_, held), group) in groups {
        let mut trial = mapping.clone();
        group.iter().for_each(|&place| _ = trial[place].compressed.insert(held.clone()));
        if is_readable(&trial) {
            mapping = trial;
        }
    }
    mapping
}

fn expands(request: &Request, layout: &Layout) -> bool {
    let mut found = false;
    if let Ok(translation) = translate(layout, request, &Forms::default()) {
        translation.query.each_function(&mut |function| found |= *function == Function::Inflate);
    }
    found
}
