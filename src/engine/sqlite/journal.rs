//! Lets others read a SQLite database while it is written.
//!
//! With the usual rollback journal, a writer locks readers out as soon as its changes outgrow its cache. With a
//! write-ahead log (WAL) it does not, but such a database has three files while it is open, and cannot be read in a
//! read-only folder. So a writer switches to WAL for its transaction, and back afterwards. A database that its user
//! has put in WAL mode stays in it.

use std::thread::sleep;
use std::time::{Duration, Instant};

use rusqlite::{Connection, ErrorCode, Result};

/// The `application_id` of a database that we have yet to switch back, after a kill or because others had it open.
const SWITCHED: i32 = i32::from_be_bytes(*b"SHRW");

/// A writer that waits for a lock keeps new readers out. So it waits briefly, and then lets them in for a while.
const SHORT_WAIT: Duration = Duration::from_millis(20);
const PAUSE: Duration = Duration::from_millis(100);
/// Every so many attempts it waits longer, or overlapping readers would keep it out for ever.
const LONG_WAIT: Duration = Duration::from_secs(1);
const ATTEMPTS_PER_LONG_WAIT: u32 = 20;
/// Switching back needs a moment in which nobody else has the database open, so it is tried often.
const RETRY: Duration = Duration::from_millis(2);

#[derive(Default)]
pub(super) struct Journal {
    has_switched: bool,
    /// As on a file system with no shared memory.
    is_wal_unavailable: bool,
}

impl Journal {
    /// Begins a write transaction, within `timeout` and while it `is_wanted`. The caller must set the busy timeout anew.
    pub fn begin_writing(
        &mut self,
        connection: &Connection,
        timeout: Duration,
        is_wanted: &dyn Fn() -> bool,
    ) -> Result<()> {
        let (started, mut attempts) = (Instant::now(), 0);
        loop {
            attempts += 1;
            let is_long = attempts % ATTEMPTS_PER_LONG_WAIT == 0;
            connection.busy_timeout(if is_long { LONG_WAIT } else { SHORT_WAIT })?;
            match self.begin_or_switch(connection) {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(error) if is_busy(&error) && started.elapsed() < timeout && is_wanted() => {
                    roll_back(connection)?;
                    sleep(PAUSE);
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Ends any transaction, and switches back if we or an earlier command switched. If others keep the database
    /// open for longer than `timeout`, that is left to a later command. The caller must set the busy timeout anew.
    pub fn restore(&mut self, connection: &Connection, timeout: Duration) -> Result<()> {
        roll_back(connection)?;
        connection.busy_timeout(timeout)?;
        if !(std::mem::take(&mut self.has_switched) || application_id(connection)? == SWITCHED) {
            return Ok(());
        }
        // Readers go on during a checkpoint, and not during the switch, which then has nothing left to copy.
        connection.execute_batch("PRAGMA query_only = OFF")?;
        if !timeout.is_zero() {
            connection.query_row("PRAGMA main.wal_checkpoint(TRUNCATE)", [], |_| Ok(()))?;
        }
        connection.busy_timeout(Duration::ZERO)?;
        let started = Instant::now();
        while let Err(error) = is_wal_after(connection, "PRAGMA main.journal_mode = DELETE") {
            if !is_busy(&error) || started.elapsed() >= timeout {
                return Err(error);
            }
            sleep(RETRY);
        }
        connection.busy_timeout(timeout)?;
        connection.execute_batch("BEGIN IMMEDIATE")?;
        // Another writer may have switched again meanwhile.
        if !is_wal(connection)? && application_id(connection)? == SWITCHED {
            connection.pragma_update(None, "application_id", 0)?;
        }
        connection.execute_batch("COMMIT").or_else(|error| roll_back(connection).and(Err(error)))
    }

    /// True if the transaction has begun. The mode cannot change inside one, so a switch takes a further call.
    fn begin_or_switch(&mut self, connection: &Connection) -> Result<bool> {
        connection.execute_batch("BEGIN IMMEDIATE")?;
        // An empty database has nothing to read, and a log would have every page written twice.
        let is_empty: bool =
            connection.query_row("SELECT NOT EXISTS (SELECT 1 FROM sqlite_schema)", [], |row| row.get(0))?;
        let (is_wal, is_unmarked) = (is_wal(connection)?, application_id(connection)? == 0);
        if is_empty || self.is_wal_unavailable || (is_wal && !(self.has_switched && is_unmarked)) {
            return Ok(true);
        }
        if is_unmarked {
            connection.pragma_update(None, "application_id", SWITCHED)?;
        }
        connection.execute_batch("COMMIT")?;
        self.has_switched = true;
        self.is_wal_unavailable = !is_wal_after(connection, "PRAGMA main.journal_mode = WAL")?;
        Ok(false)
    }
}

/// Whether a writer has switched the database to WAL, and it has yet to be switched back.
pub(super) fn is_switched(connection: &Connection) -> Result<bool> {
    Ok(application_id(connection)? == SWITCHED)
}

fn is_wal(connection: &Connection) -> Result<bool> {
    is_wal_after(connection, "PRAGMA main.journal_mode")
}

fn is_wal_after(connection: &Connection, pragma: &str) -> Result<bool> {
    // The change is committed by the step after the row, which may fail too.
    let mut statement = connection.prepare(pragma)?;
    let modes: Vec<String> = statement.query_map([], |row| row.get(0))?.collect::<Result<_>>()?;
    Ok(modes == ["wal"])
}

fn application_id(connection: &Connection) -> Result<i32> {
    connection.pragma_query_value(None, "application_id", |row| row.get(0))
}

fn roll_back(connection: &Connection) -> Result<()> {
    if connection.is_autocommit() { Ok(()) } else { connection.execute_batch("ROLLBACK") }
}

fn is_busy(error: &rusqlite::Error) -> bool {
    error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
}
