//! A connection to a SQLite file, with one open transaction.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::backup::{Backup, StepResult};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags, Statement};

use super::dialect::{self, SqliteDialect};
use super::journal::{self, Journal};
use super::version::Version;
use super::{functions, insert, planner};
use crate::engine::{Access, Arguments, Database, Description, Engine, Interrupt, ResultKind, Value};
use crate::sql::ddl::{self, Table};
use crate::sql::{Batch, Datum, Printed, quote};
use crate::{Error, Result};

/// How long to wait for another load to end.
const BUSY_TIMEOUT: Duration = Duration::from_secs(600);

/// How long a writer that has finished waits for readers to leave, so that it can put the journal mode back.
const RESTORE_TIMEOUT: Duration = Duration::from_secs(2);

/// An index is sorted in runs of the cache's size, each on a thread of its own with that much memory.
const WRITER_SETTINGS: &str = "PRAGMA cache_size = -12288; PRAGMA threads = 2";

pub struct Sqlite {
    connection: Connection,
    access: Access,
    journal: Journal,
    /// A file that we made, and remove again unless something is committed to it.
    fresh: Option<PathBuf>,
    /// While a temporary table is filled: whether the connection could only read before.
    was_reading: bool,
    /// Temporary tables have changed settings that the next transaction must not inherit.
    has_changed_pragmas: bool,
    has_new_tables: bool,
    /// What a reader saw, if it has a file.
    version: Option<Version>,
    interrupt: Interrupt,
}

impl Sqlite {
    pub fn open(path: &Path, access: Access, interrupt: &Interrupt) -> Result<Self> {
        let (exists, version) = (path.exists(), Version::of_file(path));
        if path.is_dir() || (!exists && access != Access::Write) {
            return Err(Error::input(format!("there is no database at {}", path.display()))
                .remedy("`advise load` makes one"));
        }
        // A reader too must be able to roll back what a killed load left behind.
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let flags = if access == Access::Write { flags | OpenFlags::SQLITE_OPEN_CREATE } else { flags };
        // A leading folder stops SQLite from reading the name as a URI or as `:memory:`.
        let path_in_folder = Path::new(".").join(path);
        let connection = Connection::open_with_flags(&path_in_folder, flags).map_err(failure)?;
        let opened = match access {
            Access::Rehearse => Self::copy_of(&connection, &path_in_folder, interrupt),
            _ => Self::start(connection, access, (!exists).then(|| path.to_owned()), interrupt),
        };
        let mut database = opened.map_err(|error| error.context(path.display()))?;
        database.version = version;
        Ok(database)
    }

    pub fn scratch() -> Result<Self> {
        Self::start(Connection::open("").map_err(failure)?, Access::Rehearse, None, &Interrupt::default())
    }

    /// A temporary copy. It is refused if the original could not be written, or its journal beside it.
    fn copy_of(original: &Connection, path: &Path, interrupt: &Interrupt) -> Result<Self> {
        let refusal = |code| failure(rusqlite::Error::SqliteFailure(rusqlite::ffi::Error::new(code), None));
        let folder = path.parent().unwrap_or(path);
        if original.is_readonly("main").map_err(failure)? || tempfile::tempfile_in(folder).is_err() {
            return Err(refusal(rusqlite::ffi::SQLITE_READONLY));
        }
        original.busy_timeout(BUSY_TIMEOUT).map_err(failure)?;
        let mut copy = Connection::open("").map_err(failure)?;
        match Backup::new(original, &mut copy).and_then(|backup| backup.step(-1)).map_err(failure)? {
            StepResult::Done => Self::start(copy, Access::Rehearse, None, interrupt),
            _ => Err(refusal(rusqlite::ffi::SQLITE_BUSY)),
        }
    }

    fn make_temporary(
        &mut self,
        name: &str,
        rows: &Printed,
        arguments: &Arguments,
        keys: &[&str],
    ) -> Result<()> {
        // A computed key would get no affinity, and its index would then not serve a comparison with an integer.
        let define = |column: &str| {
            format!("{} {}", quote(column), if keys.contains(&column) { "INTEGER" } else { "" })
        };
        let columns: Vec<String> =
            self.connection.prepare(&rows.text).map_err(failure)?.column_names().map(define).collect();
        let table = quote(name);
        self.execute(&format!(
            "DROP TABLE IF EXISTS temp.{table}; CREATE TEMP TABLE {table} ({})",
            columns.join(", ")
        ))?;
        let fill = Printed { text: format!("INSERT INTO temp.{table} {}", rows.text), ..rows.clone() };
        self.query(&fill, arguments, &mut |_| Ok(()))?;
        for key in keys {
            // Otherwise the planner would build an automatic index on the names, and compare every pair of nodes with
            // the same name.
            let index = quote(&format!("{name}_{key}")).into_owned();
            self.execute(&format!(
                "PRAGMA automatic_index = OFF; CREATE INDEX temp.{index} ON {table} ({})",
                quote(key)
            ))?;
        }
        self.execute(&format!("ANALYZE temp.{table}"))
    }

    fn start(
        connection: Connection,
        access: Access,
        fresh: Option<PathBuf>,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let mut database = Self {
            connection,
            access,
            journal: Journal::default(),
            fresh,
            was_reading: false,
            has_changed_pragmas: false,
            has_new_tables: false,
            version: None,
            interrupt: interrupt.clone(),
        };
        database.connection.busy_timeout(BUSY_TIMEOUT).map_err(failure)?;
        database.connection.set_prepared_statement_cache_capacity(4096);
        functions::add_missing(&database.connection).map_err(failure)?;
        // The shredder keeps the foreign keys, and checking them again would double the time of a load.
        database.execute("PRAGMA foreign_keys = OFF; PRAGMA cache_size = -32768")?;
        // With any limit, even one never reached, ANALYZE takes no samples for `sqlite_stat4`. Only some builds
        // read those, and the advice is costed for those that do not.
        database.execute("PRAGMA analysis_limit = 2147483647")?;
        match access {
            Access::Read => database.execute("PRAGMA query_only = ON; BEGIN")?,
            Access::Rehearse => database.execute("BEGIN")?,
            Access::Write => {
                database.execute(WRITER_SETTINGS)?;
                let is_wanted = || interrupt.check().is_ok();
                database
                    .journal
                    .begin_writing(&database.connection, BUSY_TIMEOUT, &is_wanted)
                    .map_err(failure)?;
                database.connection.busy_timeout(BUSY_TIMEOUT).map_err(failure)?;
            }
        }
        let handle = database.connection.get_interrupt_handle();
        interrupt.attach(move || handle.interrupt());
        Ok(database)
    }

    /// Switches back from WAL mode. A failure loses no data, and the next command tries again.
    fn restore_journal(&mut self) {
        let timeout = if self.access == Access::Write { RESTORE_TIMEOUT } else { Duration::ZERO };
        if self.access != Access::Rehearse {
            _ = self.journal.restore(&self.connection, timeout);
        }
    }
}

impl Database for Sqlite {
    fn engine(&self) -> Engine {
        Engine::Sqlite
    }

    fn execute(&mut self, sql: &str) -> Result<()> {
        self.interrupt.check()?;
        self.connection.execute_batch(sql).map_err(failure)
    }

    fn query(
        &mut self,
        statement: &Printed,
        arguments: &Arguments,
        each: &mut dyn FnMut(&[Datum<'_>]) -> Result<()>,
    ) -> Result<()> {
        self.interrupt.check()?;
        let mut prepared = self.connection.prepare_cached(&statement.text).map_err(failure)?;
        bind(&mut prepared, statement, arguments)?;
        let width = prepared.column_count();
        let mut rows = prepared.raw_query();
        while let Some(row) = rows.next().map_err(failure)? {
            let mut cells = Vec::with_capacity(width);
            for index in 0..width {
                cells.push(match row.get_ref(index).map_err(failure)? {
                    ValueRef::Null => Datum::Null,
                    ValueRef::Integer(number) => Datum::Integer(number),
                    ValueRef::Real(number) => Datum::Number(number),
                    ValueRef::Text(bytes) | ValueRef::Blob(bytes) => Datum::Text(
                        str::from_utf8(bytes)
                            .map_err(|_| Error::database("a stored value is not UTF-8 text"))?,
                    ),
                });
            }
            self.interrupt.check()?;
            each(&cells)?;
        }
        Ok(())
    }

    fn describe(&mut self, statement: &Printed) -> Result<Description> {
        let prepared = self.connection.prepare_cached(&statement.text).map_err(failure)?;
        let columns = prepared.column_names().map(|name| (name.to_owned(), ResultKind::Itself));
        Ok(Description { columns: columns.collect(), statement: statement.clone() })
    }

    fn explain(&mut self, statement: &Printed, arguments: &Arguments) -> Result<String> {
        Ok(planner::explain(&self.connection, statement, arguments)?.text)
    }

    fn stage(&mut self, name: &str, rows: &Printed, arguments: &Arguments, keys: &[&str]) -> Result<bool> {
        self.has_changed_pragmas = true;
        let was_reading: bool =
            self.connection.pragma_query_value(None, "query_only", |row| row.get(0)).map_err(failure)?;
        self.connection.pragma_update(None, "query_only", false).map_err(failure)?;
        let made = self.make_temporary(name, rows, arguments, keys);
        self.connection.pragma_update(None, "query_only", was_reading).map_err(failure)?;
        made.map(|()| true)
    }

    fn begin_temporary(&mut self, table: &Table, like: &str) -> Result<bool> {
        self.has_changed_pragmas = true;
        self.was_reading =
            self.connection.pragma_query_value(None, "query_only", |row| row.get(0)).map_err(failure)?;
        let made = ddl::make_temporary(table, like, "temp", &SqliteDialect);
        self.execute(&format!("PRAGMA query_only = OFF; {made}")).map(|()| true)
    }

    fn end_temporary(&mut self, table: &Table, key: &str) -> Result<()> {
        self.execute(&ddl::finish_temporary(table, key))?;
        self.connection.pragma_update(None, "query_only", self.was_reading).map_err(failure)
    }

    fn expect_new_tables(&mut self, are_new: bool) {
        self.has_new_tables = are_new;
    }

    fn insert(&mut self, tables: &[Table], batch: &Batch) -> Result<()> {
        self.interrupt.check()?;
        insert::insert(&self.connection, tables, batch, self.has_new_tables).map_err(failure)
    }

    fn has(&mut self, name: &str) -> Result<bool> {
        let sql = "SELECT count(*) > 0 FROM sqlite_schema WHERE name = ? COLLATE NOCASE";
        self.connection.query_row(sql, [name], |row| row.get(0)).map_err(failure)
    }

    fn bytes(&mut self, except: &str) -> Result<u64> {
        let sql = "SELECT coalesce(sum(pgsize), 0) FROM dbstat('main', 1) JOIN sqlite_schema USING (name)
            WHERE tbl_name <> ? AND tbl_name NOT GLOB 'sqlite_*'";
        self.connection.query_row(sql, [except], |row| row.get(0)).map(i64::unsigned_abs).map_err(failure)
    }

    fn analyze(&mut self, tables: &[Table]) -> Result<()> {
        tables.iter().try_for_each(|table| self.execute(&ddl::analyze(&table.name)))?;
        // The planner takes a table with no statistics for a large one, and gives an empty table none.
        for table in tables {
            let sql = "INSERT INTO sqlite_stat1 SELECT ?1, NULL, '1' WHERE ?1 NOT IN (SELECT tbl FROM sqlite_stat1)";
            self.connection.execute(sql, [&*table.name]).map_err(failure)?;
        }
        for table in tables.iter().filter(|table| table.key_length > 1) {
            let sql = "UPDATE sqlite_stat1 SET stat = CAST(stat AS INTEGER) || ' ' || ?2
                WHERE tbl = ?1 AND CAST(substr(stat, instr(stat, ' ')) AS INTEGER) > ?2
                AND (SELECT group_concat(name) FROM pragma_index_info(idx)) = 'xml_parent'";
            let most = planner::MAX_NODES_PER_PARENT as i64;
            self.connection.execute(sql, (&*table.name, most)).map_err(failure)?;
        }
        self.execute("ANALYZE sqlite_schema")
    }

    fn suspend(&mut self) -> Result<bool> {
        let Some(version) = &mut self.version else { return Ok(false) };
        version.note_commits(&self.connection).map_err(failure)?;
        // A connection that stayed open would keep the writer from switching back.
        if journal::is_switched(&self.connection).map_err(failure)? {
            return Ok(false);
        }
        self.execute("ROLLBACK")?;
        // Setting a pragma makes SQLite compile its statements anew.
        if std::mem::take(&mut self.has_changed_pragmas) {
            self.execute("PRAGMA automatic_index = ON; PRAGMA query_only = ON")?;
        }
        Ok(true)
    }

    fn resume(&mut self) -> Result<bool> {
        self.execute("BEGIN")?;
        self.version
            .as_ref()
            .map_or(Ok(false), |version| version.is_current(&self.connection).map_err(failure))
    }

    fn commit(&mut self) -> Result<()> {
        self.interrupt.begin_commit()?;
        self.execute("COMMIT")?;
        self.fresh = None;
        self.restore_journal();
        self.access = if self.access == Access::Write { Access::Read } else { self.access };
        self.connection.busy_timeout(BUSY_TIMEOUT).map_err(failure)
    }
}

impl Drop for Sqlite {
    fn drop(&mut self) {
        self.interrupt.detach();
        self.restore_journal();
        if let Some(path) = &self.fresh {
            // The file is removed under the lock, so that another load's data never goes with it.
            let is_locked = self
                .connection
                .busy_timeout(Duration::ZERO)
                .and_then(|()| self.connection.execute_batch("BEGIN EXCLUSIVE"))
                .is_ok();
            if is_locked && path.metadata().is_ok_and(|file| file.len() == 0) {
                _ = std::fs::remove_file(path);
            }
        }
    }
}

pub(super) fn bind(prepared: &mut Statement<'_>, statement: &Printed, arguments: &Arguments) -> Result<()> {
    for name in &statement.parameters {
        let Some(index) = prepared.parameter_index(&dialect::parameter(name)).map_err(failure)? else {
            continue;
        };
        match arguments.get(&**name) {
            Some(Value::Number(number)) => prepared.raw_bind_parameter(index, number),
            Some(Value::Long(number)) => prepared.raw_bind_parameter(index, number),
            Some(Value::Text(text)) => prepared.raw_bind_parameter(index, text),
            None => return Err(Error::bug(format!("the parameter ${name} has no value"))),
        }
        .map_err(failure)?;
    }
    Ok(())
}

pub(super) fn failure(error: rusqlite::Error) -> Error {
    let message = match &error {
        // The `Display` of this error would print the whole statement.
        rusqlite::Error::SqlInputError { msg, .. } => msg.clone(),
        other => other.to_string(),
    };
    let is_over_limit = ["too many", "too large", "at most", "too deep", "Recursion limit", "stack overflow"]
        .iter()
        .any(|words| message.contains(words));
    let is_in_the_way = message.starts_with("error in ")
        || ["already exists", "there is already", "duplicate column name"]
            .iter()
            .any(|words| message.contains(words));
    let failed = || Error::database(format!("SQLite: {message}"));
    match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => {
            Error::input(message).remedy("name a SQLite database, or a file that does not exist yet")
        }
        Some(ErrorCode::DatabaseBusy) => {
            Error::database(message).remedy("wait for the other program that writes to it")
        }
        Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly) => {
            failed().remedy("check that the file's folder exists, and that you may write to both")
        }
        Some(ErrorCode::DiskFull) => {
            failed().remedy("make room for the database and for temporary files, and run the command again")
        }
        _ if is_in_the_way => {
            Error::input(message).remedy("drop or rename what you have added, and run the command again")
        }
        _ if is_over_limit => {
            Error::unsupported(format!("the statement is beyond a limit of SQLite: {message}"))
                .remedy("nest the query less deeply, or name elements in place of `*` and `//`")
        }
        _ => failed(),
    }
}
