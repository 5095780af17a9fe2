//! Hybrid object-relational mapping (Klettke and Meyer): fragments of little significance are kept as XML text, and
//! the rest is inlined.
//!
//! The significance of an element is half that of its structure, a quarter the share of documents that have it, and a
//! quarter the share of queries that do. The paper leaves the level of detail to the user; here cost chooses it.

use std::collections::BTreeSet;

use super::history::{SearchHistory, remember};
use crate::Result;
use crate::mapping::{Mapping, SchemaPathId, SchemaPaths, Scheme};
use crate::search::AdvisorInput;
use crate::search::evaluate::{CostedDesign, Evaluator, IndexChoice, MIN_GAIN, Score};
use crate::search::propose::MAX_XML_COPY_BYTES;
use crate::translate::{Forms, Request, translate};

/// The levels of detail that are tried.
const LEVELS: [f64; 7] = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8];

pub fn search(evaluator: &Evaluator<'_>, start: CostedDesign) -> Result<SearchHistory> {
    let (paths, mapping) = (&evaluator.input.paths, &start.candidate.mapping);
    let highest = highest_significance(evaluator.input);
    let packed = |tops: &[SchemaPathId]| {
        let mut packed = mapping.clone();
        packed.impose(paths, Scheme::Clob, tops);
        packed
    };
    let unpacking = unpacking_queries(evaluator, mapping);
    // The paper's XML type can be queried in SQL, but our XML text only through `advise query`. So a fragment is
    // packed only if no further query then has to unpack it.
    let can_pack: Vec<bool> = [false]
        .into_iter()
        .chain(paths.elements().map(|path| {
            is_fragment(paths, mapping, path)
                && highest[path.0 as usize] < LEVELS[LEVELS.len() - 1]
                && !evaluator.deadline.has_passed()
                && unpacking_queries(evaluator, &packed(&[path])) <= unpacking
        }))
        .collect();
    evaluator.progress.round(1, LEVELS.len());
    let (mut found, mut lowest, mut earlier) = (Vec::new(), start.costing.score, Vec::new());
    for level in LEVELS {
        let is_minor = |path: SchemaPathId| can_pack[path.0 as usize] && highest[path.0 as usize] < level;
        let is_top = |&path: &SchemaPathId| is_minor(path) && !paths.lineage(path).skip(1).any(is_minor);
        let tops: Vec<SchemaPathId> = paths.elements().filter(is_top).collect();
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
    Ok(SearchHistory::new(start).jump_to(paths, "significance", found))
}

/// For each schema path, the highest significance in its subtree.
fn highest_significance(input: &AdvisorInput) -> Vec<f64> {
    let paths = &input.paths;
    let queries: Vec<BTreeSet<SchemaPathId>> =
        input.requests.iter().map(|request| touched(paths, request)).collect();
    let depth = |path: SchemaPathId| paths.lineage(path).count() as f64 - 2.0;
    let deepest = paths.elements().map(depth).fold(1.0, f64::max);
    let mut highest = vec![0.0_f64; paths.count()];
    for path in paths.elements().rev() {
        let structure = (1.0 - depth(path) / deepest + regularity(paths, path)) / 2.0;
        let asking = queries.iter().filter(|touched| touched.contains(&path)).count();
        let significance = structure / 2.0
            + document_share(input, path) / 4.0
            + asking as f64 / queries.len().max(1) as f64 / 4.0;
        let significance = significance.max(highest[path.0 as usize]);
        for at in [Some(path), paths[path].parent].into_iter().flatten() {
            highest[at.0 as usize] = highest[at.0 as usize].max(significance);
        }
    }
    highest
}

/// How well a schema path suits columns, from 0 to 1. It loses half by being optional or repeatable, and half by mixed,
/// open or recursive content around or in it.
fn regularity(paths: &SchemaPaths, path: SchemaPathId) -> f64 {
    let is_loose = |path: SchemaPathId| {
        let element = &paths.schema[paths[path].type_id];
        paths[path].closes_cycle
            || element.any_child.is_some()
            || (element.holds_text() && !element.is_leaf())
    };
    let occurs = paths[path].occurs;
    let quantifier = f64::from(u8::from(occurs.is_required()) + u8::from(!occurs.repeats())) / 2.0;
    (quantifier + if paths.lineage(path).take(2).any(is_loose) { 0.0 } else { 1.0 }) / 2.0
}

fn document_share(AdvisorInput { paths, profile, .. }: &AdvisorInput, path: SchemaPathId) -> f64 {
    let holders = paths.lineage(path).filter_map(|above| paths.link(above)).map(|link| link.more_than[0]);
    (holders.fold(f64::INFINITY, f64::min) / profile.documents.max(1) as f64).min(1.0)
}

/// The schema paths that a query names, and those above them.
fn touched(paths: &SchemaPaths, request: &Request) -> BTreeSet<SchemaPathId> {
    let named = paths.named(&request.expr, request.columns.iter().map(|(_, column)| column));
    named.iter().flat_map(|node| paths.lineage(node.path)).collect()
}

/// Whether the schema path can be stored as XML text: it has children, fits in memory, and contains no annotation.
fn is_fragment(paths: &SchemaPaths, mapping: &Mapping, path: SchemaPathId) -> bool {
    let is_free = |inner: SchemaPathId| {
        let (inner_path, decision) = (&paths[inner], &mapping[inner]);
        !inner_path.is_annotated()
            && decision.numbering.is_none()
            && inner_path.links.iter().all(|link| link.path >= path)
    };
    !paths[path].links.is_empty()
        && mapping.is_live(paths, path)
        && paths[path].bytes <= MAX_XML_COPY_BYTES * paths[path].count
        && paths.subtree(path).into_iter().all(is_free)
}

/// How many queries cannot be plain SQL on the mapping.
fn unpacking_queries(evaluator: &Evaluator<'_>, mapping: &Mapping) -> usize {
    let layout = evaluator.layout(mapping);
    let is_plain = |request: &&Request| {
        translate(&layout, request, &Forms::default()).is_ok_and(|translation| !translation.unpacks)
    };
    evaluator.input.requests.iter().filter(|request| !is_plain(request)).count()
}
