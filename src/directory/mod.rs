//! The schema directory: which documents of a mixed collection a query can match.

mod contents;
mod distance;
mod encoding;
mod locator;
mod matcher;
mod reading;
mod shelf;
mod split;
mod structure;
mod tree;

pub use contents::{Contents, FamilyListing};
pub use distance::edit_distance;
pub use locator::{Locator, real_path};
pub use matcher::may_answer;
pub use reading::Reading;
pub use shelf::{Document, EntryId, Shelf};
pub use structure::{Label, Structure};
pub use tree::{Directory, MIN_ENTRIES, Matches};
