//! The schema directory: its structures, its tree, its file and its commands.

mod commands;
mod matching;
mod scan;
mod structures;
#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use shredwise::directory::{DocumentSummary, Structure};

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn structure(document: &str) -> Structure {
    DocumentSummary::of_text(document).unwrap().structure
}

/// Few names, so that documents share many of their paths.
fn document(elements: u32) -> impl Strategy<Value = String> {
    let tag = || ("[a-d]", prop::sample::select(&["", "", "", " x='1'", " y='2'"][..]));
    let leaf = tag().prop_map(|(name, attribute)| format!("<{name}{attribute}/>"));
    leaf.prop_recursive(3, elements, 3, move |inner| {
        (tag(), prop::collection::vec(inner, 1..4)).prop_map(|((name, attribute), children)| {
            format!("<{name}{attribute}>{}</{name}>", children.concat())
        })
    })
}
