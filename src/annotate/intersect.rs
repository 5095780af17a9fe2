//! Checks annotations that intersect, because they are on one schema path or one is inside another.
//!
//! A strategy inside another overrides it, or with `redundant` stores its fragment a second time. `inline`, `outline`
//! and `numbering` modify the enclosing strategy. Nothing inside `clob` text can be annotated.

use std::collections::BTreeMap;

use super::ResolvedAnnotation;
use crate::mapping::{Namer, NodePath, SchemaPaths, Scheme};
use crate::workload::{Annotation, Store};
use crate::{Error, Result};

/// Returns the annotations that have an effect, outer ones first. If two conflict, the error names both.
pub(super) fn check<'p>(
    resolved: &'p [ResolvedAnnotation],
    paths: &SchemaPaths,
) -> Result<Vec<&'p ResolvedAnnotation>> {
    let mut by_node: BTreeMap<NodePath, Vec<&Annotation>> = BTreeMap::new();
    for ResolvedAnnotation { node, annotation } in resolved {
        check_one(annotation, *node, paths).map_err(|error| error.at(annotation.location.clone()))?;
        let earlier = by_node.entry(*node).or_default();
        if let Some((other, remedy)) =
            earlier.iter().find_map(|other| Some((other, clash(other, annotation)?)))
        {
            let (path, location) = (&paths[node.path].display, &other.location);
            let error =
                Error::input(format!("this annotation and the one at {location} disagree about {path}"));
            return Err(error.at(annotation.location.clone()).remedy(remedy));
        }
        earlier.push(annotation);
    }
    let mut effective = Vec::new();
    for item @ ResolvedAnnotation { node, annotation } in resolved {
        let text_at = |path| {
            let clob = by_node.get(&NodePath::element(path))?.iter().find(|other| is_only_text(other))?;
            Some((path, &clob.location))
        };
        match paths.lineage(node.path).skip(usize::from(node.attribute.is_none())).find_map(text_at) {
            None => effective.push(item),
            Some(_)
                if !asks_for_rows(annotation)
                    && annotation.table.is_none()
                    && annotation.column.is_none() => {}
            Some((outer, location)) => {
                let message = format!(
                    "this annotation would be lost: the one at {location} keeps {} as one value of XML text",
                    paths[outer].display
                );
                let remedy = "remove one of the two, or give the `clob` annotation `redundant: true`";
                return Err(Error::input(message).at(annotation.location.clone()).remedy(remedy));
            }
        }
    }
    effective.sort_by_key(|resolved| resolved.node);
    Ok(effective)
}

/// Whether it needs rows or columns, which XML text cannot provide.
fn asks_for_rows(annotation: &Annotation) -> bool {
    annotation.store.is_some_and(|store| store != Store::Fixed(Scheme::Clob))
        || annotation.numbering.is_some()
        || annotation.value_type.is_some()
}

fn is_only_text(annotation: &Annotation) -> bool {
    annotation.scheme() == Some(Scheme::Clob)
}

fn check_one(annotation: &Annotation, node: NodePath, paths: &SchemaPaths) -> Result<()> {
    for name in annotation.table.iter().chain(&annotation.column) {
        if let Some(reason) = Namer::objection(name) {
            return Err(Error::input(format!("{name:?} cannot be a name")).remedy(reason));
        }
    }
    let (path, store) = (&paths[node.path].display, annotation.store);
    let is_about_element = annotation.table.is_some()
        || annotation.numbering.is_some()
        || store.is_some_and(|store| store != Store::Inline);
    let (message, remedy): (String, _) = if annotation.redundant && !matches!(store, Some(Store::Fixed(_))) {
        (
            "only a fixed strategy or `clob` can be a second copy".into(),
            "name one in `store`, or remove `redundant`",
        )
    } else if node.attribute.is_some() && is_about_element {
        ("an attribute is always stored with its element".into(), "annotate the element")
    } else if annotation.table.is_some() && store == Some(Store::Inline) {
        ("an inlined element has no table to name".into(), "use `store: outline`")
    } else if store == Some(Store::Inline) && node.attribute.is_none() && paths.needs_rows(node.path) {
        (format!("{path} cannot be inlined: it is a root, or contains itself"), "narrow the path")
    } else if is_only_text(annotation) && (annotation.numbering.is_some() || annotation.value_type.is_some())
    {
        ("XML text has no numbering and no type".into(), "remove them, or add `redundant: true`")
    } else {
        return Ok(());
    };
    Err(Error::input(message).remedy(remedy))
}

/// If two annotations of one schema path conflict, the remedy.
fn clash(a: &Annotation, b: &Annotation) -> Option<&'static str> {
    fn differ<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
        a.is_some() && b.is_some() && a != b
    }
    let undoes_text = |text: &Annotation, other: &Annotation| {
        is_only_text(text)
            && (matches!(other.store, Some(Store::Inline | Store::Outline))
                || other.numbering.is_some()
                || other.value_type.is_some())
    };
    if differ(a.scheme(), b.scheme()) {
        Some("narrow one of the paths, or give one of them `redundant: true`")
    } else if undoes_text(a, b) || undoes_text(b, a) {
        Some("remove one of the two; `store: clob` with a `table` gives the text a table of its own")
    } else {
        let differs = differ(a.is_inline(), b.is_inline())
            || differ(a.table.as_ref(), b.table.as_ref())
            || differ(a.column.as_ref(), b.column.as_ref())
            || differ(a.value_type, b.value_type)
            || differ(a.numbering, b.numbering);
        differs.then_some("narrow one of the paths")
    }
}
