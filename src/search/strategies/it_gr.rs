//! IT-GR (Hu and Chen): mapping, translation and indexes together, each greedily, with no pruning.
//!
//! Every neighbour gets a full choice of translations and a full index selection, confirmed by the engine.

use super::descent::Descent;
use super::history::SearchHistory;
use crate::Result;
use crate::mapping::Mapping;
use crate::search::evaluate::{CostedDesign, Evaluator};
use crate::search::propose::{Usage, all_moves};

pub fn search(evaluator: &Evaluator<'_>, start: CostedDesign) -> Result<SearchHistory> {
    let (paths, usage) = (&evaluator.input.paths, Usage::new(evaluator.input));
    let offered = |mapping: &Mapping| all_moves(paths, &usage, mapping);
    let mut history = Descent { evaluator, tunes: true }.run(start, offered)?;
    history.retune(evaluator)?;
    Ok(history)
}
