//! `--strategy greedy`, FlexMap's search (Ramanath, Freire, Haritsa and Roy): each round takes the cheapest of all
//! moves. The indexes are chosen afterwards.
//!
//! FlexMap has only transformations of the schema. Here it has IT-GP's moves too, so that only the searches differ.

use super::descent::Descent;
use super::history::SearchHistory;
use crate::Result;
use crate::mapping::Mapping;
use crate::search::evaluate::{Evaluator, IndexChoice};
use crate::search::propose::{Usage, all_moves};

pub fn search(evaluator: &Evaluator<'_>, start: Mapping) -> Result<SearchHistory> {
    let (paths, usage) = (&evaluator.input.paths, Usage::new(evaluator.input));
    let start = evaluator.design(start, IndexChoice::KeysOnly)?;
    let offered = |mapping: &Mapping| all_moves(paths, &usage, mapping);
    Descent { evaluator, tunes: false }.run(start, offered)?.index(evaluator)
}
