//! Finds the design for a workload, choosing the mapping, the translations and the indexes together.
//!
//! A [`Workload`](crate::workload::Workload) and [`Options`] go in, and [`Advice`] comes out. Read `advise.rs` first:
//! it calls the folders below in turn. `compare.rs` runs several strategies side by side, and `views.rs` decides on
//! materialised views around any of them.
//!
//! | Folder | Job |
//! |---|---|
//! | `input/` | Reads the schema, the sample and the annotations |
//! | `propose/` | Lists the moves that are worth trying on a mapping |
//! | `evaluate/` | Costs a mapping, with its best translations and indexes |
//! | `strategies/` | The searches, which propose and evaluate until nothing pays |
//! | `refine/` | Finishes a search's design with free moves and propagated annotations |
//! | `revision/` | Searches from a deployed design, and charges for the migration |
//! | `measure/` | Loads designs and times them |
//! | `advice/` | The result, in the form that the report reads |

mod advice;
mod advise;
mod compare;
mod evaluate;
mod input;
mod measure;
mod options;
mod propose;
mod refine;
mod revision;
mod strategies;
mod strategy;
mod views;

pub use advice::{
    Advice, IndexCost, Outcome, QueryCost, Step, StepCause, TableSize, Tables, Tradeoff, ViewCost,
    WithoutViews,
};
pub use advise::advise;
pub use compare::{Comparison, SearchStats, compare};
pub use input::{AdvisorInput, labelled_examples};
pub use measure::{Contender, Measurement, Objection, Prediction, Verification, rank_correlation};
pub use options::{Options, Progress};
pub use refine::{AnnotationEffects, Membership, ProposalTrial, Verdict};
pub use revision::{Declined, Drift, Reason, Revision, Shift};
pub use strategy::Strategy;
