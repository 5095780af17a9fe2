//! Threads with room for deep recursion.

use std::fmt::Display;

use crate::{Error, Result};

/// Schemas, queries and documents are walked recursively, down to limits that a usual stack cannot hold.
/// Only the pages that are touched take memory.
const STACK_BYTES: usize = 256 << 20;

/// Runs `work` in a pool of such threads, which its parallel parts then share.
pub fn in_parallel<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().map_err(refused)?;
    alone(|| pool.install(work))
}

/// Runs `work` on one such thread.
pub(super) fn alone<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        thread.map_err(refused)?.join().map_err(|_| Error::bug("the work ended in a panic"))?
    })
}

fn refused(cause: impl Display) -> Error {
    Error::system(format!("cannot start a thread: {cause}"))
}
