//! Tells the caller how far long work has come.

use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

/// How far a stage of the work has come. Each stage is first reported with nothing done.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, and so what the two numbers count.
    pub stage: Stage,
    /// It never falls within a stage, and is at most `total`.
    pub done: u64,
    /// A round of a search may end before all of it is done.
    pub total: u64,
}

/// A stage of long work.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The sample is being profiled. It counts bytes of files.
    Reading,
    /// A round of a search. It counts candidate designs.
    #[non_exhaustive]
    Searching {
        /// The strategy that is running, in a comparison of several.
        strategy: Option<String>,
        /// The number of the round.
        round: usize,
    },
    /// Designs are being built and timed. It counts designs.
    Measuring,
    /// Documents are being loaded. It counts bytes of files; indexes are built after the last.
    Loading,
    /// A migration is running. It counts steps.
    Migrating,
    /// Documents are being written. It counts documents.
    Exporting,
}

/// A function of the caller's, if one was given.
pub(super) struct Callback<T>(Option<AssertUnwindSafe<SharedFunction<T>>>);

type SharedFunction<T> = Arc<dyn Fn(&T) + Send + Sync>;

/// Adds up the work that any number of threads have done, and reports the sums one at a time.
pub(super) struct Tracker<'a> {
    callback: &'a Callback<Progress>,
    current: Mutex<Option<Progress>>,
}

impl<T> Callback<T> {
    pub fn new(function: impl Fn(&T) + Send + Sync + 'static) -> Self {
        Self(Some(AssertUnwindSafe(Arc::new(function))))
    }

    pub fn call(&self, argument: &T) {
        self.0.iter().for_each(|function| (function.0)(argument));
    }
}

impl<T> Default for Callback<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Clone for Callback<T> {
    fn clone(&self) -> Self {
        Self(self.0.as_ref().map(|function| AssertUnwindSafe(function.0.clone())))
    }
}

impl<'a> Tracker<'a> {
    pub fn new(callback: &'a Callback<Progress>) -> Self {
        Self { callback, current: Mutex::default() }
    }

    pub fn begin(&self, stage: Stage, total: u64) {
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        self.callback.call(current.insert(Progress { stage, done: 0, total }));
    }

    pub fn advance(&self, amount: u64) {
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(progress) = current.as_mut().filter(|progress| progress.done < progress.total) {
            progress.done = progress.total.min(progress.done + amount);
            self.callback.call(progress);
        }
    }
}
