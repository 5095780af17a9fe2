//! Runs the search that a [`Strategy`] names.

use super::history::SearchHistory;
use super::{
    chaudhuri, exhaustive, genetic, greedy, hill_climb, it_bt, it_gp, it_gr, nv_bt, nv_gr, significance,
};
use crate::Result;
use crate::annotate::drop_impossible_views;
use crate::error::Notice;
use crate::search::Strategy;
use crate::search::evaluate::{CostedDesign, Evaluator, IndexChoice, TranslationSearch};
use crate::search::views::search_with_views;

/// Refuses an exhaustive search whose space is too large to finish.
pub fn check_search_space(evaluator: &Evaluator<'_>, strategy: Strategy) -> Result<()> {
    if strategy.is_exhaustive() { exhaustive::check_size(evaluator, strategy) } else { Ok(()) }
}

/// The evaluator for any later work on the strategy's design, so that it costs the same translations as the strategy
/// did.
pub fn evaluator_for<'a>(evaluator: &Evaluator<'a>, strategy: Strategy) -> Evaluator<'a> {
    evaluator.with(if strategy == Strategy::Chaudhuri {
        TranslationSearch::Usual
    } else {
        TranslationSearch::Greedy
    })
}

/// `start` returns the starting design with its indexes. It is called only by the strategies that need it.
pub fn run_strategy(
    evaluator: &Evaluator<'_>,
    strategy: Strategy,
    start: impl FnOnce() -> Result<CostedDesign>,
) -> Result<SearchHistory> {
    if let Strategy::Fixed { scheme, indexes } = strategy
        && strategy != Strategy::BASELINE
    {
        let indexing = if indexes { IndexChoice::Tuned(&[]) } else { IndexChoice::KeysOnly };
        let (input, mut mapping) = (evaluator.input, evaluator.input.fixed(scheme));
        for (query, reason) in drop_impossible_views(&input.workload, &input.paths, &mut mapping) {
            evaluator
                .progress
                .warn(&Notice::new(format!("{strategy} leaves out the view of {query}: {reason}")));
        }
        return Ok(SearchHistory::new(evaluator.design(mapping, indexing)?));
    }
    if strategy == Strategy::BASELINE {
        return start().map(SearchHistory::new);
    }
    search_with_views(evaluator, start()?, !strategy.is_exhaustive(), &|start| {
        search(evaluator, strategy, start)
    })
}

fn search(evaluator: &Evaluator<'_>, strategy: Strategy, start: CostedDesign) -> Result<SearchHistory> {
    let (mapping, costing) = (start.candidate.mapping.clone(), start.costing.clone());
    let history = match strategy {
        Strategy::Fixed { .. } => return Ok(SearchHistory::new(start)),
        Strategy::ItGp => return it_gp::search(evaluator, start),
        Strategy::ItGr => return it_gr::search(evaluator, start),
        Strategy::ItBt => return it_bt::search(evaluator, start),
        Strategy::Significance => return significance::search(evaluator, start),
        Strategy::Chaudhuri => return chaudhuri::search(evaluator, start),
        Strategy::NvGr => nv_gr::search(evaluator, mapping)?,
        Strategy::NvBt => nv_bt::search(evaluator, mapping)?,
        Strategy::Greedy => greedy::search(evaluator, mapping)?,
        Strategy::HillClimb => hill_climb::search(evaluator, mapping)?,
        Strategy::Genetic => genetic::search(evaluator, mapping)?,
    };
    if !evaluator.deadline.has_passed() {
        return Ok(history);
    }
    // These strategies choose their indexes last, and time ran out before that. Use the starting design's indexes if
    // they help, or else the starting design itself.
    let candidate = evaluator.candidate(history.best.candidate.mapping.clone(), None)?;
    let inherited = CostedDesign { costing: evaluator.inherit(&candidate, &costing.indexes)?, candidate };
    let is_better =
        |a: &CostedDesign, b: &CostedDesign| evaluator.order(a.costing.score, b.costing.score).is_lt();
    let history = if is_better(&inherited, &history.best) { history.end_with(inherited) } else { history };
    Ok(if is_better(&history.best, &start) { history } else { SearchHistory::new(start) })
}

/// Whether the search can finish. If it cannot, that is an error, or only a warning if a time limit will end it.
pub fn can_finish(evaluator: &Evaluator<'_>, strategy: Strategy) -> Result<bool> {
    match check_search_space(evaluator, strategy) {
        Err(refusal) if evaluator.deadline.is_limited() => {
            let notice = Notice::new(&refusal.notice().message);
            evaluator.progress.warn(&notice.remedy("it will give the best design that it finds in the time"));
            Ok(false)
        }
        other => other.map(|()| true),
    }
}

/// The baseline: the starting mapping with its best indexes.
pub fn tune_baseline(evaluator: &Evaluator<'_>) -> Result<CostedDesign> {
    evaluator.design(evaluator.input.start.clone(), IndexChoice::Tuned(&[]))
}
