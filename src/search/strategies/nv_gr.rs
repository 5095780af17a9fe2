//! NV-GR (Hu and Chen): chooses the mapping, then the translations, then the indexes. Each stage is greedy, and ignores
//! the later ones.

use super::descent::Descent;
use super::history::SearchHistory;
use crate::Result;
use crate::mapping::Mapping;
use crate::search::evaluate::{Evaluator, IndexChoice, TranslationSearch};
use crate::search::propose::{Usage, all_moves};

pub fn search(evaluator: &Evaluator<'_>, start: Mapping) -> Result<SearchHistory> {
    let (paths, usage) = (&evaluator.input.paths, Usage::new(evaluator.input));
    let plain = evaluator.with(TranslationSearch::Usual);
    let offered = |mapping: &Mapping| all_moves(paths, &usage, mapping);
    let history = Descent { evaluator: &plain, tunes: false }
        .run(plain.design(start, IndexChoice::KeysOnly)?, offered)?;
    let translated = evaluator.design(history.best.candidate.mapping.clone(), IndexChoice::KeysOnly)?;
    history.index(&evaluator.with(TranslationSearch::Given(translated.forms())))
}
