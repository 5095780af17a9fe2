//! Ends work early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::threads::while_polling;
use crate::engine::Interrupt;
use crate::{Error, Result};

/// A flag that ends work early. Its clones share the flag, so another thread can set it.
///
/// Give it to [`Database::cancellation`](crate::Database::cancellation) or
/// [`Advisor::cancellation`](crate::Advisor::cancellation). Once it is set it stays set.
#[derive(Debug, Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// One that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the flag, and returns without waiting for the work to end.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is set.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::cancelled()) } else { Ok(()) }
    }

    /// Runs `work`, which opens its database with the given interrupt, and stops its statements once the flag is set.
    pub(super) fn run<T: Send>(&self, work: impl FnOnce(&Interrupt) -> Result<T> + Send) -> Result<T> {
        self.check()?;
        let interrupt = Interrupt::watching(self.0.clone());
        let poll = || {
            if self.is_cancelled() {
                interrupt.fire();
            }
        };
        while_polling(poll, || work(&interrupt)).map_err(|error| interrupt.explain(error))
    }
}

impl From<Arc<AtomicBool>> for Cancellation {
    /// Uses a flag that something else sets, such as a signal handler.
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}
