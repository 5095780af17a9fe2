//! Reports the ways in which the documents violate a declared schema.

use super::widening::Widening;
use crate::error::{Location, Notice};
use crate::profile::{Finding, PathId, Profile};
use crate::schema::ElementType;

/// With more than this the schema is simply the wrong one, and a longer list does not help.
const MAX_WARNINGS: usize = 20;

/// The violation that `widening` of `element` admits, which this many `elements` on `path` commit.
pub(super) fn finding(
    profile: &Profile,
    path: PathId,
    elements: f64,
    element: &ElementType,
    widening: &Widening,
) -> Option<Finding> {
    let (kind, what) = widening.violation(element, path == Profile::DOCUMENT)?;
    let who = if path == Profile::DOCUMENT { "documents".to_owned() } else { profile.path_text(path) };
    let (all, verb) = (profile[path].count, if elements == 1.0 { "has" } else { "have" });
    // Elements with no children count among the values even when they are empty.
    let bound = if matches!(widening, Widening::AllowText) && elements > 1.0 { "up to " } else { "" };
    let new_child = match widening {
        Widening::AddChild { name, .. } => profile.child(path, name).map(|link| link.path),
        _ => None,
    };
    let is_first_document_sure = profile.documents == 1 || (elements == all && bound.is_empty());
    let example = new_child
        .filter(|&child| profile[child].parent == Some(path))
        .or(is_first_document_sure.then_some(path));
    Some(Finding {
        kind,
        path: profile.path_text(path),
        message: format!("{bound}{elements} of {all} {who} {verb} {what}"),
        example: example.and_then(|path| profile[path].first_seen_in.clone()),
    })
}

/// The first violations, as warnings for the advice.
pub(super) fn warnings(violations: &[Finding]) -> Vec<Notice> {
    let warn = |violation: &Finding| Notice {
        location: violation.example.as_deref().map(Location::file),
        ..Notice::new(&violation.message).remedy("the design allows it")
    };
    let rest = violations.len().checked_sub(MAX_WARNINGS).filter(|&rest| rest > 0).map(|rest| {
        Notice::new(format!("the documents break the schema in {rest} more ways"))
            .remedy("the design allows them all; check that this is their schema")
    });
    violations.iter().take(MAX_WARNINGS).map(warn).chain(rest).collect()
}
