//! The statements of a schema directory's SQLite file. `docs/documents/directory.md` describes its tables.

/// What `PRAGMA application_id` gives in such a file: `SwSD`.
pub const APPLICATION_ID: i32 = 0x5377_5344;

/// What `PRAGMA user_version` gives in a file with these tables.
pub const FORMAT_VERSION: i32 = 1;

pub const BEGIN_READING: &str = "PRAGMA query_only = ON; BEGIN";
pub const BEGIN_WRITING: &str = "BEGIN IMMEDIATE";
pub const COMMIT: &str = "COMMIT";

/// The application, the version, and how many tables and indexes there are.
pub const IDENTIFY: &str = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
    FROM pragma_application_id, pragma_user_version";

pub const ENTRIES: &str = "SELECT id, parent FROM entry ORDER BY id";
pub const SCHEMA: &str = "SELECT structure FROM structure WHERE entry = ?1";
pub const PUT_ENTRY: &str = "INSERT OR REPLACE INTO entry (id, parent) VALUES (?1, ?2)";
pub const PUT_SCHEMA: &str = "INSERT OR REPLACE INTO structure (entry, structure) VALUES (?1, ?2)";
pub const REMOVE_ENTRY: &str = "DELETE FROM entry WHERE id = ?1";
pub const REMOVE_SCHEMA: &str = "DELETE FROM structure WHERE entry = ?1";

pub const ALL_DOCUMENTS: &str = "SELECT path, name FROM document ORDER BY path";
pub const DOCUMENTS: &str = "SELECT path, name FROM document WHERE entry = ?1 ORDER BY path";
pub const HAS_DOCUMENTS: &str = "SELECT EXISTS (SELECT 1 FROM document WHERE entry = ?1)";
pub const ADD_DOCUMENT: &str = "INSERT INTO document (path, name, entry, prefixes) VALUES (?1, ?2, ?3, ?4)";
pub const REMOVE_DOCUMENT: &str = "DELETE FROM document WHERE path = ?1 RETURNING entry";
pub const PREFIXES: &str = "SELECT DISTINCT pair.value ->> 0, pair.value ->> 1
    FROM (SELECT DISTINCT prefixes FROM document) AS listed, json_each(listed.prefixes) AS pair ORDER BY 1, 2";

/// Structures have a table of their own so that reading the whole tree does not read them.
pub fn create() -> String {
    format!(
        "PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE entry (id INTEGER PRIMARY KEY, parent INTEGER) STRICT;
CREATE TABLE structure (entry INTEGER PRIMARY KEY, structure TEXT NOT NULL) STRICT;
CREATE TABLE document (path TEXT PRIMARY KEY, name TEXT NOT NULL, entry INTEGER NOT NULL, prefixes TEXT NOT NULL) STRICT;
CREATE INDEX document_entry ON document (entry);"
    )
}
