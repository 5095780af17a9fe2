//! Random derived columns, and the queries that read them.

use shredwise::mapping::{Derivation, Layout, PlaceId, Places, Route, Sieve};

use crate::queries::Query;
use crate::random::Random;

pub fn derivation(random: &mut Random, places: &Places, owner: PlaceId) -> Option<Derivation> {
    if random.percent(30) {
        return Some(Derivation::Xml);
    }
    let (mut place, mut steps) = (owner, Vec::new());
    while !places[place].links.is_empty() && (steps.is_empty() || random.percent(40)) {
        place = places[place].links[random.below(places[place].links.len())].place;
        let keys = places[place]
            .attributes
            .iter()
            .flat_map(|field| field.values.sample.iter().map(|(key, _)| (&field.name, key)));
        let keys = keys.filter(|(_, key)| !key.contains(|c: char| c.is_control() || c == '"' || c == '\''));
        let mut sieves = vec![Sieve::All, Sieve::All, Sieve::Nth(1), Sieve::Nth(2)];
        sieves.extend(keys.take(3).map(|(name, key)| Sieve::Keyed(name.clone(), key.clone())));
        sieves.extend(steps.is_empty().then_some(Sieve::Last));
        steps.push((places[place].name.clone(), sieves.swap_remove(random.below(sieves.len()))));
    }
    let attribute = places[place]
        .attributes
        .get(random.below(2 * places[place].attributes.len() + 1))
        .map(|field| field.name.clone());
    let route = (!steps.is_empty()).then_some(Route { steps, attribute })?;
    Some(if random.percent(40) { Derivation::Count(route) } else { Derivation::First(route) })
}

pub fn queries(places: &Places, layout: &Layout) -> Vec<Query> {
    let all =
        layout.slots.iter().flat_map(|slot| slot.derived.iter().map(|own| (slot.place, &own.derivation)));
    let query = |(place, derivation): (PlaceId, &Derivation)| Query {
        text: places.exact_path(place),
        columns: derivation
            .route()
            .iter()
            .flat_map(|_| [derivation.to_string(), format!("boolean({derivation})")])
            .collect(),
        arguments: Default::default(),
        ordered: true,
    };
    all.take(6).map(query).collect()
}
