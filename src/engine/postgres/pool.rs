//! Finds out how many sessions a server, or a pooler before it, gives at once.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::{Postgres, PostgresTarget};
use crate::{Error, Result};

/// A full pooler does not refuse a client: it keeps it waiting. A session counts as queued if it takes longer than
/// `MIN_WAIT`, and `SLOWER` times longer than the first one did.
const MIN_WAIT: Duration = Duration::from_secs(3);
const SLOWER: u32 = 10;

/// At least 1, and at most `wanted`. All of them are closed again.
pub(in crate::engine) fn sessions_at_once(target: &PostgresTarget, wanted: usize) -> Result<usize> {
    let started = Instant::now();
    let mut sessions = vec![Postgres::scratch(target)?];
    let wait = MIN_WAIT.max(started.elapsed() * SLOWER);
    while sessions.len() < wanted {
        let ((sender, receiver), target) = (mpsc::channel(), target.clone());
        // If it gets its session after all, nobody receives that, and it is closed.
        std::thread::Builder::new()
            .spawn(move || _ = sender.send(Postgres::scratch(&target)))
            .map_err(|cause| Error::system(format!("cannot start a thread: {cause}")))?;
        match receiver.recv_timeout(wait) {
            Ok(Ok(session)) => sessions.push(session),
            Ok(Err(_)) | Err(_) => break,
        }
    }
    Ok(sessions.len())
}
