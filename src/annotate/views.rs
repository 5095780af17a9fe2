//! Writes a mapping's materialised views as notes of an annotated schema, and reads them back.

use std::sync::Arc;

use crate::engine::Engine;
use crate::error::{Location, Notice};
use crate::mapping::{Layout, Mapping, SchemaPaths};
use crate::schema::Note;
use crate::translate::{Forms, KeyedView, Request, translate};
use crate::workload::{Query, Workload};

/// A view covers all documents, so its note is attached to the document root.
pub(super) const PATH: &str = "/";
const KEY: &str = "view";

pub(super) fn write(mapping: &Mapping) -> impl Iterator<Item = Note> {
    mapping
        .views
        .iter()
        .map(|query| Note { path: PATH.into(), settings: vec![(KEY.into(), query.to_string())] })
}

/// If `note` declares a view, the name of its query.
pub(super) fn query_of(note: &Note) -> Option<&str> {
    match &note.settings[..] {
        [(key, query)] if note.path == PATH && key == KEY => Some(query),
        _ => None,
    }
}

/// Adds the views that `notes` declare, and warns of those that are no longer possible. Call it after all other
/// decisions are applied.
pub(super) fn read(
    notes: &[Note],
    location: Option<Location>,
    workload: &Workload,
    paths: &SchemaPaths,
    mapping: &mut Mapping,
) -> Vec<Notice> {
    mapping.views.extend(notes.iter().filter_map(query_of).map(Into::into));
    let warning = |(name, reason)| {
        let notice = Notice::new(format!("the annotated schema's view of {name} is left out: {reason}"));
        Notice { location: location.clone(), ..notice.remedy("remove it") }
    };
    drop_impossible_views(workload, paths, mapping).into_iter().map(warning).collect()
}

/// Drops the views that the user's decisions or queries make impossible. Returns their names, each with the reason.
pub fn drop_impossible_views(
    workload: &Workload,
    paths: &SchemaPaths,
    mapping: &mut Mapping,
) -> Vec<(Arc<str>, &'static str)> {
    if mapping.views.is_empty() {
        return Vec::new();
    }
    let layout = Layout::new(paths, mapping, Engine::default());
    let objection = |name: &str| match workload.queries.iter().find(|query| query.name == name) {
        _ if !workload.stores_answers => Some("stored answers are ruled out"),
        None => Some("the workload has no query of that name"),
        Some(query) if !query.parameters.is_empty() && KeyedView::of(&query.into()).is_none() => {
            Some("no column can stand for what the query does with its parameters")
        }
        Some(query) => (!can_be_materialised(query, &layout))
            .then_some("plain SQL cannot give its answer from these tables"),
    };
    let dropped: Vec<_> =
        mapping.views.iter().filter_map(|name| Some((name.clone(), objection(name)?))).collect();
    dropped.iter().for_each(|(name, _)| _ = mapping.views.remove(name));
    dropped
}

fn can_be_materialised(query: &Query, layout: &Layout) -> bool {
    let (request, forms) = (Request::from(query), Forms::default());
    match KeyedView::of(&request).filter(|_| !query.parameters.is_empty()) {
        Some(view) => view.rows(layout, &forms, 0).is_ok_and(|rows| rows.can_fill_keyed_view()),
        None => {
            translate(layout, &request, &forms).is_ok_and(|translation| translation.can_be_materialised())
        }
    }
}
