//! Builds designs on the workload's documents, checks that they answer alike, and times them.
//!
//! Estimates are `f64` nanoseconds and measurements are `Duration`s, so that neither can pass for the other.

use std::time::{Duration, Instant};

use super::answers::Digest;
use super::calibrator::Calibrator;
use crate::engine::{Arguments, Prices, Target, UnitPrices};
use crate::error::Location;
use crate::search::evaluate::{CostSource, Evaluator, TranslationSearch};
use crate::search::input::engine;
use crate::search::{AdvisorInput, Options, Outcome, Strategy};
use crate::store::{self, Argument, Design, LoadOptions, Prepared, QueryCall, QuerySource, Store};
use crate::translate::Request;
use crate::workload::{Query, Workload};
use crate::{Error, Result};

/// The designs take turns for this many rounds. Each query's best time counts, because other work on the machine can
/// only add time.
const ROUNDS: usize = 7;
/// In each round, a query is repeated for at least this long.
const MIN_RUN_TIME: Duration = Duration::from_millis(2);
/// A query is no longer repeated once it has used this much time in total.
const TIME_PER_QUERY: Duration = Duration::from_millis(500);
/// At most this many designs are loaded at a time. Their tables are limited too, because each takes a lock on a server.
const BATCH: usize = 4;
const BATCH_TABLES: usize = 300;

/// A design that has been built and timed.
#[derive(Debug, Clone)]
pub struct Contender {
    pub name: String,
    pub tables: usize,
    pub indexes: usize,
    pub estimated: Prediction,
    pub measured: Measurement,
}

/// Estimates for the sample as it is, whatever the workload's `scale`.
#[derive(Debug, Clone)]
pub struct Prediction {
    /// Nanoseconds for one run of each query.
    pub queries: Vec<f64>,
    /// The cost that writes and view refreshes add to the mean operation. Neither is ever measured.
    pub writing: f64,
    pub bytes: f64,
}

#[derive(Debug, Clone)]
pub struct Measurement {
    /// For one run of each query, averaged over its typical values.
    pub queries: Vec<Duration>,
    /// The time to load the documents and build the indexes.
    pub load: Duration,
    pub bytes: u64,
}

/// A design that is to be measured.
pub struct TrialDesign {
    name: String,
    design: Design,
    outcome: Outcome,
}

/// The timing of one query with one set of parameter values, on one design.
struct Run {
    query: usize,
    prepared: Prepared,
    best: Duration,
    spent: Duration,
}

/// The temporary database in which designs are built. It disappears when it is closed.
pub fn trial_database(workload: &Workload, options: &Options) -> Result<Target> {
    if workload.documents.is_empty() {
        let error = Error::input("there are no documents to measure on").at(Location::file(&workload.file));
        return Err(error.remedy("name some under `documents`"));
    }
    store::document_names(&workload.documents)?;
    options
        .target
        .as_ref()
        .map_or_else(|| engine(workload, options).scratch(), |target| Ok(target.for_trial()))
}

impl TrialDesign {
    pub fn new(input: &AdvisorInput, name: String, outcome: Outcome) -> Self {
        Self { name, design: outcome.design(input, Strategy::default()), outcome }
    }

    fn predict(&self, evaluator: &Evaluator<'_>, prices: Prices) -> Result<Prediction> {
        let outcome = &self.outcome;
        let forms = outcome.queries.iter().map(|query| query.forms.clone()).collect();
        let unscaled = Evaluator {
            scale: 1.0,
            prices,
            ..evaluator.on(evaluator.input).with(TranslationSearch::Given(forms))
        };
        let candidate = unscaled.candidate(outcome.mapping.clone(), None)?;
        let costing = unscaled.cost(&candidate, outcome.chosen_indexes(), CostSource::Engine)?;
        let estimates = || costing.queries.iter().map(|(_, estimate)| estimate);
        let refreshes: f64 =
            estimates().zip(&evaluator.weights).map(|(estimate, weight)| estimate.refresh * weight).sum();
        Ok(Prediction {
            queries: estimates().map(|estimate| estimate.nanoseconds - estimate.refresh).collect(),
            writing: unscaled.writing(&candidate, &costing.indexes) + refreshes,
            bytes: costing.score.bytes,
        })
    }

    /// Whether loading may install an extension. Two open transactions that both install it would block each other.
    fn may_install(&self) -> bool {
        self.design.layout.capabilities().trigrams_need_extension && self.design.physical.has_trigram_index()
    }
}

/// Loads and times each design. It is an error if any answer differs from that of the first design. Also returns the
/// prices of the estimates, if they are a server's.
pub fn measure(
    evaluator: &Evaluator<'_>,
    database: &Target,
    trials: Vec<TrialDesign>,
) -> Result<(Vec<Contender>, Option<UnitPrices>)> {
    let Evaluator { input, progress, .. } = *evaluator;
    progress.measuring(trials.len());
    evaluator.estimator.disconnect();
    let mut connections = database.connections_at_once(BATCH.min(trials.len()) + 1)?;
    let mut calibrator = Calibrator::start(&input.workload, database, &mut connections)?;
    let (at_once, mut trials, mut timed) =
        (connections.min(BATCH), trials.into_iter().peekable(), Vec::new());
    let mut checker = AnswerChecker { input, first: None };
    while trials.peek().is_some() {
        let (mut batch, mut tables, mut is_installing) = (Vec::new(), 0, false);
        while let Some(trial) = trials.next_if(|next| {
            let fits = batch.len() < at_once && tables + next.outcome.tables.len() <= BATCH_TABLES;
            batch.is_empty() || (fits && !(is_installing && next.may_install()))
        }) {
            is_installing |= trial.may_install();
            tables += trial.outcome.tables.len();
            progress.check_cancelled()?;
            let started = Instant::now();
            let loaded =
                store::load(database, &trial.design, &input.workload.documents, LoadOptions::default());
            let (mut store, load) =
                (loaded.map_err(|error| error.context(&trial.name))?.0, started.elapsed());
            let runs = checker.check(&trial, &mut store)?;
            batch.push((trial, store, load, runs));
            progress.costed();
        }
        for _ in 0..ROUNDS {
            for (_, store, _, runs) in &mut batch {
                runs.iter_mut().try_for_each(|run| run.take_turn(store))?;
            }
            calibrator.take_turn()?;
        }
        for (trial, mut store, load, runs) in batch {
            let mean = |query: usize| {
                let query_runs = runs.iter().filter(|run| run.query == query);
                query_runs.clone().map(|run| run.best).sum::<Duration>() / query_runs.count() as u32
            };
            let measured = Measurement {
                queries: (0..input.requests.len()).map(mean).collect(),
                load,
                bytes: store.bytes()?,
            };
            timed.push((trial, measured));
        }
    }
    let prices = calibrator.finish(database);
    let contender = |(trial, measured): (TrialDesign, Measurement)| {
        let (tables, indexes) = (trial.outcome.tables.len(), trial.design.physical.structures().count());
        Ok(Contender {
            estimated: trial.predict(evaluator, prices)?,
            name: trial.name,
            tables,
            indexes,
            measured,
        })
    };
    Ok((timed.into_iter().map(contender).collect::<Result<_>>()?, prices.units))
}

struct AnswerChecker<'a> {
    input: &'a AdvisorInput,
    /// The name and the answers of the first design, with which the others are compared.
    first: Option<(String, Vec<Digest>)>,
}

impl AnswerChecker<'_> {
    /// Runs every query once and checks its answer. This also warms the caches.
    fn check(&mut self, trial: &TrialDesign, store: &mut Store) -> Result<Vec<Run>> {
        let (mut runs, mut digests) = (Vec::new(), Vec::new());
        for (number, (query, request)) in
            self.input.workload.queries.iter().zip(&self.input.requests).enumerate()
        {
            let about = |error: Error| error.context(format!("query {} on {}", query.name, trial.name));
            for arguments in bindings(query) {
                // A query uses its materialised view only if it is prepared by name.
                let mut call = QueryCall::new(QuerySource::Named(query.name.clone()));
                call.arguments =
                    arguments.into_iter().map(|(name, value)| (name, Argument::Typed(value))).collect();
                let prepared = store.prepare_call(&call).map_err(about)?;
                let digest = Digest::of(store, &prepared, self.has_defined_order(request)).map_err(about)?;
                if let Some((first, known)) = &self.first
                    && query.sql.as_ref().is_none_or(|select| !select.may_vary())
                    && let Some(difference) = known[digests.len()].difference(&digest)
                {
                    let values = prepared.arguments.iter().map(|(name, value)| format!(" ${name}={value}"));
                    let (name, values) = (&query.name, values.collect::<String>());
                    let message =
                        format!("{first} and {} answer {name}{values} differently: {difference}", trial.name);
                    return Err(Error::bug(message).at(query.location.clone()));
                }
                digests.push(digest);
                runs.push(Run { query: number, prepared, best: Duration::MAX, spent: Duration::ZERO });
            }
        }
        self.first.get_or_insert((trial.name.clone(), digests));
        Ok(runs)
    }

    /// Whether the results have a defined order. XPath leaves the order among the attributes of one element open.
    fn has_defined_order(&self, request: &Request) -> bool {
        let nodes = self.input.paths.select(&request.expr);
        let owners: Vec<_> =
            nodes.iter().filter(|node| node.attribute.is_some()).map(|node| node.path).collect();
        request.ordered && owners.windows(2).all(|pair| pair[0] != pair[1])
    }
}

impl Run {
    fn take_turn(&mut self, store: &mut Store) -> Result<()> {
        if self.spent >= TIME_PER_QUERY {
            return Ok(());
        }
        let (started, mut count) = (Instant::now(), 0);
        while count == 0 || started.elapsed() < MIN_RUN_TIME {
            store.fetch(&self.prepared)?;
            count += 1;
        }
        let elapsed = started.elapsed();
        (self.best, self.spent) = (self.best.min(elapsed / count), self.spent + elapsed);
        Ok(())
    }
}

/// The sets of parameter values to time. The n-th set takes the n-th typical value of each parameter, and shorter lists
/// wrap around.
fn bindings(query: &Query) -> Vec<Arguments> {
    let count = query.parameters.iter().map(|parameter| parameter.typical.len()).max().unwrap_or(1);
    let binding = |number: usize| {
        let values = query.parameters.iter();
        values
            .map(|parameter| {
                (parameter.name.clone(), parameter.typical[number % parameter.typical.len()].clone())
            })
            .collect()
    };
    (0..count).map(binding).collect()
}
