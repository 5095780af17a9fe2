//! The schema directory: an index that tells which documents of a mixed collection a query can match.
//!
//! Documents go in, each reduced to its [`Structure`], the tree of its distinct paths. For a query, the documents that
//! may answer it come out. Read `tree.rs` first, then `matcher.rs`.
//!
//! The terms are those of Kotsakis and Böhm. A *basic schema* is the structure of one document, and a *merger* is the
//! union of several. `file.rs` stores a directory in a file, by implementing [`DirectoryStorage`].

mod contents;
mod distance;
mod encoding;
mod file;
mod locator;
mod matcher;
mod split;
mod storage;
mod structure;
mod summary;
mod tree;

pub use contents::{Contents, FamilyListing};
pub use distance::edit_distance;
pub use locator::{Locator, real_path};
pub use matcher::may_answer;
pub use storage::{DirectoryStorage, Document, EntryId};
pub use structure::{Label, Structure};
pub use summary::DocumentSummary;
pub use tree::{Directory, MIN_ENTRIES, Matches};
