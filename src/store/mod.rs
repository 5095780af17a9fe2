//! Puts a design to work in a database: loading, querying, exporting, removing and migrating.
//!
//! A [`Design`], a target database and documents or queries go in. Stored rows, answers or documents come out. Each
//! operation is one transaction. Read `design.rs` first, then `catalog.rs` and `load.rs`.
//!
//! | Part | Files |
//! |---|---|
//! | The design | `design.rs` is `design.json`, and `physical.rs` its indexes and views. `lineage.rs` compares designs |
//! | Opening a database | `catalog.rs`. `element_views.rs` creates the views that every design has |
//! | Writing | `load.rs`, `remove.rs` and `migration/`. `structures.rs` and `keyed_views.rs` maintain indexes and views, `evolve.rs` widens a design, and `origin.rs` tells namesakes apart |
//! | Reading | `query/`, `export.rs`, `replay.rs`, and `trial.rs` for timing a design |

mod catalog;
mod design;
mod element_views;
mod evolve;
mod export;
mod keyed_views;
mod lineage;
mod load;
mod migration;
mod origin;
mod physical;
mod query;
mod remove;
mod replay;
mod spool;
mod structures;
mod trial;

pub use catalog::Store;
pub use design::{Design, NamedQuery};
pub use load::{LoadOptions, Loaded, document_name, document_names, load};
pub use migration::{Effect, MigrateOptions, Migrated, Migration, Step, migrate};
pub use physical::{MaterialisedView, PathTableVersion, PhysicalDesign, Structure};
pub use query::{Argument, Item, Prepared, QueryCall, QuerySource, Session};
pub use remove::remove;
