//! The interface to the storage that holds a directory.

use super::DocumentSummary;
use crate::Result;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryId(pub i64);

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Document {
    /// The unique key, from a [`Locator`](super::Locator).
    pub key: String,
    /// The path as the user wrote it.
    pub name: String,
}

pub trait DirectoryStorage {
    /// Every entry, with its parent.
    fn entries(&mut self) -> Result<Vec<(EntryId, Option<EntryId>)>>;

    fn schema(&mut self, entry: EntryId) -> Result<Option<String>>;

    /// Adds or updates an entry. Without `schema`, the entry keeps its current one.
    fn put_entry(&mut self, entry: EntryId, parent: Option<EntryId>, schema: Option<&str>) -> Result<()>;

    fn remove_entry(&mut self, entry: EntryId) -> Result<()>;

    /// The documents of one entry, or all documents, sorted by key.
    fn documents(&mut self, entry: Option<EntryId>) -> Result<Vec<Document>>;

    fn has_documents(&mut self, entry: EntryId) -> Result<bool>;

    /// Adds a document whose key is not yet in use.
    fn add_document(&mut self, document: &Document, entry: EntryId, summary: &DocumentSummary) -> Result<()>;

    /// Removes a document. Returns its entry, if it existed.
    fn remove_document(&mut self, key: &str) -> Result<Option<EntryId>>;

    /// Each pair of a prefix and a namespace that some document has.
    fn prefixes(&mut self) -> Result<Vec<(String, String)>>;

    /// Makes the changes durable.
    fn commit(&mut self) -> Result<()>;
}
