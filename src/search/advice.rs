//! The advice: a design, the baseline that it is judged against, and the steps from one to the other.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::{Motive, Revision, Steering, Strategy, Study, Tradeoff, Verification};
use crate::engine::Target;
use crate::error::Notice;
use crate::mapping::{Layout, Mapping};
use crate::sql::ddl::Index;
use crate::store::Design;
use crate::translate::{Forms, Translation};

#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    pub strategy: Strategy,
    /// The engine to advise for, if not the workload's. The database is left as it is.
    pub target: Option<Target>,
    pub seed: u64,
    /// After this long, the search gives the best design that it has.
    pub time_limit: Option<Duration>,
    /// Once this is set, it does the same.
    pub stop: Arc<AtomicBool>,
    /// The finalists are built on the sample and timed, and the fastest is the advice.
    pub verify: bool,
    /// The folder of the deployed design. The advice is then a change to that, or none.
    pub baseline: Option<PathBuf>,
    /// Within so many operations such a change must pay for moving the data, if not within ten million.
    pub horizon: Option<u64>,
}

/// Hears how the work goes. It may be called from several threads.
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
    /// What the user should hear now, and not only in the end.
    fn warn(&self, _notice: &Notice) {}
}

impl Progress for () {}

pub struct Advice {
    pub study: Study,
    pub strategy: Strategy,
    pub chosen: Outcome,
    /// [`Strategy::BASELINE`], under the same annotations and space limit.
    pub baseline: Outcome,
    /// The moves that lead to the chosen mapping from the baseline's, or from the deployed one, in order.
    pub steps: Vec<Step>,
    /// The last moves that were costed in full and did not earn their place, each as if it had been made.
    pub refused: Vec<Step>,
    /// Smaller and larger designs than the chosen one, if they were looked for.
    pub tradeoffs: Option<Vec<Tradeoff>>,
    pub steering: Steering,
    pub verification: Option<Verification>,
    /// With [`Options::baseline`].
    pub revision: Option<Revision>,
    /// How many mappings were costed.
    pub candidates: usize,
    /// The time limit or an interrupt ended the search.
    pub cut_short: bool,
}

/// A whole design with its estimates, which are for the workload's `scale`.
#[derive(Debug, Clone)]
pub struct Outcome {
    pub mapping: Mapping,
    pub layout: Layout,
    /// In the order of [`Layout::stored_tables`].
    pub tables: Vec<TableSize>,
    pub indexes: Vec<IndexCost>,
    /// In the workload's order.
    pub queries: Vec<QueryCost>,
    /// Estimated nanoseconds for one of each of the workload's `writes`.
    pub writes: Vec<f64>,
    /// Estimated nanoseconds for an operation drawn by weight from the queries and writes.
    pub cost: f64,
    pub bytes: f64,
}

#[derive(Debug, Clone)]
pub struct TableSize {
    pub name: Arc<str>,
    pub rows: f64,
    pub bytes: f64,
}

#[derive(Debug, Clone)]
pub struct IndexCost {
    pub index: Index,
    pub bytes: f64,
    /// It is on a parent key, and every design has it.
    pub is_key: bool,
    /// The queries whose plans use it, by their place in the workload.
    pub users: Vec<usize>,
}

#[derive(Debug, Clone)]
pub struct QueryCost {
    pub forms: Forms,
    pub translation: Translation,
    /// Estimated nanoseconds for one run.
    pub cost: f64,
    /// Estimated rows of the statement.
    pub rows: f64,
    /// The engine's plan, in its own words.
    pub plan: String,
}

/// One decision of a search.
#[derive(Debug, Clone)]
pub struct Step {
    pub motive: Motive,
    /// A sentence without its full stop.
    pub description: String,
    /// Estimated nanoseconds for each query of the workload before and after it, with indexes tuned for both.
    pub queries: Vec<(f64, f64)>,
    /// [`Outcome::cost`] before and after.
    pub cost: (f64, f64),
    /// The design's size before and after.
    pub bytes: (f64, f64),
    /// How many mappings had been costed by then, if it is a step of a search that takes steps.
    pub candidates: Option<usize>,
    /// The description and the cost of the next best move at that point.
    pub runner_up: Option<(String, f64)>,
}

impl Advice {
    /// The chosen design. Its paths are as the workload has them, from the working folder.
    pub fn design(&self) -> Design {
        match &self.revision {
            Some(revision) => revision.design.clone(),
            None => self.chosen.design(&self.study, self.strategy),
        }
    }
}
