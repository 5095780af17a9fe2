//! From a workload to advice.

use std::fmt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::progress::{Callback, Tracker};
use super::threads::{in_parallel, while_polling};
use super::{Advice, Cancellation, Comparison, Progress, Stage, Workload};
use crate::engine::Target;
use crate::error::Notice;
use crate::search::{self, Options, Strategy};
use crate::{Error, Result, workload};

/// A request for advice. Each setting is the option of `advise` that has its name, with the same default.
#[derive(Clone)]
#[must_use]
pub struct Advisor {
    source: Source,
    strategy: Option<String>,
    db: Option<String>,
    options: Options,
    progress: Callback<Progress>,
    warning: Callback<Notice>,
    cancellation: Cancellation,
    early_stop: Cancellation,
}

#[derive(Clone)]
enum Source {
    File(PathBuf),
    Memory(Box<Workload>),
}

/// Passes the events of one search on to the caller, and the caller's flags on to the search.
struct Relay<'a> {
    advisor: &'a Advisor,
    tracker: Tracker<'a>,
    strategy: Mutex<Option<String>>,
    stop: Arc<AtomicBool>,
}

impl Advisor {
    /// For the workload in this YAML file.
    pub fn new(workload: impl Into<PathBuf>) -> Self {
        Self::with_source(Source::File(workload.into()))
    }

    /// For a workload in memory.
    pub fn for_workload(workload: Workload) -> Self {
        Self::with_source(Source::Memory(Box::new(workload)))
    }

    /// A search or a fixed strategy, such as `it-gr` or `hybrid+indexes`.
    pub fn strategy(self, name: impl Into<String>) -> Self {
        Self { strategy: Some(name.into()), ..self }
    }

    /// The database to advise for: a SQLite file or a `postgres://` URL. It is left as it is.
    pub fn db(self, target: impl Into<String>) -> Self {
        Self { db: Some(target.into()), ..self }
    }

    /// Starts from the deployed design in this folder.
    pub fn baseline(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.deployed = Some(folder.into());
        self
    }

    /// A change to the deployed design must pay for itself within this many queries and writes.
    pub fn horizon(mut self, operations: u64) -> Self {
        self.options.horizon = Some(operations);
        self
    }

    /// Whether the advice may have materialised views. It may, unless this or the workload says otherwise.
    pub fn stored_answers(mut self, are_allowed: bool) -> Self {
        self.options.without_stored_answers = !are_allowed;
        self
    }

    /// Times the finalists on the sample, and recommends the fastest.
    pub fn verify(mut self, is_on: bool) -> Self {
        self.options.verify = is_on;
        self
    }

    /// Ends the search after this long, with the best design so far.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.options.time_limit = Some(limit);
        self
    }

    /// For sampling the documents, and for the searches that draw.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// Reports progress. The function is called on other threads, one call at a time.
    pub fn on_progress(self, report: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Callback::new(report), ..self }
    }

    /// Reports the warnings that should not wait for the end, such as that a search cannot finish in its time.
    pub fn on_warning(self, report: impl Fn(&Notice) + Send + Sync + 'static) -> Self {
        Self { warning: Callback::new(report), ..self }
    }

    /// Once the flag is set, fails with [`ErrorKind::Cancelled`](crate::error::ErrorKind::Cancelled) and gives no
    /// advice. A design that is being costed, built or timed is finished first.
    pub fn cancellation(self, cancellation: Cancellation) -> Self {
        Self { cancellation, ..self }
    }

    /// Once the flag is set, ends the search with the best design so far, as Ctrl-C does for the command.
    pub fn stop_early(self, early_stop: Cancellation) -> Self {
        Self { early_stop, ..self }
    }

    /// Reads the workload and its documents, and searches on all cores. It writes nothing.
    pub fn advise(&self) -> Result<Advice> {
        let strategy = self.strategy.as_deref().map(str::parse).transpose()?.unwrap_or_default();
        self.run(strategy, |workload, options, relay| {
            search::advise(workload, options, relay).map(Advice::new)
        })
    }

    /// Builds the design of each strategy on the sample, and measures it, as `advise compare` does.
    ///
    /// The time limit is for each search. The settings `strategy`, `baseline` and `verify` play no part.
    pub fn compare(&self, strategies: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Comparison> {
        let mut distinct: Vec<Strategy> = Vec::new();
        for name in strategies {
            let strategy = name.as_ref().trim().parse()?;
            if distinct.contains(&strategy) {
                return Err(
                    Error::input(format!("--strategies names {strategy} twice")).remedy("name it once")
                );
            }
            distinct.push(strategy);
        }
        if distinct.is_empty() {
            return Err(Error::input("there is no strategy to compare").remedy("name at least one"));
        }
        self.run(Strategy::default(), |workload, options, relay| {
            search::compare(workload, &distinct, options, relay).map(Comparison::new)
        })
    }

    fn with_source(source: Source) -> Self {
        let (strategy, db, options, progress, warning, cancellation, early_stop) = Default::default();
        Self { source, strategy, db, options, progress, warning, cancellation, early_stop }
    }

    fn run<T: Send>(
        &self,
        strategy: Strategy,
        work: impl FnOnce(workload::Workload, &Options, &Relay<'_>) -> Result<T> + Send,
    ) -> Result<T> {
        self.cancellation.check()?;
        let (target, stop) =
            (self.db.as_deref().map(Target::parse).transpose()?, Arc::<AtomicBool>::default());
        let options = Options { strategy, target, stop: stop.clone(), ..self.options.clone() };
        let relay =
            Relay { advisor: self, tracker: Tracker::new(&self.progress), strategy: Mutex::default(), stop };
        relay.pass_on_flags();
        let read = || match &self.source {
            Source::File(file) => workload::Workload::read(file),
            Source::Memory(workload) => workload.read(),
        };
        let outcome =
            while_polling(|| relay.pass_on_flags(), || in_parallel(|| work(read()?, &options, &relay)));
        self.cancellation.check().and(outcome)
    }
}

impl fmt::Debug for Advisor {
    /// Without the database, whose URL may have a password.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let workload: &dyn fmt::Debug = match &self.source {
            Source::File(file) => file,
            Source::Memory(workload) => &workload.name(),
        };
        f.debug_struct("Advisor").field("workload", workload).finish_non_exhaustive()
    }
}

impl Relay<'_> {
    fn pass_on_flags(&self) {
        if self.advisor.cancellation.is_cancelled() || self.advisor.early_stop.is_cancelled() {
            self.stop.store(true, Ordering::Relaxed);
        }
    }
}

impl search::Progress for Relay<'_> {
    fn reading(&self, bytes: u64) {
        self.tracker.begin(Stage::Reading, bytes);
    }

    fn read(&self, bytes: u64) {
        self.tracker.advance(bytes);
    }

    fn strategy(&self, strategy: Strategy) {
        *self.strategy.lock().unwrap_or_else(PoisonError::into_inner) = Some(strategy.to_string());
    }

    fn round(&self, round: usize, candidates: usize) {
        let strategy = self.strategy.lock().unwrap_or_else(PoisonError::into_inner).clone();
        self.tracker.begin(Stage::Searching { strategy, round }, candidates as u64);
        self.pass_on_flags();
    }

    fn measuring(&self, designs: usize) {
        self.tracker.begin(Stage::Measuring, designs as u64);
    }

    fn costed(&self) {
        self.tracker.advance(1);
        self.pass_on_flags();
    }

    fn warn(&self, notice: &Notice) {
        self.advisor.warning.call(notice);
    }

    fn check_cancelled(&self) -> Result<()> {
        self.advisor.cancellation.check()
    }
}
