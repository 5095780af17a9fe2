//! What a directory needs of the place that keeps it.

use super::Reading;
use crate::Result;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryId(pub i64);

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Document {
    /// What tells it from every other.
    pub key: String,
    /// What the user called it.
    pub name: String,
}

pub trait Shelf {
    /// Every entry, with its parent.
    fn entries(&mut self) -> Result<Vec<(EntryId, Option<EntryId>)>>;

    fn schema(&mut self, entry: EntryId) -> Result<Option<String>>;

    /// Adds or changes an entry. With no `schema` it keeps the one that it has.
    fn put_entry(&mut self, entry: EntryId, parent: Option<EntryId>, schema: Option<&str>) -> Result<()>;

    fn remove_entry(&mut self, entry: EntryId) -> Result<()>;

    /// Those of one entry, or all, in the order of their keys.
    fn documents(&mut self, entry: Option<EntryId>) -> Result<Vec<Document>>;

    fn has_documents(&mut self, entry: EntryId) -> Result<bool>;

    /// No document has its key yet.
    fn add_document(&mut self, document: &Document, entry: EntryId, reading: &Reading) -> Result<()>;

    /// Gives its entry, if there was such a document.
    fn remove_document(&mut self, key: &str) -> Result<Option<EntryId>>;

    /// Each pair of a prefix and a namespace that some document has.
    fn prefixes(&mut self) -> Result<Vec<(String, String)>>;

    /// Makes the changes last.
    fn commit(&mut self) -> Result<()>;
}
