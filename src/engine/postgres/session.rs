//! A connection to PostgreSQL with one open transaction.

use std::sync::Arc;

use postgres::error::SqlState;
use postgres::fallible_iterator::FallibleIterator;
use postgres::{Client, SimpleQueryMessage, Statement};
use rustc_hash::FxHashMap;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::PostgresTarget;
use super::connect::connect;
use super::copy::Pending;
use super::failure::{describe, failure, is_lost};
use super::long_values::LongValues;
use super::migrator::locks;
use super::target::check_schema;
use super::values::{self, Parameter};
use crate::engine::{Access, Arguments, Interrupt};
use crate::sql::ddl::{self, DESIGN_TABLE, Index, Table};
use crate::sql::{Batch, Datum, Printed, quote};
use crate::{Error, Result};

/// Dropping it without [`Postgres::commit`] undoes all that it did.
pub struct Postgres {
    client: Client,
    connector: MakeRustlsConnect,
    schema: String,
    pending: Pending,
    long_values: LongValues,
    prepared: FxHashMap<String, Statement>,
    stage: Stage,
    /// The server may still be producing rows that nobody wants.
    is_abandoned: bool,
    /// Whether the server took [`locks::WATCH_CLIENT`].
    watches_client: bool,
    /// The version of the design's row, once a reader has been suspended.
    design_version: Option<String>,
    interrupt: Interrupt,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Open,
    /// Its commit only ends the writing, and keeps the transaction open.
    OnTrial,
    Committed,
    /// In a read-only transaction, which also serves whatever follows a commit.
    Reading,
    /// A reader is filling a temporary table.
    Filling,
}

/// The first version whose `numeric` has infinities, and whose `COPY FREEZE` allows index-only scans.
const OLDEST_VERSION: i32 = 14;
pub(super) const TEMPORARY: &str = "pg_temp";

const BEGIN_READ: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ";
/// Going back to the savepoint is the only way to make a temporary table later, and keep the snapshot.
const READ_ONLY: &str = "SAVEPOINT reading; SET TRANSACTION READ ONLY";
/// A stricter isolation level would take its snapshot before waiting for the lock, and so miss the previous load.
const BEGIN_WRITE: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";

/// The settings are local to the transaction, so that a pooler hands none of them to its next client. With
/// `row_security` off, a policy that would hide rows is an error. JIT compilation costs more than it saves on long
/// unions. The keepalives end a session, and free its locks, two minutes after its client's machine has vanished.
const SETTINGS: &str = "
    SET LOCAL client_encoding = 'UTF8';
    SET LOCAL standard_conforming_strings = on;
    SET LOCAL DateStyle = 'ISO, YMD';
    SET LOCAL TimeZone = 'UTC';
    SET LOCAL extra_float_digits = 3;
    SET LOCAL transform_null_equals = off;
    SET LOCAL row_security = off;
    SET LOCAL idle_in_transaction_session_timeout = 0;
    SET LOCAL tcp_keepalives_idle = 60;
    SET LOCAL tcp_keepalives_interval = 10;
    SET LOCAL tcp_keepalives_count = 6;
    SET LOCAL jit = off";

impl Postgres {
    /// A writer waits for the other writers of its schema, and makes the schema if it is missing.
    pub fn open(target: &PostgresTarget, access: Access) -> Result<Self> {
        Self::open_interruptible(target, access, &Interrupt::default())
    }

    pub(in crate::engine) fn open_interruptible(
        target: &PostgresTarget,
        access: Access,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        if target.schema.as_deref() == Some(TEMPORARY) {
            return Self::on_trial(target);
        }
        let mut database = Self::start(target)?;
        database.attach(interrupt)?;
        database.schema = match &target.schema {
            Some(schema) => schema.clone(),
            None => database.default_schema()?,
        };
        database.check_usage()?;
        if access == Access::Read {
            database.execute("ROLLBACK")?;
            database.begin_reading()?;
        } else {
            database.pin_settings()?;
            database.claim_schema()?;
        }
        Ok(database)
    }

    /// A session that sees and makes only temporary tables, and is never committed.
    pub fn scratch(target: &PostgresTarget) -> Result<Self> {
        let mut database = Self::start(target)?;
        database.pin_settings()?;
        Ok(database)
    }

    /// Whether later rows go by `COPY FREEZE`, which lets the planner choose index-only scans at once.
    /// Their tables must have been made in this transaction, since its last savepoint.
    pub fn freeze(&mut self, freeze: bool) {
        self.pending.freeze = freeze;
    }

    pub fn execute(&mut self, sql: &str) -> Result<()> {
        self.ready()?.batch_execute(sql).map_err(failure)
    }

    /// Streams the statement's rows to `each`.
    pub fn query(
        &mut self,
        statement: &Printed,
        arguments: &Arguments,
        each: &mut dyn FnMut(&[Datum<'_>]) -> Result<()>,
    ) -> Result<()> {
        let parameters = statement.parameters.iter().map(|name| {
            let value = arguments.get(&**name);
            value.map(Parameter).ok_or_else(|| Error::bug(format!("the parameter ${name} has no value")))
        });
        let parameters = parameters.collect::<Result<Vec<_>>>()?;
        self.ready()?;
        let rows = match self.prepared_on_trial(&statement.text)? {
            Some(prepared) => self.client.query_raw(&prepared, parameters),
            None => self.client.query_raw(&*statement.text, parameters),
        };
        let mut rows = rows.map_err(failure)?;
        while let Some(row) = rows.next().map_err(failure)? {
            let cells = self.interrupt.check().and_then(|()| values::cells(&row));
            cells.and_then(|cells| each(&cells)).inspect_err(|_| self.is_abandoned = true)?;
        }
        Ok(())
    }

    /// The plan as `EXPLAIN` prints it.
    pub fn explain(&mut self, statement: &Printed, arguments: &Arguments) -> Result<String> {
        let (text, mut plan) = (format!("EXPLAIN {}", statement.text), String::new());
        self.query(&Printed { text, ..statement.clone() }, arguments, &mut |row| {
            plan.extend(row.iter().filter_map(|line| line.as_text()).chain(["\n"]));
            Ok(())
        })?;
        Ok(plan)
    }

    /// Rows may be held back until the next statement, which then reports any that the server refuses.
    pub fn insert(&mut self, tables: &[Table], batch: &Batch) -> Result<()> {
        if !matches!(self.stage, Stage::Open | Stage::OnTrial | Stage::Filling) {
            return Err(Error::bug("rows are inserted after the commit"));
        }
        self.interrupt.check()?;
        let shortened = self.long_values.hold_back(tables, batch)?;
        self.pending.add(tables, shortened.as_ref().unwrap_or(batch))?;
        self.pending.send_large(&mut self.client)
    }

    pub(super) fn expect_indexes(&mut self, indexes: &[Index]) -> Result<()> {
        self.long_values = LongValues::new(self.ready()?, indexes)?;
        Ok(())
    }

    pub(super) fn end_inserts(&mut self) -> Result<()> {
        self.execute("SET CONSTRAINTS ALL IMMEDIATE")?;
        std::mem::take(&mut self.long_values).finish(&mut self.client)
    }

    /// It also marks the new rows as visible to all, which index-only scans need. Autovacuum does what it leaves.
    pub(super) fn vacuum(&mut self, tables: &[Arc<str>]) {
        let names: Vec<_> =
            tables.iter().map(|name| format!("{}.{}", quote(&self.schema), quote(name))).collect();
        if self.stage == Stage::Committed && !names.is_empty() {
            _ = self
                .client
                .batch_execute(&format!("VACUUM (SKIP_LOCKED, TRUNCATE off) {}", names.join(", ")));
        }
    }

    /// Whether a table, index or view of the schema has this name, or one of the system's that would hide it.
    pub fn has(&mut self, name: &str) -> Result<bool> {
        let sql = "SELECT EXISTS (
            SELECT FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
            WHERE c.relname = $1 AND (n.nspname IN ($2, 'pg_catalog') OR n.oid = pg_my_temp_schema()))";
        let schema = self.schema.clone();
        self.ready()?.query_one(sql, &[&name, &schema]).and_then(|row| row.try_get(0)).map_err(failure)
    }

    /// The size of the schema's tables with their indexes, but for the one with this name.
    pub fn bytes(&mut self, except: &str) -> Result<u64> {
        let sql = "SELECT coalesce(sum(pg_total_relation_size(oid)), 0)::int8 FROM pg_class
            WHERE relkind = 'r' AND relname <> $1 AND relnamespace = quote_ident(current_schema())::regnamespace";
        let row = self.ready()?.query_one(sql, &[&except]);
        row.and_then(|row| row.try_get(0)).map(i64::unsigned_abs).map_err(failure)
    }

    /// Renews the planner's statistics for these tables.
    pub fn analyze(&mut self, tables: &[Table]) -> Result<()> {
        self.execute(&tables.iter().map(|table| ddl::analyze(&table.name) + ";").collect::<String>())
    }

    /// Commits, after which the session can only read. A trial session commits nothing, and carries on.
    pub fn commit(&mut self) -> Result<()> {
        // After an error, COMMIT would roll back and report success. Any other statement fails.
        self.execute("SELECT 1")?;
        if self.stage == Stage::OnTrial {
            return self.stop_filling("");
        } else if self.schema == TEMPORARY {
            return Ok(());
        }
        self.interrupt.begin_commit()?;
        self.stage = Stage::Committed;
        self.client.batch_execute("COMMIT").map_err(|error| match is_lost(&error) {
            true => {
                Error::database(format!("the connection was lost during the commit: {}", describe(&error)))
                    .remedy("either all of the changes were made or none; query the database to see which")
            }
            false => failure(error),
        })
    }

    /// An abandoned statement would have to be read to its end first, so its connection is not kept.
    pub(super) fn suspend(&mut self) -> Result<bool> {
        if self.is_abandoned {
            return Ok(false);
        } else if self.design_version.is_none() {
            self.design_version = self.first_value(&design_version())?;
        }
        self.execute("ROLLBACK")?;
        Ok(self.design_version.is_some())
    }

    /// Does what [`Self::begin_reading`] does, in one round trip. That is enough while the design's table exists.
    pub(super) fn resume(&mut self) -> Result<bool> {
        let watch = if self.watches_client { locks::WATCH_CLIENT } else { "" };
        let script = format!(
            "{BEGIN_READ}; {}; {watch}; LOCK {DESIGN_TABLE} IN ACCESS SHARE MODE; {}; {READ_ONLY}",
            self.settings(),
            design_version()
        );
        self.stage = Stage::Reading;
        Ok(self.first_value(&script)? == self.design_version)
    }

    /// Lets a reader run a script that makes temporary tables, in the place of its earlier ones. False if the
    /// role lacks the privilege or the server is a standby.
    pub(super) fn make_temporary(&mut self, script: &str) -> Result<bool> {
        let may = self.start_filling(script)?;
        if may {
            self.stage = Stage::Reading;
            self.execute("SET TRANSACTION READ ONLY")?;
        }
        Ok(may)
    }

    /// Runs the script that completes a filled temporary table, and moves the savepoint so that the table stays.
    pub(super) fn stop_filling(&mut self, script: &str) -> Result<()> {
        self.execute(&format!("{script}; {READ_ONLY}"))?;
        self.stage = Stage::Reading;
        Ok(())
    }

    /// As [`Self::make_temporary`], but rows can then be inserted.
    pub(super) fn start_filling(&mut self, script: &str) -> Result<bool> {
        self.ready()?;
        if self.stage != Stage::Reading {
            return Ok(false);
        }
        self.execute("ROLLBACK TO reading")?;
        let ask = "SELECT WHERE current_setting('transaction_read_only') = 'off'
            AND has_database_privilege(current_database(), 'TEMPORARY')";
        let may = self.client.execute(ask, &[]).map_err(failure)? > 0;
        self.execute(if may { script } else { "SET TRANSACTION READ ONLY" })?;
        (self.stage, self.pending.freeze) = (if may { Stage::Filling } else { Stage::Reading }, false);
        Ok(may)
    }

    /// Temporary tables have a cache of their own, whose usual 8 MB would make every design look slow. Only the pages
    /// in use take memory. A pooler's session that has had such tables already must keep its size.
    fn on_trial(target: &PostgresTarget) -> Result<Self> {
        let mut database = Self::scratch(target)?;
        database.set_if_possible("SET LOCAL temp_buffers = '512MB'")?;
        database.stage = Stage::OnTrial;
        Ok(database)
    }

    /// A design on trial is timed as an application would use it, which prepares a statement once.
    fn prepared_on_trial(&mut self, text: &str) -> Result<Option<Statement>> {
        if self.schema == TEMPORARY && self.stage == Stage::Reading && !self.prepared.contains_key(text) {
            self.prepared.insert(text.into(), self.client.prepare(text).map_err(failure)?);
        }
        Ok(self.prepared.get(text).cloned())
    }

    fn start(target: &PostgresTarget) -> Result<Self> {
        let (mut client, connector) = connect(target)?;
        client.batch_execute(BEGIN_WRITE).map_err(failure)?;
        let sql = "SELECT pg_catalog.current_setting('server_version_num')::pg_catalog.int4,
                          pg_catalog.current_setting('server_encoding')";
        let (version, encoding): (i32, String) = client
            .query_one(sql, &[])
            .and_then(|row| Ok((row.try_get(0)?, row.try_get(1)?)))
            .map_err(failure)?;
        let version = version / 10_000;
        if version < OLDEST_VERSION {
            return Err(Error::unsupported(format!("{target} runs PostgreSQL {version}"))
                .remedy(format!("use version {OLDEST_VERSION} or later")));
        }
        // SQL_ASCII would store the text, but `length` and `substr` would count bytes and answer wrongly.
        if encoding != "UTF8" {
            return Err(Error::unsupported(format!(
                "{target} has the encoding {encoding}, and XML needs UTF8"
            ))
            .remedy("make a database with `createdb --encoding=UTF8 --template=template0`"));
        }
        let (schema, pending) = (TEMPORARY.into(), Pending::default());
        Ok(Self {
            client,
            connector,
            schema,
            pending,
            long_values: LongValues::default(),
            prepared: FxHashMap::default(),
            stage: Stage::Open,
            is_abandoned: false,
            watches_client: false,
            design_version: None,
            interrupt: Interrupt::default(),
        })
    }

    /// The first schema of the search path, where `psql` would create a table.
    fn default_schema(&mut self) -> Result<String> {
        let row = self.client.query_one("SELECT pg_catalog.current_schema()", &[]);
        let schema: Option<String> = row.and_then(|row| row.try_get(0)).map_err(failure)?;
        let schema = schema.ok_or_else(|| {
            Error::database("the role's search_path has no schema that it may use")
                .remedy("name one with --pg-schema")
        })?;
        check_schema(&schema).map(|()| schema)
    }

    /// A schema that the role may not use would seem to have none of its tables.
    fn check_usage(&mut self) -> Result<()> {
        let sql = "SELECT FROM pg_catalog.pg_namespace WHERE nspname = $1 AND NOT pg_catalog.has_schema_privilege(oid, 'USAGE')";
        match self.client.execute(sql, &[&self.schema]).map_err(failure)? {
            0 => Ok(()),
            _ => Err(Error::database(format!("the role may not use the schema {}", self.schema))
                .remedy("have its owner GRANT USAGE on it")),
        }
    }

    fn claim_schema(&mut self) -> Result<()> {
        let lock = format!("SELECT {}", locks::lock_out_writers("$1"));
        self.client.execute(&lock, &[&self.schema]).map_err(failure)?;
        // IF NOT EXISTS needs the right to make schemas even where there is nothing to make.
        let find = "SELECT FROM pg_catalog.pg_namespace WHERE nspname = $1";
        if self.client.execute(find, &[&self.schema]).map_err(failure)? == 0 {
            self.execute(&format!("CREATE SCHEMA {}", quote(&self.schema)))?;
        }
        Ok(())
    }

    /// Takes a snapshot, and keeps migrations out from before it until the transaction ends. Each of them locks the
    /// table of the design before it drops or renames anything. Neither `SET` nor `LOCK` takes the snapshot.
    fn begin_reading(&mut self) -> Result<()> {
        self.stage = Stage::Reading;
        let lock =
            format!("SAVEPOINT locking; LOCK {DESIGN_TABLE} IN ACCESS SHARE MODE; RELEASE locking; SELECT");
        loop {
            self.execute(BEGIN_READ)?;
            self.pin_settings()?;
            match self.client.batch_execute(&lock) {
                Ok(()) => break,
                Err(error) if error.code() == Some(&SqlState::UNDEFINED_TABLE) => {
                    self.execute("ROLLBACK TO locking; RELEASE locking")?;
                }
                Err(error) => return Err(failure(error)),
            }
            if !self.has(DESIGN_TABLE)? {
                break;
            }
            // A first load has committed between the two.
            self.execute("ROLLBACK")?;
        }
        self.execute(READ_ONLY)
    }

    fn pin_settings(&mut self) -> Result<()> {
        self.execute(&self.settings())?;
        self.watches_client = self.set_if_possible(locks::WATCH_CLIENT)?;
        Ok(())
    }

    /// Sets the settings and the search path. `pg_catalog` is implicitly first, so no table or function can hide a
    /// built-in one.
    fn settings(&self) -> String {
        format!("{SETTINGS}; SET LOCAL search_path = \"{}\"", self.schema.replace('"', "\"\""))
    }

    /// False if the server refuses the setting.
    fn set_if_possible(&mut self, setting: &str) -> Result<bool> {
        match self.execute(&format!("SAVEPOINT setting; {setting}; RELEASE setting")) {
            Ok(()) => Ok(true),
            Err(error) => {
                self.execute("ROLLBACK TO setting; RELEASE setting").map(|()| false).map_err(|_| error)
            }
        }
    }

    /// The first cell of the first row that a script gives.
    pub(super) fn first_value(&mut self, script: &str) -> Result<Option<String>> {
        let messages = self.ready()?.simple_query(script).map_err(failure)?;
        Ok(messages.iter().find_map(|message| match message {
            SimpleQueryMessage::Row(row) => row.get(0).map(String::from),
            _ => None,
        }))
    }

    fn attach(&mut self, interrupt: &Interrupt) -> Result<()> {
        let (token, connector) = (self.client.cancel_token(), self.connector.clone());
        interrupt.attach(move || {
            let (token, connector) = (token.clone(), connector.clone());
            // The driver starts a runtime for this, which it cannot do on a thread that already has one.
            let request = std::thread::Builder::new().spawn(move || token.cancel_query(connector));
            _ = request.map(std::thread::JoinHandle::join);
        });
        self.interrupt = interrupt.clone();
        interrupt.check()
    }

    /// The client, in a transaction that has every row inserted so far.
    pub(super) fn ready(&mut self) -> Result<&mut Client> {
        self.interrupt.check()?;
        if self.stage == Stage::Committed {
            self.begin_reading()?;
        }
        self.pending.send_all(&mut self.client)?;
        self.is_abandoned = false;
        Ok(&mut self.client)
    }
}

impl Drop for Postgres {
    /// The driver reads every outstanding row before it closes.
    fn drop(&mut self) {
        self.interrupt.detach();
        if self.is_abandoned {
            _ = self.client.cancel_token().cancel_query(self.connector.clone());
        }
    }
}

/// A statement whose value changes whenever the design's row is written anew, as each load and migration does.
fn design_version() -> String {
    format!("SELECT concat_ws(' ', tableoid, xmin, ctid) FROM {DESIGN_TABLE}")
}
