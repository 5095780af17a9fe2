//! Keeps a directory in a database file.

use super::{DirectoryStorage, Document, DocumentSummary, EntryId};
use crate::Result;
use crate::engine::{DirectoryFile, directory_sql as sql};

impl DirectoryStorage for DirectoryFile {
    fn entries(&mut self) -> Result<Vec<(EntryId, Option<EntryId>)>> {
        let links: Vec<(i64, Option<i64>)> = self.pairs(sql::ENTRIES, [])?;
        Ok(links.into_iter().map(|(id, parent)| (EntryId(id), parent.map(EntryId))).collect())
    }

    fn schema(&mut self, entry: EntryId) -> Result<Option<String>> {
        self.value(sql::SCHEMA, [entry.0])
    }

    fn put_entry(&mut self, entry: EntryId, parent: Option<EntryId>, schema: Option<&str>) -> Result<()> {
        self.execute(sql::PUT_ENTRY, (entry.0, parent.map(|parent| parent.0)))?;
        schema.map_or(Ok(()), |schema| self.execute(sql::PUT_SCHEMA, (entry.0, schema)))
    }

    fn remove_entry(&mut self, entry: EntryId) -> Result<()> {
        self.execute(sql::REMOVE_ENTRY, [entry.0])?;
        self.execute(sql::REMOVE_SCHEMA, [entry.0])
    }

    fn documents(&mut self, entry: Option<EntryId>) -> Result<Vec<Document>> {
        let rows = match entry {
            Some(entry) => self.pairs(sql::DOCUMENTS, [entry.0])?,
            None => self.pairs(sql::ALL_DOCUMENTS, [])?,
        };
        Ok(rows.into_iter().map(|(key, name)| Document { key, name }).collect())
    }

    fn has_documents(&mut self, entry: EntryId) -> Result<bool> {
        Ok(self.value(sql::HAS_DOCUMENTS, [entry.0])? == Some(true))
    }

    fn add_document(&mut self, document: &Document, entry: EntryId, summary: &DocumentSummary) -> Result<()> {
        let prefixes = serde_json::json!(summary.prefixes).to_string();
        self.execute(sql::ADD_DOCUMENT, (&document.key, &document.name, entry.0, prefixes))
    }

    fn remove_document(&mut self, key: &str) -> Result<Option<EntryId>> {
        Ok(self.value(sql::REMOVE_DOCUMENT, [key])?.map(EntryId))
    }

    fn prefixes(&mut self) -> Result<Vec<(String, String)>> {
        self.pairs(sql::PREFIXES, [])
    }

    fn commit(&mut self) -> Result<()> {
        self.execute(sql::COMMIT, [])
    }
}
