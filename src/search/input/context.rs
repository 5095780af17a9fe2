//! What all the searches of one run share: the input, the engine and the deadline.

use std::sync::Arc;

use super::advisor_input::AdvisorInput;
use super::deadline::Deadline;
use crate::Result;
use crate::cost::{Estimator, Model, PostgresEstimator, Purpose, SqliteEstimator};
use crate::engine::{PostgresPlanner, PostgresTarget, Target};
use crate::error::Notice;
use crate::search::evaluate::{Evaluator, TranslationSearch};
use crate::search::revision::PreviousAdvice;
use crate::search::{Options, Progress};
use crate::sql::Dialect;
use crate::workload::{Engine, Workload};

pub struct SearchContext {
    pub input: AdvisorInput,
    dialect: Dialect,
    /// The server that plans the queries, if one does.
    server: Option<Box<PostgresTarget>>,
    deadline: Deadline,
    seed: u64,
}

impl SearchContext {
    pub fn new(
        workload: Workload,
        previous: Option<PreviousAdvice>,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (deadline, dialect) = (Deadline::start(options), dialect(&workload, options));
        let server = match &options.target {
            // Connect now, so that an unusable server is reported before the documents are read.
            Some(Target::Postgres(target)) => PostgresPlanner::new(target).map(|_| Some(target.clone()))?,
            _ => None,
        };
        let mut input = AdvisorInput::after(previous, workload, options.seed, progress)?;
        let is_assumed = input.profile.assumed;
        if dialect == Dialect::Postgres && (server.is_none() || is_assumed) {
            let (lack, remedy) = match server {
                Some(_) => ("it has no sample to plan on", "name some documents under `documents`"),
                None => ("no server was named", "pass --db postgres://…"),
            };
            let message =
                format!("the costs come from the built-in model and not from PostgreSQL's planner: {lack}");
            input.warnings.push(Notice::new(message).remedy(remedy));
        }
        Ok(Self { input, dialect, server: server.filter(|_| !is_assumed), deadline, seed: options.seed })
    }

    /// The source of the engine's costs. Each call opens a new connection if a server does the planning.
    pub fn estimator(&self) -> Result<Box<dyn Estimator + '_>> {
        Ok(match (self.dialect, &self.server) {
            (Dialect::Sqlite, _) => Box::new(SqliteEstimator),
            (Dialect::Postgres, None) => Box::new(Model),
            (Dialect::Postgres, Some(server)) => {
                Box::new(PostgresEstimator::new(PostgresPlanner::new(server)?, &self.input.profile.sample))
            }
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
            dialect: self.dialect,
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
pub fn dialect(workload: &Workload, options: &Options) -> Dialect {
    match (&options.target, workload.engine) {
        (Some(target), _) => target.dialect(),
        (None, None | Some(Engine::Sqlite)) => Dialect::Sqlite,
        (None, Some(Engine::Postgres)) => Dialect::Postgres,
    }
}
