//! Finds the schema declarations that apply to each place.

use crate::mapping::{PlaceId, Places, Spot};
use crate::schema::{Declaration, Declared, Schema, Target, TypeId};

/// Each declaration with the element or attribute that it applies to, in the order of the places.
pub fn declarations<'d>(declared: &'d Declared, places: &Places) -> Vec<(Spot, &'d Declaration)> {
    let mut types: Vec<Option<TypeId>> = vec![None; places.count()];
    types[0] = Some(Schema::DOCUMENT);
    let mut found = Vec::new();
    for place in [Places::DOCUMENT].into_iter().chain(places.elements()) {
        let Some(type_id) = types[place.0 as usize] else { continue };
        for child in places.children(place) {
            types[child.0 as usize] = declared.child(type_id, &places[child].name);
        }
        let placed =
            |declaration: &'d Declaration| Some((spot(places, place, &declaration.target)?, declaration));
        found.extend(declared.within(type_id).filter(|said| said.missing.is_none()).filter_map(placed));
    }
    found.sort_by_key(|(spot, _)| *spot);
    found
}

/// The spot that `target` names. A recursive child resolves to the ancestor place that it repeats.
fn spot(places: &Places, place: PlaceId, target: &Target) -> Option<Spot> {
    match target {
        Target::Itself => Some(Spot::element(place)),
        Target::Child(name) => {
            let mut children = places[place].links.iter().map(|link| link.place);
            children.find(|&child| places[child].name == *name).map(Spot::element)
        }
        Target::Attribute(name) => {
            let index = places[place].attributes.iter().position(|field| field.name == *name)?;
            Some(Spot { place, attribute: Some(index) })
        }
    }
}
