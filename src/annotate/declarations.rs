//! Finds the schema declarations that apply to each schema path.

use crate::mapping::{NodePath, SchemaPathId, SchemaPaths};
use crate::schema::{Declaration, Declared, Schema, Target, TypeId};

/// Each declaration with the element or attribute that it applies to, in the order of the schema paths.
pub fn declarations<'d>(declared: &'d Declared, paths: &SchemaPaths) -> Vec<(NodePath, &'d Declaration)> {
    let mut types: Vec<Option<TypeId>> = vec![None; paths.count()];
    types[0] = Some(Schema::DOCUMENT);
    let mut found = Vec::new();
    for path in [SchemaPaths::DOCUMENT].into_iter().chain(paths.elements()) {
        let Some(type_id) = types[path.0 as usize] else { continue };
        for child in paths.children(path) {
            types[child.0 as usize] = declared.child(type_id, &paths[child].name);
        }
        let resolved =
            |declaration: &'d Declaration| Some((node(paths, path, &declaration.target)?, declaration));
        found.extend(declared.within(type_id).filter(|said| said.missing.is_none()).filter_map(resolved));
    }
    found.sort_by_key(|(node, _)| *node);
    found
}

/// The node path that `target` names. A recursive child resolves to the ancestor schema path that it repeats.
fn node(paths: &SchemaPaths, path: SchemaPathId, target: &Target) -> Option<NodePath> {
    match target {
        Target::Itself => Some(NodePath::element(path)),
        Target::Child(name) => {
            let mut children = paths[path].links.iter().map(|link| link.path);
            children.find(|&child| paths[child].name == *name).map(NodePath::element)
        }
        Target::Attribute(name) => {
            let index = paths[path].attributes.iter().position(|field| field.name == *name)?;
            Some(NodePath { path, attribute: Some(index) })
        }
    }
}
