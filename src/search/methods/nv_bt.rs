//! NV-BT (Hu and Chen): the mapping, then the translations, then the indexes, each exhaustively and blind to the next.

use super::exhaustive::best_mapping;
use super::subsets::best_indexes;
use crate::Result;
use crate::mapping::Mapping;
use crate::search::candidate::Translations;
use crate::search::evaluator::{Evaluator, Tuned};
use crate::search::trail::Trail;
use crate::search::worth::Physical;

pub(super) fn search(evaluator: &Evaluator<'_>, start: Mapping) -> Result<Trail> {
    let plain = evaluator.with(Translations::Usual);
    let start = plain.design(start, Physical::Keys)?;
    let trail = best_mapping(&plain, start, &|mapping, _| plain.appraise(mapping, Physical::Keys), None)?;
    let mapping = &trail.best.candidate.mapping;
    let translated = evaluator.with(Translations::All).design(mapping.clone(), Physical::Keys)?;
    let given = evaluator.with(Translations::Given(translated.forms()));
    let Tuned { candidate, costing } = given.design(mapping.clone(), Physical::Tuned(&[]))?;
    let costing = best_indexes(&given, &candidate, costing, f64::INFINITY)?;
    Ok(trail.end_with(Tuned { candidate, costing }))
}
