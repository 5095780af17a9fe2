//! Builds designs on the workload's documents, checks that they answer alike, and times them.
//!
//! Estimates are `f64` nanoseconds and measurements are `Duration`s, so that neither can pass for the other.

use std::time::{Duration, Instant};

use super::answers::Digest;
use crate::engine::{Arguments, Target};
use crate::error::Location;
use crate::search::evaluate::{CostSource, Evaluator, TranslationSearch};
use crate::search::input::dialect;
use crate::search::{AdvisorInput, Options, Outcome, Progress, Strategy};
use crate::sql::Dialect;
use crate::sql::ddl::IndexKind;
use crate::store::{self, Design, LoadOptions, Prepared, Store};
use crate::translate::Request;
use crate::workload::{Query, Workload};
use crate::{Error, Result};

/// Designs take turns for so many rounds, and each query's best counts: other work only ever adds time.
const ROUNDS: usize = 7;
/// A quick query is repeated for this long in a round. A slow one sits out once it has had the second figure.
const TURN: Duration = Duration::from_millis(2);
const ALLOWANCE: Duration = Duration::from_millis(500);
/// So many designs are loaded at a time, with at most the second figure of tables, for each takes a server's locks.
const HEAT: usize = 4;
const HEAT_TABLES: usize = 300;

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
    /// What the writes and the renewal of views add to an operation drawn by weight. Neither is ever run.
    pub writing: f64,
    pub bytes: f64,
}

#[derive(Debug, Clone)]
pub struct Measurement {
    /// For one run of each query, averaged over its typical values.
    pub queries: Vec<Duration>,
    /// With the indexes.
    pub load: Duration,
    pub bytes: u64,
}

/// A design that is to be measured.
pub struct Entrant {
    name: String,
    design: Design,
    tables: usize,
    estimated: Prediction,
}

/// One query with one set of values, on one design.
struct Run {
    query: usize,
    prepared: Prepared,
    best: Duration,
    spent: Duration,
}

/// Where designs are built: a database that is gone when it is closed.
pub fn arena(workload: &Workload, options: &Options) -> Result<Target> {
    if workload.documents.is_empty() {
        let error = Error::input("there are no documents to measure on").at(Location::file(&workload.file));
        return Err(error.remedy("name some under `documents`"));
    }
    store::document_names(&workload.documents)?;
    match (&options.target, dialect(workload, options)) {
        (Some(target), _) => Ok(target.for_trial()),
        (None, Dialect::Sqlite) => Ok(Target::Scratch),
        (None, Dialect::Postgres) => {
            Err(Error::input("measuring on PostgreSQL takes a server").remedy("pass --db postgres://…"))
        }
    }
}

impl Entrant {
    pub fn new(evaluator: &Evaluator<'_>, name: String, outcome: &Outcome) -> Result<Self> {
        let forms = outcome.queries.iter().map(|query| query.forms.clone()).collect();
        let unscaled =
            Evaluator { scale: 1.0, ..evaluator.on(evaluator.input).with(TranslationSearch::Given(forms)) };
        let candidate = unscaled.candidate(outcome.mapping.clone(), None)?;
        let costing = unscaled.cost(&candidate, outcome.chosen_indexes(), CostSource::Engine)?;
        let estimates = || costing.queries.iter().map(|(_, estimate)| estimate);
        let renewals: f64 =
            estimates().zip(&evaluator.weights).map(|(own, weight)| own.renewal * weight).sum();
        let estimated = Prediction {
            queries: estimates().map(|own| own.nanoseconds - own.renewal).collect(),
            writing: unscaled.writing(&candidate, &costing.indexes) + renewals,
            bytes: costing.score.bytes,
        };
        let design = outcome.design(evaluator.input, Strategy::default());
        Ok(Self { name, design, tables: outcome.tables.len(), estimated })
    }

    /// Two open trials that each install `pg_trgm` would wait for one another.
    fn may_install(&self) -> bool {
        let Design { layout, indexes, .. } = &self.design;
        layout.dialect == Dialect::Postgres && indexes.iter().any(|index| index.kind == IndexKind::Trigram)
    }
}

/// An answer that differs from that of the first entrant is an error.
pub fn measure(
    input: &AdvisorInput,
    arena: &Target,
    entrants: Vec<Entrant>,
    progress: &dyn Progress,
) -> Result<Vec<Contender>> {
    progress.measuring(entrants.len());
    let (mut entrants, mut contenders) = (entrants.into_iter().peekable(), Vec::new());
    let mut referee = Referee { input, first: None };
    while entrants.peek().is_some() {
        let (mut heat, mut tables, mut is_installing) = (Vec::new(), 0, false);
        while let Some(entrant) = entrants.next_if(|next| {
            let fits = heat.len() < HEAT && tables + next.tables <= HEAT_TABLES;
            heat.is_empty() || (fits && !(is_installing && next.may_install()))
        }) {
            is_installing |= entrant.may_install();
            tables += entrant.tables;
            let started = Instant::now();
            let loaded =
                store::load(arena, &entrant.design, &input.workload.documents, LoadOptions::default());
            let (mut store, load) =
                (loaded.map_err(|error| error.context(&entrant.name))?.0, started.elapsed());
            let runs = referee.check(&entrant, &mut store)?;
            heat.push((entrant, store, load, runs));
            progress.costed();
        }
        for _ in 0..ROUNDS {
            for (_, store, _, runs) in &mut heat {
                runs.iter_mut().try_for_each(|run| run.take_turn(store))?;
            }
        }
        for (Entrant { name, design, tables, estimated }, mut store, load, runs) in heat {
            let mean = |query: usize| {
                let own = runs.iter().filter(|run| run.query == query);
                own.clone().map(|run| run.best).sum::<Duration>() / own.count() as u32
            };
            let measured = Measurement {
                queries: (0..input.requests.len()).map(mean).collect(),
                load,
                bytes: store.bytes()?,
            };
            contenders.push(Contender { name, tables, indexes: design.indexes.len(), estimated, measured });
        }
    }
    Ok(contenders)
}

struct Referee<'a> {
    input: &'a AdvisorInput,
    /// The first entrant's name and answers.
    first: Option<(String, Vec<Digest>)>,
}

impl Referee<'_> {
    /// Asks every query once, which also warms the caches.
    fn check(&mut self, entrant: &Entrant, store: &mut Store) -> Result<Vec<Run>> {
        let (mut runs, mut digests) = (Vec::new(), Vec::new());
        for (number, (query, request)) in
            self.input.workload.queries.iter().zip(&self.input.requests).enumerate()
        {
            let about = |error: Error| error.context(format!("query {} on {}", query.name, entrant.name));
            for arguments in bindings(query) {
                let forms = entrant.design.queries[number].forms.clone();
                // Only by its name does a query find the view that keeps its answer.
                let prepared = match arguments.is_empty() {
                    true => store.prepare_named(&query.name, &Default::default()),
                    false => store.prepare_request(request.clone(), forms, arguments),
                };
                let prepared = prepared.map_err(about)?;
                let digest = Digest::of(store, &prepared, self.has_one_order(request)).map_err(about)?;
                if let Some((first, known)) = &self.first
                    && let Some(difference) = known[digests.len()].difference(&digest)
                {
                    let values = prepared.arguments.iter().map(|(name, value)| format!(" ${name}={value}"));
                    let (name, values) = (&query.name, values.collect::<String>());
                    let message = format!(
                        "{first} and {} answer {name}{values} differently: {difference}",
                        entrant.name
                    );
                    return Err(Error::bug(message).at(query.location.clone()));
                }
                digests.push(digest);
                runs.push(Run { query: number, prepared, best: Duration::MAX, spent: Duration::ZERO });
            }
        }
        self.first.get_or_insert((entrant.name.clone(), digests));
        Ok(runs)
    }

    /// XPath leaves the order among the attributes of one element open.
    fn has_one_order(&self, request: &Request) -> bool {
        let spots = self.input.places.select(&request.expr);
        let owners: Vec<_> =
            spots.iter().filter(|spot| spot.attribute.is_some()).map(|spot| spot.place).collect();
        request.ordered && owners.windows(2).all(|pair| pair[0] != pair[1])
    }
}

impl Run {
    fn take_turn(&mut self, store: &mut Store) -> Result<()> {
        if self.spent >= ALLOWANCE {
            return Ok(());
        }
        let (started, mut count) = (Instant::now(), 0);
        while count == 0 || started.elapsed() < TURN {
            store.fetch(&self.prepared)?;
            count += 1;
        }
        let elapsed = started.elapsed();
        (self.best, self.spent) = (self.best.min(elapsed / count), self.spent + elapsed);
        Ok(())
    }
}

/// The n-th run takes the n-th typical value of each parameter, and a shorter list starts again.
fn bindings(query: &Query) -> Vec<Arguments> {
    let count = query.parameters.iter().map(|parameter| parameter.typical.len()).max().unwrap_or(1);
    let binding = |number: usize| {
        let values = query.parameters.iter();
        values.map(|own| (own.name.clone(), own.typical[number % own.typical.len()].clone())).collect()
    };
    (0..count).map(binding).collect()
}
