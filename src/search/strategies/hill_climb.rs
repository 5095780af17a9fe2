//! Hill climbing (Zheng, Wen and Lu): takes the first move that lowers the cost, until none does. The indexes
//! are chosen afterwards.
//!
//! The paper's moves are outlining, type split and their inverses. Here it has all that the other searches have. The
//! seed gives the order in which they are tried.

use super::descent::Descent;
use super::history::SearchHistory;
use crate::Result;
use crate::mapping::Mapping;
use crate::profile::Random;
use crate::search::evaluate::{Evaluator, IndexChoice};
use crate::search::propose::{Usage, all_moves};

/// This many are costed at once. It is a constant so that the count of candidates does not depend on the number of
/// threads.
const BATCH: usize = 4;

pub fn search(evaluator: &Evaluator<'_>, start: Mapping) -> Result<SearchHistory> {
    let (paths, usage) = (&evaluator.input.paths, Usage::new(evaluator.input));
    let (descent, mut history) = (
        Descent { evaluator, tunes: false },
        SearchHistory::new(evaluator.design(start, IndexChoice::KeysOnly)?),
    );
    'climb: for round in 1.. {
        let all = all_moves(paths, &usage, &history.best.candidate.mapping);
        let (mut untried, mut random) =
            (descent.distinct(&history.best, all), Random::new(evaluator.seed, round));
        untried.sort_by_cached_key(|_| random.draw());
        evaluator.progress.round(round as usize, untried.len());
        for batch in untried.chunks(BATCH) {
            let neighbours = descent.cost_all(&history.best, batch)?;
            let first = neighbours.into_iter().find(|neighbour| history.is_beaten_by(evaluator, neighbour));
            if history.take_best(evaluator, first.into_iter().collect()) {
                continue 'climb;
            }
        }
        break;
    }
    history.index(evaluator)
}
