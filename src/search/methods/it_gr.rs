//! IT-GR (Hu and Chen): mapping, translation and indexes together, each greedily, with no pruning.
//!
//! Every neighbour gets its own translations and its own index search, confirmed by the engine.

use super::descent::Descent;
use super::neighbours::neighbours;
use crate::Result;
use crate::mapping::Mapping;
use crate::search::evaluator::{Evaluator, Tuned};
use crate::search::heuristics::proposals;
use crate::search::trail::Trail;
use crate::search::usage::Usage;

pub(super) fn search(evaluator: &Evaluator<'_>, start: Tuned) -> Result<Trail> {
    let (places, usage) = (&evaluator.study.places, Usage::new(evaluator.study));
    // With the compound moves of the heuristics, it sees all that IT-GP does.
    let offered = |mapping: &Mapping| {
        &neighbours(places, &usage, mapping, |_| true) | &proposals(places, &usage, mapping)
    };
    let mut trail = Descent { evaluator, tunes: true }.run(start, offered)?;
    trail.retune(evaluator)?;
    Ok(trail)
}
