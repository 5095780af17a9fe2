//! What the searches of one run have in common: the study, the engine and the clock.

use std::sync::Arc;

use super::baseline::Earlier;
use super::candidate::Translations;
use super::clock::Clock;
use super::evaluator::Evaluator;
use super::{Options, Progress, Study};
use crate::Result;
use crate::cost::{Model, Oracle, PostgresOracle, Purpose, SqliteOracle};
use crate::engine::{PostgresPlanner, PostgresTarget, Target};
use crate::error::Notice;
use crate::sql::Dialect;
use crate::workload::{Engine, Workload};

pub(super) struct Setting {
    pub study: Study,
    dialect: Dialect,
    /// The server that plans the queries, if one does.
    server: Option<Box<PostgresTarget>>,
    clock: Clock,
    seed: u64,
}

impl Setting {
    pub fn new(
        workload: Workload,
        earlier: Option<Earlier>,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (clock, dialect) = (Clock::start(options), dialect(&workload, options));
        let server = match &options.target {
            // A server that will not plan is found out before the documents are read.
            Some(Target::Postgres(target)) => PostgresPlanner::new(target).map(|_| Some(target.clone()))?,
            _ => None,
        };
        let mut study = Study::after(earlier, workload, options.seed, progress)?;
        let is_assumed = study.profile.assumed;
        if dialect == Dialect::Postgres && (server.is_none() || is_assumed) {
            let (lack, remedy) = match server {
                Some(_) => ("it has no sample to plan on", "name some documents under `documents`"),
                None => ("no server was named", "pass --db postgres://…"),
            };
            let message =
                format!("the costs come from the built-in model and not from PostgreSQL's planner: {lack}");
            study.warnings.push(Notice::new(message).remedy(remedy));
        }
        Ok(Self { study, dialect, server: server.filter(|_| !is_assumed), clock, seed: options.seed })
    }

    pub fn oracle(&self) -> Result<Box<dyn Oracle + '_>> {
        Ok(match (self.dialect, &self.server) {
            (Dialect::Sqlite, _) => Box::new(SqliteOracle),
            (Dialect::Postgres, None) => Box::new(Model),
            (Dialect::Postgres, Some(server)) => {
                Box::new(PostgresOracle::new(PostgresPlanner::new(server)?, &self.study.profile.sample))
            }
        })
    }

    pub fn evaluator<'a>(&'a self, oracle: &'a dyn Oracle, progress: &'a dyn Progress) -> Evaluator<'a> {
        let workload = &self.study.workload;
        let weights = || {
            let writes = workload.writes.iter().map(|write| write.weight);
            workload.queries.iter().map(|query| query.weight).chain(writes)
        };
        let total: f64 = weights().sum();
        Evaluator {
            study: &self.study,
            clock: self.clock.clone(),
            progress,
            seed: self.seed,
            dialect: self.dialect,
            oracle,
            asks_server: self.server.is_some(),
            scale: workload.scale,
            translations: Translations::default(),
            weights: weights().map(|weight| weight / total).collect(),
            purpose: Purpose::Workload,
            horizon: None,
            learnt: Arc::default(),
        }
    }
}

pub(super) fn dialect(workload: &Workload, options: &Options) -> Dialect {
    match (&options.target, workload.engine) {
        (Some(target), _) => target.dialect(),
        (None, None | Some(Engine::Sqlite)) => Dialect::Sqlite,
        (None, Some(Engine::Postgres)) => Dialect::Postgres,
    }
}
