//! Applies annotations to the mapping that a search starts from, and pins them there.

use std::collections::BTreeMap;

use super::{ResolvedAnnotation, intersect};
use crate::mapping::{Decision, Derivation, Mapping, NodePath, SchemaPathId, SchemaPaths, Scheme, Storage};
use crate::workload::{Annotation, Store};
use crate::{Error, Result};

/// Applies and pins the annotations. If two conflict, the error names both.
pub fn pin(resolved: &[ResolvedAnnotation], paths: &mut SchemaPaths, mapping: &mut Mapping) -> Result<()> {
    let resolved = intersect::check(resolved, paths)?;
    // Imposing a strategy depends on the pins inside its fragment, so all pins are set first.
    let mut fragments: Vec<(SchemaPathId, Scheme)> = Vec::new();
    for ResolvedAnnotation { node, annotation } in &resolved {
        let is_text = resolved
            .iter()
            .any(|other| other.node == *node && other.annotation.scheme() == Some(Scheme::Clob));
        mark(annotation, *node, is_text, paths).map_err(|error| error.at(annotation.location.clone()))?;
        fragments.extend(annotation.scheme().map(|scheme| (node.path, scheme)));
    }
    fragments.dedup();
    for &(path, scheme) in &fragments {
        // A fragment inside another with the same strategy needs no separate slot.
        let outer = |above| {
            fragments.binary_search_by_key(&above, |fragment| fragment.0).ok().map(|at| fragments[at].1)
        };
        let is_other = paths.lineage(path).skip(1).find_map(outer) != Some(scheme);
        paths[path].pins.apart |= is_other;
    }
    for (_, scheme) in Scheme::NAMES {
        let tops: Vec<SchemaPathId> =
            fragments.iter().filter(|fragment| fragment.1 == scheme).map(|fragment| fragment.0).collect();
        mapping.impose(paths, scheme, &tops);
    }
    for path in fragments.iter().flat_map(|&(top, _)| paths.subtree(top)).collect::<Vec<_>>() {
        paths[path].pins.all = true;
    }
    resolved
        .iter()
        .for_each(|ResolvedAnnotation { node, annotation }| influence(annotation, *node, paths, mapping));
    share_named_tables(paths, mapping);
    Ok(())
}

/// Schema paths with the same pinned table name share one table, which no other path uses.
pub(super) fn share_named_tables(paths: &SchemaPaths, mapping: &mut Mapping) {
    let mut groups: BTreeMap<String, Vec<SchemaPathId>> = BTreeMap::new();
    for path in paths.elements() {
        paths[path]
            .pins
            .table
            .iter()
            .for_each(|name| groups.entry(name.to_lowercase()).or_default().push(path));
    }
    mapping.share_tables(groups.values().map(Vec::as_slice));
}

/// Sets the schema path's pins for one annotation. With `is_text`, the element is stored only as XML text.
fn mark(annotation: &Annotation, node: NodePath, is_text: bool, paths: &mut SchemaPaths) -> Result<()> {
    let is_mixed = node.attribute.is_none() && !paths.schema[paths[node.path].type_id].is_leaf();
    let path = &mut paths[node.path];
    let (display, pins) = (path.display.clone(), &mut path.pins);
    pins.all |= annotation.is_final;
    pins.table = annotation.table.clone().or(pins.table.take());
    if node.attribute.is_none() {
        pins.fragment |= annotation.scheme().is_some();
        pins.storage |= annotation.scheme().is_some() || annotation.is_inline().is_some();
        pins.apart |= annotation.is_inline().is_some() || annotation.redundant;
        pins.rows |= annotation.is_inline().is_some() || (annotation.redundant && is_clob(annotation));
    }
    if is_text {
        pins.column = annotation.column.clone().or(pins.column.take());
    }
    if is_text || (annotation.column.is_none() && annotation.value_type.is_none()) {
        return Ok(());
    }
    let field = path.field_mut(node.attribute).ok_or_else(|| {
        Error::input(format!("{display} has no column of text to name or type"))
            .remedy("annotate one of its children or attributes")
    })?;
    if is_mixed && annotation.value_type.is_some_and(|wanted| wanted != field.value_type) {
        return Err(Error::input(format!("{display} can hold elements, so its column is text")));
    }
    field.column = annotation.column.clone().or(field.column.take());
    field.set_type(annotation.value_type.unwrap_or(field.value_type));
    (field.pinned, field.used) = (true, true);
    Ok(())
}

fn is_clob(annotation: &Annotation) -> bool {
    annotation.store == Some(Store::Fixed(Scheme::Clob))
}

/// Applies the settings that modify the enclosing strategy without replacing it.
fn influence(annotation: &Annotation, node: NodePath, paths: &mut SchemaPaths, mapping: &mut Mapping) {
    let id = node.path;
    if let Some(is_inline) = annotation.is_inline().filter(|_| node.attribute.is_none()) {
        let (storage, copies) = match is_inline {
            // The table stays, for more occurrences than the sample has.
            true if paths[id].occurs.repeats() => {
                (Storage::Table, paths.link(id).map_or(1, |link| link.most().max(1)))
            }
            true => (Storage::Inline, 0),
            false => (Storage::Table, 0),
        };
        mapping[id] = Decision { storage, copies, ..mapping[id].clone() };
        // It moves out of its strategy's single table, into one that it shares only with elements of its kind.
        if !is_inline && mapping[id].scheme.is_some_and(Scheme::has_one_table) {
            let shares_table = |&other: &SchemaPathId| {
                other <= id
                    && paths.kind(other) == paths.kind(id)
                    && paths[other].pins.rows
                    && mapping[other].scheme.is_none()
            };
            let sharers: Vec<SchemaPathId> = paths.elements().filter(shares_table).chain([id]).collect();
            mapping[id].scheme = None;
            mapping.share_table(&sharers);
        }
    }
    match annotation.store.filter(|_| annotation.redundant) {
        Some(Store::Fixed(Scheme::Clob)) => {
            mapping[id].derived.insert(Derivation::Xml);
            paths[id].pins.xml = true;
        }
        Some(Store::Fixed(scheme)) if !mapping[id].duplicates.contains(&scheme) => {
            mapping[id].duplicates.push(scheme)
        }
        _ => {}
    }
    if annotation.numbering.is_some() {
        paths.subtree(id).into_iter().for_each(|inner| mapping[inner].numbering = annotation.numbering);
    }
}
