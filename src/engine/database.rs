//! A connection to any engine, and the address of its database.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::sqlite::Sqlite;
use super::{
    Arguments, Calibration, Engine, Interrupt, Postgres, PostgresTarget, SamplePlanner, UnitPrices, postgres,
};
use crate::sql::ddl::{Index, Table};
use crate::sql::{Batch, Datum, Dialect, Printed};
use crate::{Error, Result};

/// Where a database is.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    Sqlite(PathBuf),
    Postgres(Box<PostgresTarget>),
    /// A SQLite database that lasts as long as its connection.
    Scratch,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// The database must exist, and one state of it is seen throughout.
    Read,
    /// The database is made if need be. Other writers wait, and nothing stays without [`Database::commit`].
    Write,
    /// For changes that are only tried out, and must not be committed. An engine may make them on a copy.
    Rehearse,
}

/// A connection with one open transaction.
pub trait Database {
    fn engine(&self) -> Engine;

    fn execute(&mut self, sql: &str) -> Result<()>;

    /// Streams the statement's rows to `each`.
    fn query(
        &mut self,
        statement: &Printed,
        arguments: &Arguments,
        each: &mut dyn FnMut(&[Datum<'_>]) -> Result<()>,
    ) -> Result<()>;

    /// The columns of a statement that a user has written.
    fn describe(&mut self, statement: &Printed) -> Result<Description>;

    /// The engine's plan for the statement, in its own words.
    fn explain(&mut self, statement: &Printed, arguments: &Arguments) -> Result<String>;

    /// Stores the statement's rows in a temporary table with an index on each of `keys`. Returns false if this
    /// connection may not. PostgreSQL keeps one such table at a time, and takes no arguments for it.
    fn stage(&mut self, name: &str, rows: &Printed, arguments: &Arguments, keys: &[&str]) -> Result<bool>;

    /// Makes a temporary table with the rows of the table `like`, and lets even a reader insert into it. False if
    /// this connection may not.
    fn begin_temporary(&mut self, table: &Table, like: &str) -> Result<bool>;

    /// Indexes that table on `key` and analyses it. Later calls of [`Self::stage`] leave it alone.
    fn end_temporary(&mut self, table: &Table, key: &str) -> Result<()>;

    /// Says whether every table that will get rows was made or emptied in this transaction, which may make
    /// inserting cheaper.
    fn expect_new_tables(&mut self, _are_new: bool) {}

    /// Inserts the rows. Their table numbers are positions in `tables`.
    fn insert(&mut self, tables: &[Table], batch: &Batch) -> Result<()>;

    /// Says which indexes the tables may have while rows are inserted. The engine may then hold back values that one of
    /// them cannot take, until [`Self::end_inserts`].
    fn expect_indexes(&mut self, _indexes: &[Index]) -> Result<()> {
        Ok(())
    }

    /// Completes the inserted rows, and checks the foreign keys if the engine would at the commit. No index can be made
    /// before that.
    fn end_inserts(&mut self) -> Result<()> {
        Ok(())
    }

    /// The names of those `indexes` that must be rebuilt with another access method, because of the values that they
    /// hold.
    fn indexes_to_rebuild(&mut self, _indexes: &[Index]) -> Result<Vec<Arc<str>>> {
        Ok(Vec::new())
    }

    /// Whether a table, index or view has this name.
    fn has(&mut self, name: &str) -> Result<bool>;

    /// The size in bytes of all tables and their indexes, except for the table with this name.
    fn bytes(&mut self, except: &str) -> Result<u64>;

    /// Renews the planner's statistics for these tables.
    fn analyze(&mut self, tables: &[Table]) -> Result<()>;

    /// Ends a reader's transaction, with its locks and temporary tables. False if the connection should be closed, and
    /// not kept for [`Self::resume`].
    fn suspend(&mut self) -> Result<bool>;

    /// Begins another read transaction. False if the stored design may differ from that of the last one; the connection
    /// must then be closed.
    fn resume(&mut self) -> Result<bool>;

    /// Commits the transaction.
    fn commit(&mut self) -> Result<()>;

    /// Straight after the commit: frees the space of the rows that were deleted from these tables, as far as the engine
    /// can without keeping anyone waiting. Nothing depends on it, so it cannot fail.
    fn vacuum(&mut self, _tables: &[Arc<str>]) {}
}

impl dyn Database + '_ {
    pub fn dialect(&self) -> &'static dyn Dialect {
        self.engine().dialect()
    }

    /// The rows of a statement whose columns are text, with NULL as the empty string.
    pub fn texts<const N: usize>(&mut self, sql: &str) -> Result<Vec<[String; N]>> {
        let mut rows = Vec::new();
        self.query(&Printed { text: sql.into(), parameters: Vec::new() }, &Arguments::new(), &mut |row| {
            rows.push(std::array::from_fn(|index| row[index].as_text().unwrap_or_default().to_owned()));
            Ok(())
        })?;
        Ok(rows)
    }

    /// The count, or the truth value as 0 or 1, that a statement gives.
    pub fn number(&mut self, sql: &str) -> Result<u64> {
        let mut found = 0;
        self.query(&Printed { text: sql.into(), parameters: Vec::new() }, &Arguments::new(), &mut |row| {
            found = row[0].as_integer().unwrap_or(0).unsigned_abs();
            Ok(())
        })?;
        Ok(found)
    }
}

impl Target {
    /// A `postgres://` URL, or else the path of a SQLite file.
    pub fn parse(text: &str) -> Result<Self> {
        match text.split_once("://") {
            _ if Self::is_url(text) => Ok(Self::Postgres(Box::new(PostgresTarget::parse(text)?))),
            Some((scheme, _)) if scheme.chars().all(|c| c.is_ascii_alphanumeric() || c == '+') => {
                Err(Error::unsupported(format!("a {scheme}:// database is not supported"))
                    .remedy("name a SQLite file, or give a postgres:// URL"))
            }
            // If these were taken for a file name, error messages would print their password.
            _ if text.contains("://") || text.contains("password=") || password_in(text).is_some() => {
                Err(Error::input("the name of the database is neither a plain path nor a postgres:// URL")
                    .remedy(
                        "write postgres://USER@HOST:PORT/DATABASE, or name a file with no `:` before an `@`",
                    ))
            }
            _ if text.is_empty() => Err(Error::input("the name of the database is empty")),
            _ => Ok(Self::Sqlite(text.into())),
        }
    }

    /// Whether `text` is meant as the URL of a server, and so may hold a password.
    pub fn is_url(text: &str) -> bool {
        matches!(text.split_once("://"), Some(("postgres" | "postgresql", _)))
    }

    /// Keeps the tables in this schema of a PostgreSQL database.
    pub fn with_schema(self, name: &str) -> Result<Self> {
        match self {
            Self::Postgres(target) => Ok(Self::Postgres(Box::new(target.with_schema(name)?))),
            _ => Err(Error::input(format!("{self} is not on PostgreSQL, and has no schemas"))
                .remedy("leave out --pg-schema")),
        }
    }

    /// A temporary database on the same engine and server. Nothing is left of it when its connection ends.
    pub fn for_trial(&self) -> Self {
        match self {
            Self::Postgres(target) => Self::Postgres(Box::new(target.for_trial())),
            Self::Sqlite(_) | Self::Scratch => Self::Scratch,
        }
    }

    /// The planner of its server, after a check that we may use it. `None` if the engine plans on statistics.
    pub fn sample_planner(&self) -> Result<Option<Box<dyn SamplePlanner>>> {
        match self {
            Self::Postgres(target) => Ok(Some(Box::new(postgres::PostgresPlanner::new(target)?))),
            Self::Sqlite(_) | Self::Scratch => Ok(None),
        }
    }

    /// Measures the prices of its server, in about a second. `None` if the engine has no server.
    pub fn calibrate(&self) -> Result<Option<UnitPrices>> {
        const ROUNDS: usize = 20;
        let Some(mut calibration) = self.calibration()? else { return Ok(None) };
        (0..ROUNDS).try_for_each(|_| calibration.run_round())?;
        Ok(Some(calibration.prices()))
    }

    /// The same, for a caller that runs the rounds.
    pub fn calibration(&self) -> Result<Option<Box<dyn Calibration>>> {
        match self {
            Self::Postgres(target) => Ok(Some(Box::new(postgres::PostgresCalibration::start(target)?))),
            Self::Sqlite(_) | Self::Scratch => Ok(None),
        }
    }

    /// How many connections to it can be open at once, up to `wanted`.
    pub fn connections_at_once(&self, wanted: usize) -> Result<usize> {
        match self {
            Self::Postgres(target) => postgres::sessions_at_once(target, wanted),
            Self::Sqlite(_) | Self::Scratch => Ok(wanted),
        }
    }

    pub fn engine(&self) -> Engine {
        match self {
            Self::Sqlite(_) | Self::Scratch => Engine::Sqlite,
            Self::Postgres(_) => Engine::Postgres,
        }
    }

    pub fn open(&self, access: Access) -> Result<Box<dyn Database>> {
        self.open_interruptible(access, &Interrupt::default())
    }

    pub fn open_interruptible(&self, access: Access, interrupt: &Interrupt) -> Result<Box<dyn Database>> {
        Ok(match self {
            Self::Sqlite(path) => Box::new(Sqlite::open(path, access, interrupt)?),
            Self::Postgres(target) => Box::new(Postgres::open_interruptible(target, access, interrupt)?),
            Self::Scratch => Box::new(Sqlite::scratch()?),
        })
    }
}

/// What would be the password if `text` were a URL, however mistyped.
fn password_in(text: &str) -> Option<&str> {
    let (credentials, _) = text.rsplit_once('@')?;
    // A drive letter starts a path.
    let credentials =
        credentials.split_once("://").or(credentials.split_once(":\\")).map_or(credentials, |(_, rest)| rest);
    credentials.split_once(':').map(|(_, password)| password).filter(|password| !password.is_empty())
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres(target) => target.fmt(f),
            Self::Scratch => f.write_str("a scratch database"),
        }
    }
}

pub struct Description {
    pub columns: Vec<(String, ResultKind)>,
    /// A statement with the same rows, all of whose values [`Database::query`] can read.
    pub statement: Printed,
}

/// What a column's [`Datum`]s stand for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ResultKind {
    Itself,
    /// 0 and 1 are false and true.
    Boolean,
    /// The text is a number of any length.
    Decimal,
}
