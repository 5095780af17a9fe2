//! The SQLite file that keeps a schema directory.

use std::path::Path;
use std::time::Duration;

use rusqlite::types::FromSql;
use rusqlite::{Connection, OpenFlags, OptionalExtension, Params};

use super::Access;
use super::sqlite::failure;
use crate::directory::{DirectoryStorage, Document, DocumentSummary, EntryId};
use crate::error::Location;
use crate::sql::directory as sql;
use crate::{Error, Result};

/// How long to wait for another change to end.
const PATIENCE: Duration = Duration::from_secs(600);

/// One transaction: it sees one state of the file, and what it changes stays only if it is committed.
pub struct DirectoryFile(Connection);

impl DirectoryFile {
    /// To write, the file is made if need be. An empty file is an empty directory.
    pub fn open(path: &Path, access: Access) -> Result<Self> {
        if path.is_dir() || (access == Access::Read && !path.exists()) {
            return Err(Error::input(format!("there is no schema directory at {}", path.display()))
                .remedy("`advise directory add` makes one"));
        }
        Self::connect(path, access).map_err(|error| error.at(Location::file(path)))
    }

    fn connect(path: &Path, access: Access) -> Result<Self> {
        // A reader too must be able to roll back what a killed writer left behind.
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let (flags, begin) = match access {
            Access::Read => (flags, sql::BEGIN_READING),
            Access::Write | Access::Rehearse => (flags | OpenFlags::SQLITE_OPEN_CREATE, sql::BEGIN_WRITING),
        };
        // With a folder in front, no name is taken for a URI or for `:memory:`.
        let mut connection =
            Connection::open_with_flags(Path::new(".").join(path), flags).map_err(failure)?;
        connection.busy_timeout(PATIENCE).and_then(|()| connection.execute_batch(begin)).map_err(failure)?;
        let identity = connection.query_row(sql::IDENTIFY, [], |row| <(i32, i32, i64)>::try_from(row));
        match identity.map_err(failure)? {
            (sql::APPLICATION_ID, sql::FORMAT_VERSION, _) => {}
            (sql::APPLICATION_ID, version, _) if version > sql::FORMAT_VERSION => {
                let known = sql::FORMAT_VERSION;
                return Err(Error::unsupported(format!(
                    "the schema directory has format {version}, and this Shredwise reads up to {known}"
                ))
                .remedy("use a newer Shredwise, or add the documents to a new file"));
            }
            (0, 0, 0) => {
                if access == Access::Read {
                    connection = Connection::open_in_memory().map_err(failure)?;
                }
                connection.execute_batch(&sql::create()).map_err(failure)?;
            }
            _ => {
                return Err(Error::input("this database is not a schema directory")
                    .remedy("name one that `advise directory add` made, or a file that does not exist yet"));
            }
        }
        Ok(Self(connection))
    }

    fn execute(&self, statement: &str, arguments: impl Params) -> Result<()> {
        self.0.prepare_cached(statement).and_then(|mut own| own.execute(arguments)).map(drop).map_err(failure)
    }

    fn value<T: FromSql>(&self, statement: &str, arguments: impl Params) -> Result<Option<T>> {
        let mut prepared = self.0.prepare_cached(statement).map_err(failure)?;
        prepared.query_row(arguments, |row| row.get(0)).optional().map_err(failure)
    }

    fn pairs<A: FromSql, B: FromSql>(&self, statement: &str, arguments: impl Params) -> Result<Vec<(A, B)>> {
        let mut prepared = self.0.prepare_cached(statement).map_err(failure)?;
        prepared.query_map(arguments, |row| row.try_into()).and_then(Iterator::collect).map_err(failure)
    }
}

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
        self.0.execute_batch(sql::COMMIT).map_err(failure)
    }
}
