//! Hybrid object-relational mapping (Klettke and Meyer): fragments of little significance are kept as XML text, and
//! the rest is inlined.
//!
//! The significance of an element is half that of its structure, a quarter the share of documents that have it, and a
//! quarter the share of queries that do. The paper leaves the level of detail to the user; here cost chooses it.

use std::collections::BTreeSet;

use super::history::{SearchHistory, remember};
use crate::Result;
use crate::mapping::{Mapping, PlaceId, Places, Scheme};
use crate::search::AdvisorInput;
use crate::search::evaluate::{CostedDesign, Evaluator, IndexChoice, MIN_GAIN, Score};
use crate::search::propose::MAX_XML_COPY_BYTES;
use crate::translate::{Forms, Request, translate};

/// The levels of detail that are tried.
const LEVELS: [f64; 7] = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8];

pub fn search(evaluator: &Evaluator<'_>, start: CostedDesign) -> Result<SearchHistory> {
    let (places, mapping) = (&evaluator.input.places, &start.candidate.mapping);
    let highest = highest_significance(evaluator.input);
    let packed = |tops: &[PlaceId]| {
        let mut packed = mapping.clone();
        packed.impose(places, Scheme::Clob, tops);
        packed
    };
    let unpacking = unpacking_queries(evaluator, mapping);
    // The paper's XML type can be queried in SQL, but our XML text only through `advise query`. So a fragment is
    // packed only if no further query then has to unpack it.
    let can_pack: Vec<bool> = [false]
        .into_iter()
        .chain(places.elements().map(|place| {
            is_fragment(places, mapping, place)
                && highest[place.0 as usize] < LEVELS[LEVELS.len() - 1]
                && !evaluator.deadline.has_passed()
                && unpacking_queries(evaluator, &packed(&[place])) <= unpacking
        }))
        .collect();
    evaluator.progress.round(1, LEVELS.len());
    let (mut found, mut lowest, mut earlier) = (Vec::new(), start.costing.score, Vec::new());
    for level in LEVELS {
        let is_minor = |place: PlaceId| can_pack[place.0 as usize] && highest[place.0 as usize] < level;
        let is_top = |&place: &PlaceId| is_minor(place) && !places.lineage(place).skip(1).any(is_minor);
        let tops: Vec<PlaceId> = places.elements().filter(is_top).collect();
        if std::mem::replace(&mut earlier, tops.clone()) == tops || evaluator.deadline.has_passed() {
            continue;
        }
        evaluator.count();
        let Some(tuned) = evaluator.try_design(packed(&tops), IndexChoice::Tuned(&start.costing.indexes))?
        else {
            continue;
        };
        // The method aims at fewer tables, so a coarser level need not save time. It is compared with the lowest cost
        // so far, so that small losses cannot add up.
        let (score, allowed) =
            (tuned.costing.score, Score { cost: lowest.cost * (1.0 + MIN_GAIN), ..lowest });
        if evaluator.order(score, allowed).is_le()
            && unpacking_queries(evaluator, &tuned.candidate.mapping) <= unpacking
        {
            lowest = std::cmp::min_by(lowest, score, |a, b| evaluator.order(*a, *b));
            remember(&mut found, tuned);
        }
    }
    Ok(SearchHistory::new(start).jump_to(places, "significance", found))
}

/// For each place, the highest significance in its subtree.
fn highest_significance(input: &AdvisorInput) -> Vec<f64> {
    let places = &input.places;
    let queries: Vec<BTreeSet<PlaceId>> =
        input.requests.iter().map(|request| touched(places, request)).collect();
    let depth = |place: PlaceId| places.lineage(place).count() as f64 - 2.0;
    let deepest = places.elements().map(depth).fold(1.0, f64::max);
    let mut highest = vec![0.0_f64; places.count()];
    for place in places.elements().rev() {
        let structure = (1.0 - depth(place) / deepest + regularity(places, place)) / 2.0;
        let asking = queries.iter().filter(|touched| touched.contains(&place)).count();
        let significance = structure / 2.0
            + document_share(input, place) / 4.0
            + asking as f64 / queries.len().max(1) as f64 / 4.0;
        let significance = significance.max(highest[place.0 as usize]);
        for at in [Some(place), places[place].parent].into_iter().flatten() {
            highest[at.0 as usize] = highest[at.0 as usize].max(significance);
        }
    }
    highest
}

/// How well a place suits columns, from 0 to 1. It loses half by being optional or repeatable, and half by mixed,
/// open or recursive content around or in it.
fn regularity(places: &Places, place: PlaceId) -> f64 {
    let is_loose = |place: PlaceId| {
        let element = &places.schema[places[place].type_id];
        places[place].closes_cycle
            || element.any_child.is_some()
            || (element.holds_text() && !element.is_leaf())
    };
    let occurs = places[place].occurs;
    let quantifier = f64::from(u8::from(occurs.is_required()) + u8::from(!occurs.repeats())) / 2.0;
    (quantifier + if places.lineage(place).take(2).any(is_loose) { 0.0 } else { 1.0 }) / 2.0
}

fn document_share(AdvisorInput { places, profile, .. }: &AdvisorInput, place: PlaceId) -> f64 {
    let holders = places.lineage(place).filter_map(|above| places.link(above)).map(|link| link.more_than[0]);
    (holders.fold(f64::INFINITY, f64::min) / profile.documents.max(1) as f64).min(1.0)
}

/// The places that a query names, and those above them.
fn touched(places: &Places, request: &Request) -> BTreeSet<PlaceId> {
    let named = places.named(&request.expr, request.columns.iter().map(|(_, column)| column));
    named.iter().flat_map(|spot| places.lineage(spot.place)).collect()
}

/// Whether the place can be stored as XML text: it has children, fits in memory, and contains no annotation.
fn is_fragment(places: &Places, mapping: &Mapping, place: PlaceId) -> bool {
    let is_free = |inner: PlaceId| {
        let (inner_place, decision) = (&places[inner], &mapping[inner]);
        !inner_place.is_annotated()
            && decision.numbering.is_none()
            && inner_place.links.iter().all(|link| link.place >= place)
    };
    !places[place].links.is_empty()
        && mapping.is_live(places, place)
        && places[place].bytes <= MAX_XML_COPY_BYTES * places[place].count
        && places.subtree(place).into_iter().all(is_free)
}

/// How many queries cannot be plain SQL on the mapping.
fn unpacking_queries(evaluator: &Evaluator<'_>, mapping: &Mapping) -> usize {
    let layout = evaluator.layout(mapping);
    let is_plain = |request: &&Request| {
        translate(&layout, request, &Forms::default()).is_ok_and(|translation| !translation.unpacks)
    };
    evaluator.input.requests.iter().filter(|request| !is_plain(request)).count()
}
