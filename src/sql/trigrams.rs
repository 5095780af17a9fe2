//! Trigram indexes, which find the texts that may contain another. The search itself is then repeated on those.
//!
//! On SQLite one is an FTS5 table that keeps only row numbers, and triggers keep it up. On PostgreSQL it is a
//! GIN index of `pg_trgm`, which serves `LIKE`.

use super::ddl::{Index, literal};
use super::{Dialect, postgres, quote};

const EVENTS: [&str; 3] = ["insert", "delete", "update"];
const USUAL_AUTOMERGE: u32 = 4;

/// A database has an extension once, for all its schemas. In the schema of a design, it would be closed to other roles,
/// and dropping that schema would take their indexes with it. So it gets its own, unless it is installed already.
const INSTALL_EXTENSION: &str = "DECLARE home oid; BEGIN
  IF NOT EXISTS (SELECT FROM pg_extension WHERE extname = 'pg_trgm') THEN
    BEGIN
      IF to_regnamespace('xml_extensions') IS NULL THEN
        CREATE SCHEMA xml_extensions;
        GRANT USAGE ON SCHEMA xml_extensions TO PUBLIC;
      END IF;
      CREATE EXTENSION pg_trgm SCHEMA xml_extensions;
    EXCEPTION WHEN unique_violation OR duplicate_schema OR duplicate_object THEN
      -- Another session has just installed it.
    END;
  END IF;
  home := (SELECT extnamespace FROM pg_extension WHERE extname = 'pg_trgm');
  IF NOT has_schema_privilege(home, 'USAGE') THEN
    RAISE insufficient_privilege USING
      MESSAGE = format('pg_trgm is in the schema %s, which the role may not use', home::regnamespace),
      HINT = 'have USAGE on it granted, or have a superuser move it by ALTER EXTENSION pg_trgm SET SCHEMA';
  END IF;
END";

impl Index {
    /// The triggers that SQLite has for a trigram index.
    pub fn triggers(&self) -> [String; 3] {
        EVENTS.map(|event| format!("{}_on_{event}", self.name))
    }
}

pub(super) fn create(index: &Index, dialect: Dialect) -> String {
    let (name, table, column) = (quote(&index.name), quote(&index.table), quote(&index.columns[0]));
    if dialect == Dialect::Postgres {
        // The extension may be installed already, in any schema.
        let start = literal(&format!("CREATE INDEX {name} ON {table} USING gin ({column} "), dialect);
        let schema = "(SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'pg_trgm')";
        let body = format!("BEGIN EXECUTE {start} || {schema} || '.gin_trgm_ops)'; END");
        return format!("{};\n{}", postgres::block(INSTALL_EXTENSION), postgres::block(&body));
    }
    let add = |row: &str, from: &str| {
        format!(
            "INSERT INTO {name} (rowid, value) SELECT {row}xml_id, {row}{column}{from} WHERE {row}{column} IS NOT NULL"
        )
    };
    let forget = format!(
        "INSERT INTO {name} ({name}, rowid, value) SELECT 'delete', old.xml_id, old.{column} WHERE old.{column} IS NOT NULL"
    );
    let bodies = [add("new.", ""), forget.clone(), format!("{forget};\n  {}", add("new.", ""))];
    let events = ["INSERT".into(), "DELETE".into(), format!("UPDATE OF xml_id, {column}")];
    let triggers = index.triggers().into_iter().zip(events).zip(bodies).map(|((trigger, event), body)| {
        format!("CREATE TRIGGER {} AFTER {event} ON {table} BEGIN\n  {body};\nEND", quote(&trigger))
    });
    let options = "content = '', columnsize = 0, detail = none, tokenize = 'trigram case_sensitive 1'";
    let automerge = |level: u32| format!("INSERT INTO {name} ({name}, rank) VALUES ('automerge', {level})");
    let filling = [
        format!("CREATE VIRTUAL TABLE {name} USING fts5(value, {options})"),
        // One merge at the end is enough.
        automerge(0),
        // A covering index would give the rows out of order, and FTS5 writes a segment at each step back.
        add("", &format!(" FROM {table}")) + " ORDER BY xml_id",
        format!("INSERT INTO {name} ({name}) VALUES ('optimize')"),
        automerge(USUAL_AUTOMERGE),
    ];
    filling.into_iter().chain(triggers).collect::<Vec<_>>().join(";\n")
}

pub(super) fn drop_on_sqlite(index: &Index) -> String {
    let triggers = index.triggers().map(|trigger| format!("DROP TRIGGER IF EXISTS {};\n", quote(&trigger)));
    format!("{}DROP TABLE IF EXISTS {}", triggers.concat(), quote(&index.name))
}

/// For [`super::Function::ContainsIndexed`]. The names have no `{`.
pub(super) fn template(index: &str, table: &str, dialect: Dialect) -> String {
    if dialect == Dialect::Postgres {
        let escaped = "replace(replace(replace({1}, '!', '!!'), '%', '!%'), '_', '!_')";
        return format!("({{0}} LIKE '%' || {escaped} || '%' ESCAPE '!' OR {{1}} = '')");
    }
    // Its first, middle and last trigram leave few rows, and a shorter text has none to ask for.
    let trigram = |start: &str| format!("replace(substr({{1}}, {start}, 3), '\"', '\"\"')");
    let [first, middle, last] = ["1", "max((length({1}) - 1) / 2, 1)", "-3"].map(trigram);
    let (index, table) = (quote(index), quote(table));
    format!(
        "{{2}} IN (\n  SELECT rowid FROM {index} WHERE length({{1}}) >= 3\n    \
         AND {index} MATCH '\"' || {first}\n      || '\" \"' || {middle}\n      || '\" \"' || {last} || '\"'\n  \
         UNION ALL SELECT xml_id FROM {table} AS xml_all WHERE length({{1}}) < 3\n\
         ) AND instr(coalesce({{0}}, ''), {{1}}) > 0"
    )
}
