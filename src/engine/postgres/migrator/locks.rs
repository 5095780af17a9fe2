//! How a change of definitions shares a server with other sessions.

use std::sync::Arc;

use crate::engine::postgres::dialect::{block, relations};
use crate::sql::ddl::DESIGN_TABLE;

/// Keeps our advisory locks apart from those of other programs.
const LOCK_CLASS: i32 = i32::from_be_bytes(*b"SHRD");

/// Makes the server notice, even in mid-statement, that its client is gone. Some platforms refuse it.
pub const WATCH_CLIENT: &str = "SET LOCAL client_connection_check_interval = '250ms'";

/// Waits for the other writers of a schema. `schema` is SQL for its name.
pub fn lock_out_writers(schema: &str) -> String {
    format!("pg_catalog.pg_advisory_xact_lock({LOCK_CLASS}, pg_catalog.hashtext({schema}))")
}

/// What a migration starts with. Queries go on.
pub fn begin_migration() -> Vec<String> {
    let body = format!(
        "BEGIN
  BEGIN {WATCH_CLIENT}; EXCEPTION WHEN invalid_parameter_value THEN END;
  PERFORM {};
END",
        lock_out_writers("current_schema()")
    );
    vec![block(&body), format!("LOCK TABLE {DESIGN_TABLE} IN EXCLUSIVE MODE")]
}

/// Takes `ACCESS EXCLUSIVE` locks on the table of the design, on `tables`, and on every table that a foreign key
/// links to one of `linked`. It takes all of them or none at a time, so that it deadlocks with no query:
///
/// 1. A weaker lock, which no query minds, sends autovacuum away.
/// 2. An attempt waits for its first table while it holds no other. That wait grows until it outlasts the queries.
/// 3. It waits for a further table only if no holder of it is waiting, and for less than `deadlock_timeout`.
///    So a query that it blocks meanwhile is free again before the server looks for a deadlock.
/// 4. After a failed attempt it lets go, and stays out of the queue until the transactions that were in its way have
///    ended. So nobody waits behind it for a long export or dump. The table that it missed comes first next time.
///
/// `tables` may include views. `LOCK` would lock all that a view reads, so a view is locked by an `ALTER` that changes
/// nothing.
pub fn lock_out_readers(tables: &[Arc<str>], linked: &[Arc<str>]) -> String {
    let (tables, linked) = (relations(tables), relations(linked));
    let holders = "FROM pg_locks AS held WHERE relation = wanted AND database = here AND granted
        AND pid IS DISTINCT FROM pg_backend_pid()";
    block(&format!(
        "DECLARE
  tables regclass[] := '{DESIGN_TABLE}'::regclass || ARRAY(SELECT oid::regclass FROM pg_class
    WHERE oid = ANY ({tables})
    OR oid IN (SELECT unnest(ARRAY[conrelid, confrelid]) FROM pg_constraint
      WHERE contype = 'f' AND ARRAY[conrelid, confrelid] && {linked}) ORDER BY oid);
  here oid := (SELECT oid FROM pg_database WHERE datname = current_database());
  patience interval := current_setting('lock_timeout');
  saved_timeout text := current_setting('lock_timeout');
  safe_ms int := (SELECT greatest(setting::int / 2, 1) FROM pg_settings WHERE name = 'deadlock_timeout');
  started timestamptz := clock_timestamp();
  wait_ms int := 50;
  wanted regclass;
  lock_it text;
  blockers text[];
BEGIN
  EXECUTE format('LOCK %s IN SHARE UPDATE EXCLUSIVE MODE',
    (SELECT string_agg(oid::regclass::text, ', ' ORDER BY array_position(tables, oid::regclass))
      FROM pg_class WHERE oid = ANY (tables) AND relkind <> 'v'));
  LOOP
    BEGIN
      FOREACH wanted IN ARRAY tables LOOP
        lock_it := (SELECT CASE relkind WHEN 'v' THEN format('ALTER VIEW %s OWNER TO %s', wanted, relowner::regrole) END
          FROM pg_class WHERE oid = wanted);
        BEGIN
          PERFORM set_config('lock_timeout', '1', true);
          EXECUTE coalesce(lock_it, format('LOCK %s NOWAIT', wanted));
        EXCEPTION WHEN lock_not_available THEN
          IF wanted <> tables[1] AND EXISTS (SELECT {holders}
            AND pid IN (SELECT pid FROM pg_locks WHERE NOT granted)) THEN RAISE; END IF;
          PERFORM set_config('lock_timeout',
            CASE WHEN wanted = tables[1] THEN wait_ms ELSE least(wait_ms, safe_ms) END::text, true);
          EXECUTE coalesce(lock_it, format('LOCK %s', wanted));
        END;
      END LOOP;
      EXIT;
    EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
      IF wanted = tables[1] THEN wait_ms := least(wait_ms * 2, 60000); END IF;
    END;
    tables := wanted || array_remove(tables, wanted);
    blockers := ARRAY(SELECT virtualtransaction {holders});
    LOOP
      IF patience > '0' AND clock_timestamp() > started + patience THEN
        RAISE lock_not_available USING MESSAGE = format('other sessions kept using %s until lock_timeout', wanted);
      END IF;
      PERFORM pg_sleep(random() * least(extract(epoch FROM clock_timestamp() - started) / 100, 0.05));
      EXIT WHEN NOT EXISTS (SELECT {holders} AND virtualtransaction = ANY (blockers));
      IF EXISTS (SELECT {holders} AND pg_backend_pid() = ANY (pg_blocking_pids(pid))) THEN
        RAISE deadlock_detected USING MESSAGE = format('a session that uses %s is waiting for this one', wanted),
          HINT = 'let it finish, and run the command again';
      END IF;
    END LOOP;
  END LOOP;
  PERFORM set_config('lock_timeout', saved_timeout, true);
END"
    ))
}

/// Makes a `pg_dump` fail if it took its snapshot before this transaction commits and its locks afterwards. It would
/// otherwise mix old and new definitions without a word. It asks the server to print each primary key, which is an
/// error once the key's index is gone; so the key of the design's table is made anew.
pub fn fail_stale_dumps() -> String {
    block(&format!(
        "DECLARE found record; BEGIN
  FOR found IN SELECT conname, pg_get_constraintdef(oid) AS definition FROM pg_constraint
    WHERE conrelid = '{DESIGN_TABLE}'::regclass AND contype = 'p'
  LOOP EXECUTE format('ALTER TABLE {DESIGN_TABLE} DROP CONSTRAINT %1$I, ADD CONSTRAINT %1$I %2$s',
    found.conname, found.definition); END LOOP;
END"
    ))
}
