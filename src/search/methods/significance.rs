//! Hybrid object-relational mapping (Klettke and Meyer): fragments of little significance are kept as XML text, and
//! the rest is inlined.
//!
//! The significance of an element is half that of its structure, a quarter the share of documents that have it, and a
//! quarter the share of queries that do. The paper leaves the level of detail to the user; here cost chooses it.

use std::collections::BTreeSet;

use crate::Result;
use crate::mapping::{Mapping, PlaceId, Places, Scheme};
use crate::search::Study;
use crate::search::evaluator::{Evaluator, LEAST_GAIN, Score, Tuned};
use crate::search::heuristics::LARGEST_COPY;
use crate::search::trail::{Trail, note};
use crate::search::worth::Physical;
use crate::translate::{Forms, Request, translate};

/// The levels of detail that are tried.
const LEVELS: [f64; 7] = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8];

pub(super) fn search(evaluator: &Evaluator<'_>, start: Tuned) -> Result<Trail> {
    let (places, mapping) = (&evaluator.study.places, &start.candidate.mapping);
    let highest = highest_significance(evaluator.study);
    let packed = |tops: &[PlaceId]| {
        let mut packed = mapping.clone();
        packed.impose(places, Scheme::Clob, tops);
        packed
    };
    let unpacking = unpacking_queries(evaluator, mapping);
    // The paper's XML type can be queried, and ours only through the tool.
    let can_pack: Vec<bool> = [false]
        .into_iter()
        .chain(places.elements().map(|place| {
            is_fragment(places, mapping, place)
                && highest[place.0 as usize] < LEVELS[LEVELS.len() - 1]
                && !evaluator.clock.has_run_out()
                && unpacking_queries(evaluator, &packed(&[place])) <= unpacking
        }))
        .collect();
    evaluator.progress.round(1, LEVELS.len());
    let (mut found, mut lowest, mut earlier) = (Vec::new(), start.costing.score, Vec::new());
    for level in LEVELS {
        let is_minor = |place: PlaceId| can_pack[place.0 as usize] && highest[place.0 as usize] < level;
        let is_top = |&place: &PlaceId| is_minor(place) && !places.lineage(place).skip(1).any(is_minor);
        let tops: Vec<PlaceId> = places.elements().filter(is_top).collect();
        if std::mem::replace(&mut earlier, tops.clone()) == tops || evaluator.clock.has_run_out() {
            continue;
        }
        evaluator.count();
        let Some(tuned) = evaluator.appraise(packed(&tops), Physical::Tuned(&start.costing.indexes))? else {
            continue;
        };
        // Fewer tables are the method's aim, so less detail need save nothing. But small losses must not add up.
        let (score, allowed) =
            (tuned.costing.score, Score { cost: lowest.cost * (1.0 + LEAST_GAIN), ..lowest });
        if evaluator.order(score, allowed).is_le()
            && unpacking_queries(evaluator, &tuned.candidate.mapping) <= unpacking
        {
            lowest = std::cmp::min_by(lowest, score, |a, b| evaluator.order(*a, *b));
            note(&mut found, tuned);
        }
    }
    Ok(Trail::new(start).leap(places, "significance", found))
}

/// For each place, the highest significance of it and of all under it.
fn highest_significance(study: &Study) -> Vec<f64> {
    let places = &study.places;
    let queries: Vec<BTreeSet<PlaceId>> =
        study.requests.iter().map(|request| touched(places, request)).collect();
    let depth = |place: PlaceId| places.lineage(place).count() as f64 - 2.0;
    let deepest = places.elements().map(depth).fold(1.0, f64::max);
    let mut highest = vec![0.0_f64; places.count()];
    for place in places.elements().rev() {
        let structure = (1.0 - depth(place) / deepest + regularity(places, place)) / 2.0;
        let asking = queries.iter().filter(|touched| touched.contains(&place)).count();
        let own = structure / 2.0
            + document_share(study, place) / 4.0
            + asking as f64 / queries.len().max(1) as f64 / 4.0;
        let own = own.max(highest[place.0 as usize]);
        for at in [Some(place), places[place].parent].into_iter().flatten() {
            highest[at.0 as usize] = highest[at.0 as usize].max(own);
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

fn document_share(Study { places, profile, .. }: &Study, place: PlaceId) -> f64 {
    let holders = places.lineage(place).filter_map(|above| places.link(above)).map(|link| link.more_than[0]);
    (holders.fold(f64::INFINITY, f64::min) / profile.documents.max(1) as f64).min(1.0)
}

/// The places that a query names, and those above them.
fn touched(places: &Places, request: &Request) -> BTreeSet<PlaceId> {
    let named = places.named(&request.expr, request.columns.iter().map(|(_, column)| column));
    named.iter().flat_map(|spot| places.lineage(spot.place)).collect()
}

/// Whether it has children, fits in memory, and has no decision of the user's in it.
fn is_fragment(places: &Places, mapping: &Mapping, place: PlaceId) -> bool {
    let is_free = |inner: PlaceId| {
        let (own, decision) = (&places[inner], &mapping[inner]);
        !own.is_annotated()
            && decision.numbering.is_none()
            && own.links.iter().all(|link| link.place >= place)
    };
    !places[place].links.is_empty()
        && mapping.is_live(places, place)
        && places[place].bytes <= LARGEST_COPY * places[place].count
        && places.subtree(place).into_iter().all(is_free)
}

/// How many queries cannot be plain SQL on the mapping.
fn unpacking_queries(evaluator: &Evaluator<'_>, mapping: &Mapping) -> usize {
    let layout = evaluator.layout(mapping);
    let is_plain =
        |request: &&Request| translate(&layout, request, &Forms::default()).is_ok_and(|own| !own.unpacks);
    evaluator.study.requests.iter().filter(|request| !is_plain(request)).count()
}
