//! Runs several strategies on one workload, and measures what each arrives at.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::clock::Clock;
use super::evaluator::{Evaluator, Tuned};
use super::measure::{Contender, Entrant, arena, measure};
use super::methods::search;
use super::run::{begin, complete, start};
use super::setting::Setting;
use super::{Options, Progress, Strategy, Study};
use crate::Result;
use crate::error::{ErrorKind, Notice};
use crate::sql::Dialect;
use crate::workload::Workload;

pub struct Comparison {
    pub study: Study,
    pub dialect: Dialect,
    pub contenders: Vec<Contender>,
    /// One for each contender.
    pub searches: Vec<Effort>,
    /// The strategies that have no design for this workload, each with its refusal.
    pub refused: Vec<(Strategy, Notice)>,
}

/// What a strategy took, and what it made of the workload at its `scale`.
#[derive(Debug, Clone)]
pub struct Effort {
    /// Without reading the documents.
    pub time: Duration,
    pub candidates: usize,
    pub cut_short: bool,
    /// As in [`super::Outcome`].
    pub cost: f64,
    pub bytes: f64,
}

/// The baseline, which is tuned for the first search that starts from it. Each is charged the time that it took.
struct Start<'a> {
    evaluator: Evaluator<'a>,
    tuned: Option<(Tuned, Duration)>,
}

/// `options.strategy` is not looked at, and the time limit is for each strategy. It fails only if all are refused.
pub fn compare(
    workload: Workload,
    strategies: &[Strategy],
    options: &Options,
    progress: &dyn Progress,
) -> Result<Comparison> {
    let arena = arena(&workload, options)?;
    let setting = Setting::new(workload, None, options, progress)?;
    let oracle = setting.oracle()?;
    let mut first = Start { evaluator: setting.evaluator(&*oracle, progress), tuned: None };
    let (mut entrants, mut searches, mut refused) = (Vec::new(), Vec::new(), Vec::new());
    for (number, &strategy) in (1..).zip(strategies) {
        progress.strategy(strategy);
        match run(&setting, &mut first, strategy, options) {
            Ok((entrant, effort)) => {
                entrants.push(entrant);
                searches.push(effort);
            }
            Err(error)
                if error.kind() == ErrorKind::Unsupported
                    && (number < strategies.len() || !entrants.is_empty()) =>
            {
                progress.warn(error.clone().context(format!("{strategy} is left out")).notice());
                refused.push((strategy, error.notice().clone()));
            }
            Err(error) => return Err(error),
        }
    }
    let dialect = first.evaluator.dialect;
    drop(first);
    drop(oracle);
    let contenders = measure(&setting.study, &arena, entrants, progress)?;
    Ok(Comparison { study: setting.study, dialect, contenders, searches, refused })
}

/// No strategy gains from what an earlier one has learnt, or has left on a server.
fn run(
    setting: &Setting,
    first: &mut Start<'_>,
    strategy: Strategy,
    options: &Options,
) -> Result<(Entrant, Effort)> {
    let oracle = setting.oracle()?;
    let mut evaluator =
        Evaluator { clock: Clock::start(options), ..setting.evaluator(&*oracle, first.evaluator.progress) };
    begin(&evaluator, strategy)?;
    let (mut tuned, mut before) = (None, Duration::ZERO);
    if strategy == Strategy::BASELINE || !matches!(strategy, Strategy::Fixed { .. }) {
        let (known, time) = first.get(options)?;
        let (mapping, costing) = (known.candidate.mapping.clone(), known.costing.clone());
        (before, evaluator.learnt) = (*time, Arc::new(first.evaluator.learnt.fork()));
        tuned = Some(Tuned { candidate: evaluator.candidate(mapping, None)?, costing });
    }
    evaluator.clock = Clock::start(options).advanced_by(before);
    let started = Instant::now();
    let trail = search(&evaluator, strategy, || tuned.map_or_else(|| start(&evaluator), Ok))?;
    let outcome = complete(&evaluator, strategy, trail.best, trail.steps)?.outcome;
    let effort = Effort {
        time: before + started.elapsed(),
        candidates: evaluator.mappings_costed(),
        cut_short: evaluator.is_cut_short(),
        cost: outcome.cost,
        bytes: outcome.bytes,
    };
    Ok((Entrant::new(&evaluator, strategy.to_string(), &outcome)?, effort))
}

impl Start<'_> {
    fn get(&mut self, options: &Options) -> Result<&(Tuned, Duration)> {
        Ok(match &mut self.tuned {
            Some(known) => known,
            empty => {
                self.evaluator.clock = Clock::start(options);
                let started = Instant::now();
                empty.insert((start(&self.evaluator)?, started.elapsed()))
            }
        })
    }
}
