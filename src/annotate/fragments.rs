//! Converts the schema paths into the tree on which similarity is computed.

use super::declarations::declarations;
use crate::mapping::{SchemaPathId, SchemaPaths};
use crate::schema::{Constructs, Content, Declared, ValueType, Wildcard};
use crate::similarity::{Element, Node, Tree};
use crate::xml::XSI_NAMESPACE;

/// A schema path's node has the same number as the path. The stubs for recursive children come after all paths.
pub fn fragments(paths: &SchemaPaths, declared: &[Declared]) -> Tree {
    let mut constructs = vec![Constructs::default(); paths.count()];
    for (node, declaration) in declared.iter().flat_map(|part| declarations(part, paths)) {
        constructs[node.path.0 as usize] += declaration.constructs;
    }
    let all = || [SchemaPaths::DOCUMENT].into_iter().chain(paths.elements());
    let mut tree = Tree::default();
    for (id, constructs) in all().zip(constructs) {
        let (path, declared) = (&paths[id], &paths.schema[paths[id].type_id]);
        tree.add(Node {
            parent: path.parent.map(|parent| parent.0 as usize),
            occurs: path.occurs,
            element: element(paths, id, constructs),
            // All leaves share a few built-in types, so a common type says nothing about them.
            declared: (!declared.inferred && !declared.is_leaf()).then_some(path.type_id),
        });
    }
    for path in all() {
        for link in paths[path].links.iter().filter(|link| link.path <= path) {
            let levels = paths.lineage(path).position(|above| above == link.path);
            let element = Element { recurs: levels.map(|levels| levels as u32 + 1), ..Element::default() };
            tree.add(Node { parent: Some(path.0 as usize), occurs: link.occurs, element, declared: None });
        }
    }
    tree
}

fn element(paths: &SchemaPaths, id: SchemaPathId, constructs: Constructs) -> Element {
    let (path, declared) = (&paths[id], &paths.schema[paths[id].type_id]);
    let holds_text = matches!(declared.content, Content::Text(_)) && !declared.is_indented;
    // Every element of an XSD admits the `xsi:` attributes.
    let is_declared = |any: &&Wildcard| !matches!(any, Wildcard::Only(only) if *only == [XSI_NAMESPACE]);
    let attributes = path.attributes.iter().filter(|field| &*field.name.namespace != XSI_NAMESPACE);
    Element {
        text: holds_text.then(|| path.text.as_ref().map_or(ValueType::Text, |field| field.value_type)),
        attributes: attributes.count() as u32,
        wildcards: declared.any_child.iter().chain(&declared.any_attribute).filter(is_declared).count()
            as u32,
        constructs,
        recurs: None,
    }
}
