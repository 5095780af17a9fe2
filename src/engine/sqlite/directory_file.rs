//! The SQLite file that keeps a schema directory.

use std::path::Path;
use std::time::Duration;

use rusqlite::types::FromSql;
use rusqlite::{Connection, OpenFlags, OptionalExtension, Params};

use super::connection::failure;
use super::directory_sql as sql;
use crate::engine::Access;
use crate::error::Location;
use crate::{Error, Result};

/// How long to wait for another change to end.
const BUSY_TIMEOUT: Duration = Duration::from_secs(600);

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
        // A leading folder stops SQLite from reading the name as a URI or as `:memory:`.
        let mut connection =
            Connection::open_with_flags(Path::new(".").join(path), flags).map_err(failure)?;
        connection
            .busy_timeout(BUSY_TIMEOUT)
            .and_then(|()| connection.execute_batch(begin))
            .map_err(failure)?;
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

    pub(crate) fn execute(&self, statement: &str, arguments: impl Params) -> Result<()> {
        self.0
            .prepare_cached(statement)
            .and_then(|mut prepared| prepared.execute(arguments))
            .map(drop)
            .map_err(failure)
    }

    pub(crate) fn value<T: FromSql>(&self, statement: &str, arguments: impl Params) -> Result<Option<T>> {
        let mut prepared = self.0.prepare_cached(statement).map_err(failure)?;
        prepared.query_row(arguments, |row| row.get(0)).optional().map_err(failure)
    }

    pub(crate) fn pairs<A: FromSql, B: FromSql>(
        &self,
        statement: &str,
        arguments: impl Params,
    ) -> Result<Vec<(A, B)>> {
        let mut prepared = self.0.prepare_cached(statement).map_err(failure)?;
        prepared.query_map(arguments, |row| row.try_into()).and_then(Iterator::collect).map_err(failure)
    }
}
