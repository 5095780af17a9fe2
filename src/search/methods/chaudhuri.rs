//! Chaudhuri, Chen, Shim and Wu: mapping and indexes together, greedily and pruned by the workload, but each query
//! in the translator's usual form.

use crate::Result;
use crate::search::candidate::Translations;
use crate::search::evaluator::{Evaluator, Tuned};
use crate::search::greedy::Greedy;
use crate::search::trail::Trail;
use crate::search::worth::Physical;

pub(super) fn search(evaluator: &Evaluator<'_>, Tuned { candidate, costing }: Tuned) -> Result<Trail> {
    let evaluator = &evaluator.with(Translations::Usual);
    Greedy { evaluator }.run(evaluator.design(candidate.mapping, Physical::Tuned(&costing.indexes))?)
}
