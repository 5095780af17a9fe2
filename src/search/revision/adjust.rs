//! Removes from a deployed mapping what the current workload and annotations make impossible.

use std::collections::BTreeMap;

use crate::annotate::drop_impossible_views;
use crate::engine::Engine;
use crate::mapping::{Layout, Mapping, SchemaPathId};
use crate::search::AdvisorInput;
use crate::sql::Function;
use crate::translate::{Forms, Request, translate};

/// Drops each materialised view that plain SQL can no longer fill.
pub fn with_possible_views(mut mapping: Mapping, input: &AdvisorInput, engine: Engine) -> Mapping {
    mapping.views.retain(|_| input.workload.stores_answers);
    drop_impossible_views(&input.workload, &input.paths, &mut mapping);
    let layout = Layout::new(&input.paths, &mapping, engine);
    for (query, request) in input.workload.queries.iter().zip(&input.requests) {
        if mapping.views.contains(&*query.name) && decompresses(request, &layout) {
            mapping.views.remove(&*query.name);
        }
    }
    mapping
}

/// Drops the compression of any text that a query now reads.
pub fn with_readable_text(mut mapping: Mapping, input: &AdvisorInput, engine: Engine) -> Mapping {
    let paths = &input.paths;
    let mut groups: BTreeMap<_, Vec<SchemaPathId>> = BTreeMap::new();
    for path in paths.elements() {
        for content in &mapping[path].compressed {
            groups.entry((paths.kind(path), content.clone())).or_default().push(path);
        }
    }
    let is_readable = |mapping: &Mapping| {
        let layout = Layout::new(paths, mapping, engine);
        !input.requests.iter().any(|request| decompresses(request, &layout))
    };
    if groups.is_empty() || is_readable(&mapping) {
        return mapping;
    }
    paths.elements().for_each(|path| mapping[path].compressed.clear());
    for ((_, content), group) in groups {
        let mut trial = mapping.clone();
        group.iter().for_each(|&path| _ = trial[path].compressed.insert(content.clone()));
        if is_readable(&trial) {
            mapping = trial;
        }
    }
    mapping
}

/// Whether the query has to decompress text on this layout.
fn decompresses(request: &Request, layout: &Layout) -> bool {
    let mut found = false;
    if let Ok(translation) = translate(layout, request, &Forms::default()) {
        translation.query.each_function(&mut |function| found |= *function == Function::Inflate);
    }
    found
}
