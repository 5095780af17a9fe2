//! Resolves each annotation's path to the elements and attributes that it selects.

use crate::error::nearest;
use crate::mapping::{NodePath, SchemaPaths};
use crate::workload::Annotation;
use crate::xpath::{Expr, Start};
use crate::{Error, Result};

/// An annotation at one element or attribute.
#[derive(Debug, Clone)]
pub struct ResolvedAnnotation {
    pub node: NodePath,
    pub annotation: Annotation,
}

/// An annotation whose path names nothing is an error.
pub fn resolve(annotations: &[Annotation], paths: &SchemaPaths) -> Result<Vec<ResolvedAnnotation>> {
    let mut resolved = Vec::new();
    for annotation in annotations {
        let nodes = nodes(paths, annotation).map_err(|error| error.at(annotation.location.clone()))?;
        resolved.extend(
            nodes.into_iter().map(|node| ResolvedAnnotation { node, annotation: annotation.clone() }),
        );
    }
    Ok(resolved)
}

fn nodes(paths: &SchemaPaths, annotation: &Annotation) -> Result<Vec<NodePath>> {
    let mut has_predicate = false;
    annotation.path.walk(&mut |part| {
        if let Expr::Path(path) = part {
            has_predicate |= path.steps.iter().any(|step| !step.predicates().is_empty());
            has_predicate |= matches!(&path.start, Start::Filter(_, predicates) if !predicates.is_empty());
        }
    });
    if has_predicate {
        return Err(Error::unsupported("an annotation's path cannot have a predicate")
            .remedy("it decides for every node on a path"));
    }
    let nodes: Vec<NodePath> = paths
        .select(&annotation.path)
        .into_iter()
        .filter(|node| node.path != SchemaPaths::DOCUMENT)
        .collect();
    if !nodes.is_empty() {
        return Ok(nodes);
    }
    let word = annotation.text.rsplit(['/', ':', '@']).next().unwrap_or_default();
    let names = paths
        .elements()
        .flat_map(|path| paths[path].attributes.iter().map(|a| &a.name).chain([&paths[path].name]));
    let remedy = match nearest(word, names.map(|name| &*name.local)) {
        Some(near) if near != word => format!("did you mean {near}?"),
        _ => "check its steps, and that names in a namespace have a prefix".into(),
    };
    Err(Error::input(format!("`{}` names nothing in the schema", annotation.text)).remedy(remedy))
}
