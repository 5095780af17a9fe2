//! Converts the places into the tree on which similarity is computed.

use super::declarations::declarations;
use crate::mapping::{PlaceId, Places};
use crate::schema::{Constructs, Content, Declared, ValueType, Wildcard};
use crate::similarity::{Element, Node, Tree};
use crate::xml::XSI_NAMESPACE;

/// A place's node has the same number as the place. The stubs for recursive children come after all places.
pub fn fragments(places: &Places, declared: &[Declared]) -> Tree {
    let mut constructs = vec![Constructs::default(); places.count()];
    for (spot, declaration) in declared.iter().flat_map(|part| declarations(part, places)) {
        constructs[spot.place.0 as usize] += declaration.constructs;
    }
    let all = || [Places::DOCUMENT].into_iter().chain(places.elements());
    let mut tree = Tree::default();
    for (id, constructs) in all().zip(constructs) {
        let (place, declared) = (&places[id], &places.schema[places[id].type_id]);
        tree.add(Node {
            parent: place.parent.map(|parent| parent.0 as usize),
            occurs: place.occurs,
            element: element(places, id, constructs),
            // All leaves share a few built-in types, so a common type says nothing about them.
            declared: (!declared.inferred && !declared.is_leaf()).then_some(place.type_id),
        });
    }
    for place in all() {
        for link in places[place].links.iter().filter(|link| link.place <= place) {
            let levels = places.lineage(place).position(|above| above == link.place);
            let element = Element { recurs: levels.map(|levels| levels as u32 + 1), ..Element::default() };
            tree.add(Node { parent: Some(place.0 as usize), occurs: link.occurs, element, declared: None });
        }
    }
    tree
}

fn element(places: &Places, id: PlaceId, constructs: Constructs) -> Element {
    let (place, declared) = (&places[id], &places.schema[places[id].type_id]);
    let holds_text = matches!(declared.content, Content::Text(_)) && !declared.is_indented;
    // Every element of an XSD admits the `xsi:` attributes.
    let is_declared = |any: &&Wildcard| !matches!(any, Wildcard::Only(only) if *only == [XSI_NAMESPACE]);
    let attributes = place.attributes.iter().filter(|field| &*field.name.namespace != XSI_NAMESPACE);
    Element {
        text: holds_text.then(|| place.text.as_ref().map_or(ValueType::Text, |field| field.value_type)),
        attributes: attributes.count() as u32,
        wildcards: declared.any_child.iter().chain(&declared.any_attribute).filter(is_declared).count()
            as u32,
        constructs,
        recurs: None,
    }
}
