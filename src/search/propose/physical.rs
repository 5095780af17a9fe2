//! Proposals for structures beside the tables: trigram indexes, materialised views and compression.

use std::collections::{BTreeMap, BTreeSet};

use super::heuristics::Proposal;
use crate::mapping::moves::Move;
use crate::mapping::{Derivation, Held, PlaceId, Places, Spot, Spots, Visit};
use crate::search::AdvisorInput;
use crate::xpath::{Expr, Function};

/// Text is worth compressing if its values average this many bytes, and make up at least [`BULKY`] of the XML.
const LONG_TEXT: f64 = 200.0;
const BULKY: f64 = 0.03;

/// These proposals depend only on the workload, not on the mapping. Those that do not apply to a mapping are skipped
/// later.
pub fn physical_proposals(input: &AdvisorInput, named: &Spots) -> BTreeSet<Proposal> {
    let (places, mut found) = (&input.places, BTreeSet::new());
    for (query, request) in input.workload.queries.iter().zip(&input.requests) {
        let mut visit = |visit: Visit<'_>| {
            for predicate in visit.step.predicates() {
                searches(predicate, &mut |text| found.extend(for_search(places, text, visit.spots)));
            }
        };
        let results = places.trace(&request.expr, &Spot::document(), &mut visit);
        if query.parameters.is_empty() {
            let (materialise, elements) =
                (Move::Materialise(query.name.as_str().into()), Spot::elements(&results));
            if request.columns.is_empty() && !elements.is_empty() {
                found.insert(Proposal(vec![materialise.clone(), Move::Derive(elements, Derivation::Xml)]));
            }
            found.extend(
                [materialise, Move::Recompute(query.name.as_str().into())].map(|one| Proposal(vec![one])),
            );
        }
    }
    found.extend(for_cold_text(places, named));
    found
}

/// Proposes compression for long text that no query names.
fn for_cold_text(places: &Places, named: &Spots) -> Vec<Proposal> {
    let mut groups: BTreeMap<_, (f64, Vec<PlaceId>)> = BTreeMap::new();
    for place in places.elements() {
        let attributes =
            places[place].attributes.iter().enumerate().map(|(index, field)| (Some(index), field));
        for (attribute, field) in attributes.chain(places[place].text.iter().map(|field| (None, field))) {
            let (spot, values) = (Spot { place, attribute }, &field.values);
            if values.mean_width >= LONG_TEXT && !named.contains(&spot) {
                let (bytes, group) = groups.entry((places.kind(place), held(places, &spot))).or_default();
                *bytes += values.count * values.mean_width;
                group.push(place);
            }
        }
    }
    let all: f64 = places.children(Places::DOCUMENT).map(|root| places[root].bytes).sum();
    let bulky = groups.into_iter().filter(|(_, (bytes, _))| *bytes >= BULKY * all);
    let moves = bulky.flat_map(|((_, held), (_, group))| {
        [Move::Compress(group.clone(), held.clone()), Move::Expand(group, held)]
    });
    moves.map(|one| Proposal(vec![one])).collect()
}

fn held(places: &Places, spot: &Spot) -> Held {
    spot.attribute
        .map_or(Held::Text, |index| Held::Attribute(places[spot.place].attributes[index].name.clone()))
}

/// Calls `each` with the first argument of every `contains()` that searches for a constant or a parameter.
fn searches(predicate: &Expr, each: &mut dyn FnMut(&Expr)) {
    match predicate {
        Expr::Call(Function::Contains, arguments)
            if matches!(arguments[1], Expr::Literal(_) | Expr::Variable(_)) =>
        {
            each(&arguments[0]);
        }
        Expr::And(parts) | Expr::Or(parts) => parts.iter().for_each(|part| searches(part, each)),
        _ => {}
    }
}

/// Proposes a trigram index on the column that holds the text, or on a column derived for it.
fn for_search(places: &Places, text: &Expr, context: &Spots) -> Vec<Proposal> {
    let held = |spot: &Spot| held(places, spot);
    let (targets, mut options) = (places.trace(text, context, &mut |_| {}), Vec::new());
    let is_sampled = |spot: &&Spot| places[spot.place].count > 0.0;
    for value in targets.iter().map(held).collect::<BTreeSet<_>>() {
        let group = targets.iter().filter(is_sampled).filter(|spot| held(spot) == value);
        options.push((None, group.map(|spot| spot.place).collect::<Vec<_>>(), value));
    }
    let is_below =
        |derivation: &Derivation| matches!(derivation, Derivation::First(route) if !route.steps.is_empty());
    if let Some(derivation) = Derivation::of(text).filter(is_below) {
        let derive = Move::Derive(Spot::elements(context), derivation.clone());
        options.push((Some(derive), Spot::elements(context), Held::Derived(derivation)));
    }
    let mut physical_proposals = Vec::new();
    for (first, group, held) in options {
        let index = Move::IndexTrigrams(group.clone(), held.clone());
        physical_proposals.extend(first.map(|first| Proposal(vec![first, index.clone()])));
        physical_proposals.extend([index, Move::DropTrigrams(group, held)].map(|one| Proposal(vec![one])));
    }
    physical_proposals
}
