//! How a caller configures a search and follows its progress.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::Strategy;
use crate::Result;
use crate::engine::Target;
use crate::error::Notice;

#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    pub strategy: Strategy,
    /// The engine to advise for, if not the workload's. The database is left as it is.
    pub target: Option<Target>,
    pub seed: u64,
    /// After this long, the search stops and returns the best design so far.
    pub time_limit: Option<Duration>,
    /// Setting this flag, as an interrupt does, has the same effect as reaching the time limit.
    pub stop: Arc<AtomicBool>,
    /// Load the sample into each of the best few designs, time the queries, and recommend the fastest.
    pub verify: bool,
    /// The folder of the deployed design (`--baseline`). The advice is then either a change to that design, or to
    /// keep it.
    pub deployed: Option<PathBuf>,
    /// The number of operations within which such a change must repay its migration. The default is ten million.
    pub horizon: Option<u64>,
    /// Recommend no materialised view, whatever the workload says.
    pub without_stored_answers: bool,
}

/// Receives progress events, possibly from several threads.
pub trait Progress: Sync {
    /// Files of this many bytes are about to be read.
    fn reading(&self, _bytes: u64) {}
    fn read(&self, _bytes: u64) {}
    /// A round of the search begins, with this many candidates.
    fn round(&self, _number: usize, _candidates: usize) {}
    /// A candidate has been costed, or a design built.
    fn costed(&self) {}
    /// In a comparison: the rounds that follow are those of this strategy.
    fn strategy(&self, _strategy: Strategy) {}
    /// This many designs are about to be built and timed.
    fn measuring(&self, _designs: usize) {}
    /// A warning that the user should see at once, rather than at the end.
    fn warn(&self, _notice: &Notice) {}
    /// Fails if the caller no longer wants any result.
    fn check_cancelled(&self) -> Result<()> {
        Ok(())
    }
}

impl Progress for () {}
