//! A design at work: loading, querying and exporting.

mod catalog;
mod construct;
mod design;
mod export;
mod load;
mod query;
mod rows;
mod staging;
mod unpack;

pub use catalog::Store;
pub use design::{Design, NamedQuery};
pub use load::{LoadOptions, Loaded, document_names, load};
pub use query::{Item, Prepared};
