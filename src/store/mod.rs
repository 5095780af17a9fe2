//! A design at work: loading, querying and exporting.

mod catalog;
mod design;
mod evolve;
mod export;
mod lineage;
mod load;
mod migration;
mod origin;
mod physical;
mod query;
mod remove;
mod replay;
mod structures;
mod trial;

pub use catalog::Store;
pub use design::{Design, NamedQuery};
pub use load::{LoadOptions, Loaded, document_names, load};
pub use migration::{Effect, MigrateOptions, Migrated, Migration, Step, migrate};
pub use physical::{MaterialisedView, PathTableVersion, PhysicalDesign, Structure};
pub use query::{Argument, Item, Prepared, QueryCall, QuerySource, Session};
pub use remove::remove;
