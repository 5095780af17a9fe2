//! Chaudhuri, Chen, Shim and Wu: IT-GP's search over mappings and indexes, but with only the default translation of
//! each query.

use super::history::SearchHistory;
use super::it_gp;
use crate::Result;
use crate::search::evaluate::{CostedDesign, Evaluator, IndexChoice, TranslationSearch};

pub fn search(
    evaluator: &Evaluator<'_>,
    CostedDesign { candidate, costing }: CostedDesign,
) -> Result<SearchHistory> {
    let evaluator = &evaluator.with(TranslationSearch::Usual);
    it_gp::search(evaluator, evaluator.design(candidate.mapping, IndexChoice::Tuned(&costing.indexes))?)
}
