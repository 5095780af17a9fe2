//! Threads with room for deep recursion.

use std::fmt::Display;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

use crate::{Error, Result};

/// How often a caller that waits for another thread looks whether the work has been cancelled.
pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Schemas, queries and documents are walked recursively, down to limits that a usual stack cannot hold.
/// Only the pages that are touched take memory.
const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a thread with a large stack.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    while_polling(|| {}, work)
}

/// Runs `work` in a pool of threads with large stacks, which its parallel parts then share.
pub fn in_parallel<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().map_err(cannot_start)?;
    pool.install(work)
}

/// Runs `work` on a thread with a large stack, and calls `poll` at intervals until it ends.
pub(super) fn while_polling<T: Send>(poll: impl Fn(), work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let (running, ended) = mpsc::channel::<()>();
        let thread = Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            let _running = running;
            work()
        });
        let thread = thread.map_err(cannot_start)?;
        while ended.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            poll();
        }
        thread.join().map_err(|_| panicked())?
    })
}

/// Starts a thread with a large stack that may outlive the call.
pub(super) fn spawn(work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>> {
    Builder::new().name("shredwise".into()).stack_size(STACK_BYTES).spawn(work).map_err(cannot_start)
}

pub(super) fn panicked() -> Error {
    Error::bug("the work ended in a panic")
}

fn cannot_start(cause: impl Display) -> Error {
    Error::system(format!("cannot start a thread: {cause}"))
}
