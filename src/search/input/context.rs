//! What all the searches of one run share: the input, the engine and the deadline.

use std::sync::Arc;

use super::advisor_input::AdvisorInput;
use super::deadline::Deadline;
use crate::Result;
use crate::cost::{Estimator, Model, Purpose, SampleEstimator, StatisticsEstimator};
use crate::engine::{Engine, Planning, Target};
use crate::error::Notice;
use crate::search::evaluate::{Evaluator, TranslationSearch};
use crate::search::revision::PreviousAdvice;
use crate::search::{Options, Progress};
use crate::workload::Workload;

pub struct SearchContext {
    pub input: AdvisorInput,
    engine: Engine,
    /// The server that plans the queries, if one does.
    server: Option<Target>,
    deadline: Deadline,
    seed: u64,
}

impl SearchContext {
    pub fn new(
        mut workload: Workload,
        previous: Option<PreviousAdvice>,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Self> {
        workload.stores_answers &= !options.without_stored_answers;
        let (deadline, engine) = (Deadline::start(options), engine(&workload, options));
        let server = match &options.target {
            // Connect now, so that an unusable server is reported before the documents are read.
            Some(target) => target.sample_planner()?.map(|_| target.clone()),
            None => None,
        };
        let mut input = AdvisorInput::after(previous, workload, options.seed, progress)?.on(engine);
        let is_assumed = input.profile.assumed;
        if matches!(engine.planning(), Planning::OnSample) && (server.is_none() || is_assumed) {
            let (lack, remedy) = match server {
                Some(_) => ("it has no sample to plan on", "name some documents under `documents`".into()),
                None => ("no server was named", engine.how_to_name_a_server().unwrap_or_default()),
            };
            let message = format!(
                "the costs come from the built-in model and not from {}'s planner: {lack}",
                engine.name()
            );
            input.warnings.push(Notice::new(message).remedy(remedy));
        }
        if !input.workload.prices.is_empty() && engine.prices(&[]).units.is_none() {
            let message =
                format!("`prices` is ignored, because the prices of {} are built in", engine.name());
            input.warnings.push(Notice::new(message));
        }
        Ok(Self { input, engine, server: server.filter(|_| !is_assumed), deadline, seed: options.seed })
    }

    /// The source of the engine's costs. Each call opens a new connection if a server does the planning.
    pub fn estimator(&self) -> Result<Box<dyn Estimator + '_>> {
        let sample_planner = self.server.as_ref().map_or(Ok(None), Target::sample_planner)?;
        Ok(match (self.engine.planning(), sample_planner) {
            (Planning::OnStatistics(planner), _) => Box::new(StatisticsEstimator(planner)),
            (Planning::OnSample, Some(planner)) => {
                Box::new(SampleEstimator::new(planner, &self.input.profile.sample))
            }
            (Planning::OnSample, None) => Box::new(Model),
        })
    }

    pub fn evaluator<'a>(
        &'a self,
        estimator: &'a dyn Estimator,
        progress: &'a dyn Progress,
    ) -> Evaluator<'a> {
        let workload = &self.input.workload;
        let weights = || {
            let writes = workload.writes.iter().map(|write| write.weight);
            workload.queries.iter().map(|query| query.weight).chain(writes)
        };
        let total: f64 = weights().sum();
        Evaluator {
            input: &self.input,
            deadline: self.deadline.clone(),
            progress,
            seed: self.seed,
            engine: self.engine,
            prices: self.engine.prices(&workload.prices),
            estimator,
            asks_server: self.server.is_some(),
            scale: workload.scale,
            translation_search: TranslationSearch::default(),
            weights: weights().map(|weight| weight / total).collect(),
            purpose: Purpose::Workload,
            horizon: None,
            cache: Arc::default(),
        }
    }
}

/// The engine to advise for. The options take precedence over the workload.
pub fn engine(workload: &Workload, options: &Options) -> Engine {
    options.target.as_ref().map(Target::engine).or(workload.engine).unwrap_or_default()
}
