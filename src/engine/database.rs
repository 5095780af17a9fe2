//! What Shredwise needs of a database.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use super::sqlite::Sqlite;
use crate::sql::ddl::Table;
use crate::sql::{Batch, Datum, Dialect, Printed};
use crate::workload::Value;
use crate::{Error, Result};

/// The values of a statement's parameters, by name.
pub type Arguments = BTreeMap<String, Value>;

/// Where a database is.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    Sqlite(PathBuf),
    /// A SQLite database that lasts as long as its connection.
    Scratch,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// The database must exist, and one state of it is seen throughout.
    Read,
    /// The database is made if need be. Other writers wait, and nothing stays without [`Database::commit`].
    Write,
}

/// A connection with one open transaction.
pub trait Database {
    fn dialect(&self) -> Dialect;

    fn execute(&mut self, sql: &str) -> Result<()>;

    /// Streams the statement's rows to `each`.
    fn query(
        &mut self,
        statement: &Printed,
        arguments: &Arguments,
        each: &mut dyn FnMut(&[Datum<'_>]) -> Result<()>,
    ) -> Result<()>;

    /// The engine's plan for the statement, in its own words.
    fn explain(&mut self, statement: &Printed, arguments: &Arguments) -> Result<String>;

    /// The batch numbers its tables as `tables` does.
    fn insert(&mut self, tables: &[Table], batch: &Batch) -> Result<()>;

    /// Whether a table, index or view has this name.
    fn has(&mut self, name: &str) -> Result<bool>;

    /// Renews the planner's statistics for these tables.
    fn analyze(&mut self, tables: &[Table]) -> Result<()>;

    /// Makes the changes last, and ends the transaction.
    fn commit(&mut self) -> Result<()>;
}

impl Target {
    /// A `postgres://` URL, or else the path of a SQLite file.
    pub fn parse(text: &str) -> Result<Self> {
        match text.split_once("://") {
            Some((scheme, _)) if scheme.chars().all(|c| c.is_ascii_alphanumeric() || c == '+') => {
                Err(Error::unsupported(format!("a {scheme}:// database is not supported"))
                    .remedy("name a SQLite file"))
            }
            _ if text.is_empty() => Err(Error::input("the name of the database is empty")),
            _ => Ok(Self::Sqlite(text.into())),
        }
    }

    pub fn dialect(&self) -> Dialect {
        Dialect::Sqlite
    }

    pub fn open(&self, access: Access) -> Result<Box<dyn Database>> {
        Ok(Box::new(match self {
            Self::Sqlite(path) => Sqlite::open(path, access)?,
            Self::Scratch => Sqlite::scratch()?,
        }))
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Scratch => f.write_str("a scratch database"),
        }
    }
}
