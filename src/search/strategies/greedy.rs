//! `--strategy greedy`, FlexMap's search (Ramanath, Freire, Haritsa and Roy): each round takes the cheapest of all
//! transformations of the schema. It ignores physical design, so nothing is stored twice and the indexes are chosen
//! afterwards.

use super::descent::Descent;
use super::history::SearchHistory;
use crate::Result;
use crate::mapping::Mapping;
use crate::mapping::moves::Move;
use crate::search::evaluate::{Evaluator, IndexChoice};
use crate::search::propose::{Usage, single_moves};

pub fn search(evaluator: &Evaluator<'_>, start: Mapping) -> Result<SearchHistory> {
    let (paths, usage) = (&evaluator.input.paths, Usage::new(evaluator.input));
    let start = evaluator.design(start, IndexChoice::KeysOnly)?;
    let offered = |mapping: &Mapping| single_moves(paths, &usage, mapping, is_transformation);
    Descent { evaluator, tunes: false }.run(start, offered)?.index(evaluator)
}

fn is_transformation(change: &Move) -> bool {
    use Move::*;
    matches!(
        change,
        Inline(_)
            | Outline(_)
            | TypeSplit(_)
            | TypeMerge(_)
            | VerticalPartition(_)
            | VerticalMerge(_)
            | UnionDistribution(_)
            | UnionFactorisation(_)
            | OptionDistribution(_)
            | OptionFactorisation(_)
            | RepetitionSplit(..)
            | RepetitionMerge(_)
    )
}
