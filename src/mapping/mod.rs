//! Decides where each node is stored, and derives the tables from those decisions.
//!
//! A schema and a profile go in, and are unfolded into [`SchemaPaths`]. A [`Mapping`] makes one decision for each
//! schema path. A [`Layout`] comes out, which is all that loading and querying need. Read `decision.rs` first, then
//! `layout/model.rs`.
//!
//! | Part | Job |
//! |---|---|
//! | `paths/` | The schema paths that are in use, with their statistics |
//! | `decision.rs`, `scheme.rs` | A mapping, and the fixed strategies as mappings |
//! | `derivation.rs`, `route.rs` | What a derived column can hold |
//! | `moves/` | The changes that a search can make to a mapping |
//! | `build/`, `namer.rs` | Builds the layout of a mapping, and names its tables and columns |
//! | `layout/` | The layout, and what can be asked of it |
//! | `element_views/` | The views that every layout has: their names, columns and types |

mod build;
mod decision;
mod derivation;
mod element_views;
mod layout;
pub mod moves;
mod namer;
mod paths;
mod route;
mod scheme;

pub use decision::{ColumnContent, Decision, Mapping, Storage};
pub use derivation::{Derivation, Total};
pub use element_views::{ElementColumn, ElementView, ElementViews, Target};
pub use layout::*;
pub use namer::Namer;
pub use paths::*;
pub use route::{Route, StepPredicate};

pub use crate::workload::{Numbering, Scheme};
