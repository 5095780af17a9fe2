//! `advise compare`: runs several strategies on one workload, and measures the design that each finds.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::evaluate::{CostedDesign, Evaluator};
use super::input::{Deadline, SearchContext};
use super::measure::{TrialDesign, measure, trial_database};
use super::refine::refine;
use super::strategies::{can_finish, run_strategy, tune_baseline};
use super::{AdvisorInput, Contender, Options, Progress, Strategy};
use crate::Result;
use crate::engine::{Engine, UnitPrices};
use crate::error::{ErrorKind, Notice};
use crate::workload::Workload;

pub struct Comparison {
    pub input: AdvisorInput,
    pub engine: Engine,
    pub contenders: Vec<Contender>,
    /// What the estimates of the contenders are based on.
    pub prices: Option<UnitPrices>,
    /// One for each contender.
    pub searches: Vec<SearchStats>,
    /// The strategies that found no design for this workload, each with the reason.
    pub refused: Vec<(Strategy, Notice)>,
}

/// The work that a strategy did, and its design's estimates at the workload's `scale`.
#[derive(Debug, Clone)]
pub struct SearchStats {
    /// Excludes the time to read the documents.
    pub time: Duration,
    pub candidates: usize,
    pub cut_short: bool,
    /// The estimated nanoseconds per operation, as in [`super::Outcome`].
    pub cost: f64,
    pub bytes: f64,
}

/// The baseline, which is tuned once, when the first search needs it. Every search that starts from it is charged the
/// time that the tuning took.
struct SharedBaseline<'a> {
    evaluator: Evaluator<'a>,
    tuned: Option<(CostedDesign, Duration)>,
}

/// Ignores `options.strategy`, and applies the time limit to each strategy separately. A strategy that cannot handle
/// the workload is left out, unless it is the last and none has succeeded.
pub fn compare(
    workload: Workload,
    strategies: &[Strategy],
    options: &Options,
    progress: &dyn Progress,
) -> Result<Comparison> {
    let database = trial_database(&workload, options)?;
    let context = SearchContext::new(workload, None, options, progress)?;
    let estimator = context.estimator()?;
    let mut shared = SharedBaseline { evaluator: context.evaluator(&*estimator, progress), tuned: None };
    let (mut trials, mut searches, mut refused) = (Vec::new(), Vec::new(), Vec::new());
    for (number, &strategy) in (1..).zip(strategies) {
        progress.check_cancelled()?;
        progress.strategy(strategy);
        match run(&context, &mut shared, strategy, options) {
            Ok((trial, effort)) => {
                trials.push(trial);
                searches.push(effort);
            }
            Err(error)
                if error.kind() == ErrorKind::Unsupported
                    && (number < strategies.len() || !trials.is_empty()) =>
            {
                progress.warn(error.clone().context(format!("{strategy} is left out")).notice());
                refused.push((strategy, error.notice().clone()));
            }
            Err(error) => return Err(error),
        }
    }
    let engine = shared.evaluator.engine;
    let (contenders, prices) = measure(&shared.evaluator, &database, trials)?;
    drop(shared);
    drop(estimator);
    Ok(Comparison { input: context.input, engine, contenders, prices, searches, refused })
}

/// Each strategy gets a fresh cost cache and server connection, so that none benefits from an earlier one's work.
fn run(
    context: &SearchContext,
    shared: &mut SharedBaseline<'_>,
    strategy: Strategy,
    options: &Options,
) -> Result<(TrialDesign, SearchStats)> {
    let estimator = context.estimator()?;
    let mut evaluator = Evaluator {
        deadline: Deadline::start(options),
        ..context.evaluator(&*estimator, shared.evaluator.progress)
    };
    can_finish(&evaluator, strategy)?;
    let (mut tuned, mut before) = (None, Duration::ZERO);
    if strategy == Strategy::BASELINE || !matches!(strategy, Strategy::Fixed { .. }) {
        let (known, time) = shared.get(options)?;
        let (mapping, costing) = (known.candidate.mapping.clone(), known.costing.clone());
        (before, evaluator.cache) = (*time, Arc::new(shared.evaluator.cache.fork()));
        tuned = Some(CostedDesign { candidate: evaluator.candidate(mapping, None)?, costing });
    }
    evaluator.deadline = Deadline::start(options).advanced_by(before);
    let started = Instant::now();
    let history = run_strategy(&evaluator, strategy, || tuned.map_or_else(|| tune_baseline(&evaluator), Ok))?;
    let outcome = refine(&evaluator, strategy, history.best, history.steps)?.outcome;
    let effort = SearchStats {
        time: before + started.elapsed(),
        candidates: evaluator.mappings_costed(),
        cut_short: evaluator.is_cut_short(),
        cost: outcome.cost,
        bytes: outcome.bytes,
    };
    Ok((TrialDesign::new(&context.input, strategy.to_string(), outcome), effort))
}

impl SharedBaseline<'_> {
    fn get(&mut self, options: &Options) -> Result<&(CostedDesign, Duration)> {
        Ok(match &mut self.tuned {
            Some(known) => known,
            empty => {
                self.evaluator.deadline = Deadline::start(options);
                let started = Instant::now();
                let tuned = tune_baseline(&self.evaluator);
                self.evaluator.estimator.disconnect();
                empty.insert((tuned?, started.elapsed()))
            }
        })
    }
}
