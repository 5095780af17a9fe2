//! FlexMap's greedy search (Ramanath, Freire, Haritsa and Roy): in each round, the cheapest of all transformations of
//! the schema. It knows no physical design, so nothing is stored twice and the indexes come afterwards.

use super::descent::Descent;
use super::neighbours::neighbours;
use crate::Result;
use crate::mapping::Mapping;
use crate::mapping::moves::Move;
use crate::search::evaluator::Evaluator;
use crate::search::trail::Trail;
use crate::search::usage::Usage;
use crate::search::worth::Physical;

pub(super) fn search(evaluator: &Evaluator<'_>, start: Mapping) -> Result<Trail> {
    let (places, usage) = (&evaluator.study.places, Usage::new(evaluator.study));
    let start = evaluator.design(start, Physical::Keys)?;
    let offered = |mapping: &Mapping| neighbours(places, &usage, mapping, is_transformation);
    Descent { evaluator, tunes: false }.run(start, offered)?.index(evaluator)
}

fn is_transformation(own: &Move) -> bool {
    use Move::*;
    matches!(
        own,
        Inline(_)
            | Outline(_)
            | TypeSplit(_)
            | TypeMerge(_)
            | Regroup(_)
            | Ungroup(_)
            | UnionDistribution(_)
            | UnionFactorisation(_)
            | OptionDistribution(_)
            | OptionFactorisation(_)
            | RepetitionSplit(..)
            | RepetitionMerge(_)
    )
}
