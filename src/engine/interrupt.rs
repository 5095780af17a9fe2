//! Lets another thread stop what a connection is doing.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};

/// Serves one connection at a time. Once it has fired, that connection runs no further statement and never commits.
#[derive(Clone, Default)]
pub struct Interrupt {
    has_fired: Arc<AtomicBool>,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
enum State {
    #[default]
    Detached,
    /// The function stops the connection's running statement, if it has one.
    Attached(Box<dyn Fn() + Send>),
    /// It is too late to stop.
    Committing,
}

impl Interrupt {
    /// One that counts as fired once `flag` is set. Only [`Self::fire`] stops a statement that is already running.
    pub fn watching(flag: Arc<AtomicBool>) -> Self {
        Self { has_fired: flag, state: Arc::default() }
    }

    /// A statement that is just starting may miss it, so call it again until the work has ended.
    pub fn fire(&self) {
        self.has_fired.store(true, Ordering::Relaxed);
        if let State::Attached(stop_statement) = &*self.state() {
            stop_statement();
        }
    }

    pub fn check(&self) -> Result<()> {
        if self.has_fired.load(Ordering::Relaxed) { Err(Error::cancelled()) } else { Ok(()) }
    }

    /// Replaces whatever error an interrupted connection gave by the true cause. That of a commit is kept.
    pub fn explain(&self, error: Error) -> Error {
        if matches!(*self.state(), State::Committing) { error } else { self.check().err().unwrap_or(error) }
    }

    pub(super) fn attach(&self, stop_statement: impl Fn() + Send + 'static) {
        *self.state() = State::Attached(Box::new(stop_statement));
    }

    /// Call it before closing the connection, so that its cleaning up is not interrupted.
    pub(super) fn detach(&self) {
        let mut state = self.state();
        if matches!(*state, State::Attached(_)) {
            *state = State::Detached;
        }
    }

    /// The last chance to stop. If it succeeds, no statement of the connection is stopped any more.
    pub(super) fn begin_commit(&mut self) -> Result<()> {
        let mut state = self.state();
        self.check()?;
        *state = State::Committing;
        drop(state);
        *self = Self::default();
        Ok(())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
