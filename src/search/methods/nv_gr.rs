//! NV-GR (Hu and Chen): the mapping, then the translations, then the indexes, each greedily and blind to the next.

use super::descent::Descent;
use super::neighbours::neighbours;
use crate::Result;
use crate::mapping::Mapping;
use crate::search::candidate::Translations;
use crate::search::evaluator::Evaluator;
use crate::search::heuristics::proposals;
use crate::search::trail::Trail;
use crate::search::usage::Usage;
use crate::search::worth::Physical;

pub(super) fn search(evaluator: &Evaluator<'_>, start: Mapping) -> Result<Trail> {
    let (places, usage) = (&evaluator.study.places, Usage::new(evaluator.study));
    let plain = evaluator.with(Translations::Usual);
    let offered = |mapping: &Mapping| {
        &neighbours(places, &usage, mapping, |_| true) | &proposals(places, &usage, mapping)
    };
    let trail =
        Descent { evaluator: &plain, tunes: false }.run(plain.design(start, Physical::Keys)?, offered)?;
    let translated = evaluator.design(trail.best.candidate.mapping.clone(), Physical::Keys)?;
    trail.index(&evaluator.with(Translations::Given(translated.forms())))
}
