//! NV-BT (Hu and Chen): chooses the mapping, then the translations, then the indexes. Each stage is exhaustive, and
//! ignores the later ones.

use super::exhaustive::best_mapping;
use super::history::SearchHistory;
use super::index_sets::best_indexes;
use crate::Result;
use crate::mapping::Mapping;
use crate::search::evaluate::{CostedDesign, Evaluator, IndexChoice, TranslationSearch};

pub fn search(evaluator: &Evaluator<'_>, start: Mapping) -> Result<SearchHistory> {
    let plain = evaluator.with(TranslationSearch::Usual);
    let start = plain.design(start, IndexChoice::KeysOnly)?;
    let history =
        best_mapping(&plain, start, &|mapping, _| plain.try_design(mapping, IndexChoice::KeysOnly), None)?;
    let mapping = &history.best.candidate.mapping;
    let translated = evaluator.with(TranslationSearch::All).design(mapping.clone(), IndexChoice::KeysOnly)?;
    let given = evaluator.with(TranslationSearch::Given(translated.forms()));
    let CostedDesign { candidate, costing } = given.design(mapping.clone(), IndexChoice::Tuned(&[]))?;
    let costing = best_indexes(&given, &candidate, costing, f64::INFINITY)?;
    Ok(history.end_with(CostedDesign { candidate, costing }))
}
