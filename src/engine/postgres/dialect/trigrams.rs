//! A trigram index is a GIN index of the extension `pg_trgm`, which serves `LIKE`.

use super::{block, literal};
use crate::sql::ddl::Index;
use crate::sql::quote;

/// A database has an extension once, for all its schemas. In the schema of a design, it would be closed to other roles,
/// and dropping that schema would take their indexes with it. So it gets a schema to itself, unless it is installed already.
const INSTALL_EXTENSION: &str = "DECLARE namespace oid; BEGIN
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
  namespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'pg_trgm');
  IF NOT has_schema_privilege(namespace, 'USAGE') THEN
    RAISE insufficient_privilege USING
      MESSAGE = format('pg_trgm is in the schema %s, which the role may not use', namespace::regnamespace),
      HINT = 'have USAGE on it granted, or have a superuser move it by ALTER EXTENSION pg_trgm SET SCHEMA';
  END IF;
END";

pub(super) fn create(index: &Index) -> String {
    let (name, table, column) = (quote(&index.name), quote(&index.table), quote(&index.columns[0]));
    // The extension may be installed already, in any schema.
    let start = literal(&format!("CREATE INDEX {name} ON {table} USING gin ({column} "));
    let schema = "(SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'pg_trgm')";
    let body = format!("BEGIN EXECUTE {start} || {schema} || '.gin_trgm_ops)'; END");
    format!("{};\n{}", block(INSTALL_EXTENSION), block(&body))
}

/// For [`crate::sql::Function::ContainsIndexed`]. The planner finds the index by itself.
pub(super) fn template() -> String {
    let escaped = "replace(replace(replace({1}, '!', '!!'), '%', '!%'), '_', '!_')";
    format!("({{0}} LIKE '%' || {escaped} || '%' ESCAPE '!' OR {{1}} = '')")
}
