//! The advice: the recommended design, the baseline that it is compared with, and the steps from one to the other.

use std::sync::Arc;

use super::cause::StepCause;
use super::tradeoff::Tradeoff;
use super::without_views::WithoutViews;
use crate::cost::NeedlessScan;
use crate::mapping::{Layout, Mapping};
use crate::search::{AdvisorInput, AnnotationEffects, Revision, Strategy, Verification};
use crate::sql::ddl::Index;
use crate::store::Design;
use crate::store::MaterialisedView;
use crate::translate::{Forms, Translation};

pub struct Advice {
    pub input: AdvisorInput,
    pub strategy: Strategy,
    pub chosen: Outcome,
    /// [`Strategy::BASELINE`], under the same annotations and space limit.
    pub baseline: Outcome,
    /// The moves that lead to the chosen mapping from the baseline's, or from the deployed one, in order.
    pub steps: Vec<Step>,
    /// The last moves that were fully costed and saved too little, each described as if it had been made.
    pub refused: Vec<Step>,
    /// Designs that are smaller or larger than the chosen one, if the search looked for any.
    pub tradeoffs: Option<Vec<Tradeoff>>,
    /// Present if the chosen design has a materialised view.
    pub without_views: Option<WithoutViews>,
    pub annotation_effects: AnnotationEffects,
    pub verification: Option<Verification>,
    /// Present if a deployed design was given.
    pub revision: Option<Revision>,
    /// How many mappings were costed.
    pub candidates: usize,
    /// The time limit or an interrupt ended the search.
    pub cut_short: bool,
}

/// A complete design with its estimates, which are for the workload's `scale`.
#[derive(Debug, Clone)]
pub struct Outcome {
    pub mapping: Mapping,
    pub layout: Layout,
    /// In the order of [`Layout::stored_tables`].
    pub tables: Vec<TableSize>,
    pub indexes: Vec<IndexCost>,
    pub views: Vec<ViewCost>,
    /// In the workload's order.
    pub queries: Vec<QueryCost>,
    /// Estimated nanoseconds for one run of each of the workload's `writes`.
    pub writes: Vec<f64>,
    /// Estimated nanoseconds per operation: the weighted mean over the queries and writes.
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
    /// Whether the mapping itself requires it, as it does the index on a parent key.
    pub is_key: bool,
    /// The queries whose plans use it, by their position in the workload.
    pub users: Vec<usize>,
}

#[derive(Debug, Clone)]
pub struct ViewCost {
    pub view: MaterialisedView,
    pub bytes: f64,
    /// Estimated nanoseconds to fill it once.
    pub filling: f64,
}

#[derive(Debug, Clone)]
pub struct QueryCost {
    pub forms: Forms,
    pub translation: Translation,
    /// Estimated nanoseconds for one run.
    pub cost: f64,
    /// Estimated rows of the statement.
    pub rows: f64,
    /// The plan, as the engine prints it.
    pub plan: String,
    /// Estimated nanoseconds to read a finished answer. `None` for a query that does just that, through a view.
    pub floor: Option<f64>,
    pub needless_scan: Option<NeedlessScan>,
}

/// One decision of a search.
#[derive(Debug, Clone)]
pub struct Step {
    pub cause: StepCause,
    /// A sentence without its full stop.
    pub description: String,
    /// Estimated nanoseconds for each query of the workload before and after it, with indexes tuned for both.
    pub queries: Vec<(f64, f64)>,
    /// [`Outcome::cost`] before and after.
    pub cost: (f64, f64),
    /// The design's size before and after.
    pub bytes: (f64, f64),
    /// How many mappings had been costed when the step was taken. `None` unless the search proceeds move by move.
    pub candidates: Option<usize>,
    /// The description and the cost of the next best move at that point.
    pub runner_up: Option<(String, f64)>,
}

impl Advice {
    /// The chosen design. Its file paths are those of the workload, relative to the working folder.
    pub fn design(&self) -> Design {
        match &self.revision {
            Some(revision) => revision.design.clone(),
            None => self.chosen.design(&self.input, self.strategy),
        }
    }
}
