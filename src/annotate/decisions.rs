//! Collects the user's decisions from their three sources: the notes of an annotated schema, annotating attributes in
//! the XSD, and the workload's annotations.

use std::collections::BTreeSet;

use super::marked::resolve_marks;
use super::notes::{note_path, read_notes};
use super::{ResolvedAnnotation, intersect, pin, resolve, views};
use crate::Result;
use crate::error::Notice;
use crate::mapping::{Derivation, Mapping, SchemaPathId, SchemaPaths, Scheme, Storage};
use crate::schema::{LoadedSchema, Note};
use crate::similarity::Measure;
use crate::workload::{Store, Workload};

#[derive(Debug, Clone, Default)]
pub struct Decisions {
    pub resolved: Vec<ResolvedAnnotation>,
    /// The schema paths as they were before any decision was pinned. `None` if there are no decisions.
    pub free: Option<SchemaPaths>,
    pub measure: Measure,
}

impl Decisions {
    /// Applies the decisions to `mapping` and pins them in `paths`. `notes` are the schema's notes about schema paths.
    pub fn pin(
        workload: &Workload,
        (schema, notes): (&LoadedSchema, &[Note]),
        paths: &mut SchemaPaths,
        mapping: &mut Mapping,
        warnings: &mut Vec<Notice>,
    ) -> Result<Self> {
        let measure = Measure::of(&workload.propagation)?;
        let (mut resolved, unread) = resolve_marks(&schema.declared, paths);
        warnings.extend(unread);
        resolved.extend(resolve(&workload.annotations, paths)?);
        let ineffective =
            workload.propagation.rejected.iter().filter(|(xpath, _)| paths.select(xpath).is_empty());
        warnings.extend(ineffective.map(|(_, location)| {
            Notice::new("this entry of `reject` names nothing in the schema").at(location.clone())
        }));
        if resolved.is_empty() && notes.is_empty() {
            return Ok(Self { measure, ..Self::default() });
        }
        let free = Some(paths.clone());
        intersect::check(&resolved, paths)?;
        warnings.extend(read_notes(notes, &|path| schema.locate_note(path), paths, mapping)?);
        let unmet: Vec<&ResolvedAnnotation> =
            resolved.iter().filter(|resolved| !is_met(resolved, paths, mapping)).collect();
        warnings.extend(overrulings(&unmet, schema, paths));
        pin(&to_pin(&resolved, &unmet, paths), paths, mapping)?;
        warnings.extend(views::read(notes, schema.locate_note(views::PATH), workload, paths, mapping));
        Ok(Self { resolved, free, measure })
    }
}

/// Whether the notes already satisfy the annotation. If so they are kept, with any edits inside its fragment.
fn is_met(
    ResolvedAnnotation { node, annotation }: &ResolvedAnnotation,
    paths: &SchemaPaths,
    mapping: &Mapping,
) -> bool {
    fn agrees<T: PartialEq>(wish: Option<T>, fact: Option<T>) -> bool {
        wish.is_none() || wish == fact
    }
    let (path, decision) = (&paths[node.path], &mapping[node.path]);
    let field = path.field(node.attribute);
    let is_text = decision.packed && node.attribute.is_none();
    let column =
        if is_text { path.pins.column.as_ref() } else { field.and_then(|field| field.column.as_ref()) };
    let is_inline = decision.storage == Storage::Inline || decision.copies > 0;
    let is_stored = match (annotation.store, annotation.redundant) {
        (Some(Store::Fixed(Scheme::Clob)), true) => decision.derived.contains(&Derivation::Xml),
        (Some(Store::Fixed(Scheme::Clob)), false) => decision.packed,
        (Some(Store::Fixed(scheme)), true) => decision.duplicates.contains(&scheme),
        (Some(Store::Fixed(scheme)), false) => decision.scheme == Some(scheme),
        _ => true,
    };
    let is_resolved =
        |wish: bool| if wish { is_inline } else { !is_inline && decision.storage == Storage::Table };
    path.pins.noted
        && is_stored
        && annotation.is_inline().is_none_or(|wish| node.attribute.is_some() || is_resolved(wish))
        && agrees(annotation.numbering, decision.numbering)
        && agrees(annotation.table.as_ref(), path.pins.table.as_ref())
        && agrees(annotation.column.as_ref(), column)
        && agrees(annotation.value_type, field.map(|field| field.value_type))
}

/// The annotations to pin: the `unmet` ones, and all those inside a fixed strategy that has to be imposed again.
fn to_pin(
    resolved: &[ResolvedAnnotation],
    unmet: &[&ResolvedAnnotation],
    paths: &SchemaPaths,
) -> Vec<ResolvedAnnotation> {
    let tops: BTreeSet<SchemaPathId> = unmet.iter().map(|resolved| resolved.node.path).collect();
    let around: BTreeSet<SchemaPathId> = tops.iter().flat_map(|&top| paths.lineage(top)).collect();
    let is_redone = |resolved: &&ResolvedAnnotation| {
        resolved.annotation.scheme().is_some() && around.contains(&resolved.node.path)
    };
    let redone: BTreeSet<SchemaPathId> =
        resolved.iter().filter(is_redone).map(|resolved| resolved.node.path).collect();
    let is_due = |resolved: &&ResolvedAnnotation| {
        tops.contains(&resolved.node.path)
            || paths.lineage(resolved.node.path).any(|above| redone.contains(&above))
    };
    resolved.iter().filter(is_due).cloned().collect()
}

/// One warning for each annotation that a note contradicts.
fn overrulings(unmet: &[&ResolvedAnnotation], schema: &LoadedSchema, paths: &SchemaPaths) -> Vec<Notice> {
    let mut warnings: Vec<Notice> = Vec::new();
    for ResolvedAnnotation { node, annotation } in
        unmet.iter().filter(|resolved| paths[resolved.node.path].pins.noted)
    {
        if warnings.iter().any(|known| known.location.as_ref() == Some(&annotation.location)) {
            continue;
        }
        let Some(note) = schema.locate_note(&note_path(paths, *node)) else { continue };
        let message =
            format!("this annotation holds for {}, and not the decision at {note}", paths[node.path].display);
        let notice = Notice::new(message).at(annotation.location.clone());
        warnings.push(notice.remedy("to let that decision hold, remove the annotation"));
    }
    warnings
}
