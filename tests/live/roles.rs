//! Several roles in one PostgreSQL database.

use crate::site::{MIGRATE, OUTLINED, Site, succeeds};

/// Makes another role with these privileges, which name it `OTHER` and the site's role `OWNER`. Gives its URL.
pub fn other_role(site: &Site, grants: &str) -> String {
    let database = site.server.as_ref().unwrap();
    let (owner, other) = (&database.name, format!("{}_other", database.name));
    let grants = grants.replace("OTHER", &other).replace("OWNER", owner);
    database.cluster.administer(&format!("CREATE ROLE {other} LOGIN; {grants}"));
    site.db.replacen(owner, &other, 1)
}

#[test]
fn the_tables_that_another_role_migrates_to_keep_their_owner() {
    let Some(site) = Site::postgres() else { return };
    let site = site.loaded(&format!("{OUTLINED}, {{path: //stop, store: xrel}}"));
    site.client().execute("GRANT SELECT ON ALL TABLES IN SCHEMA public TO PUBLIC");
    succeeds(site.spawn_on(&other_role(&site, "GRANT OWNER TO OTHER"), MIGRATE, &[]));
    let all = "SELECT DISTINCT relowner::regrole::text = current_user AND has_table_privilege('public', oid, 'SELECT')
        FROM pg_class WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace";
    assert_eq!(site.sql(all), ["t"]);
    site.run(&["load", "--design", "new", "--replace"], &[]);
}

/// Loads the fixture that has a trigram index into a schema, and searches it.
fn load_trigrams(site: &Site, db: &str, schema: &str) {
    let design = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-2/postgres");
    succeeds(site.spawn_on(db, &["load", "--design", design, "--pg-schema", schema], &[]));
    let search = ["query", "--name", "search", "--param", "p=Heron 8", "--format", "csv", "--quiet"];
    assert_eq!(succeeds(site.spawn_on(db, &search, &["--pg-schema", schema])).lines().last(), Some("8"));
}

const TRIGRAM_INDEXES: &str = "SELECT schemaname FROM pg_indexes WHERE indexdef LIKE '%gin_trgm_ops%'";

#[test]
fn the_trigram_extension_serves_every_role_and_outlives_the_first_schema() {
    let Some(site) = Site::postgres() else { return };
    load_trigrams(&site, &site.db, "first");
    load_trigrams(&site, &other_role(&site, "GRANT CREATE ON DATABASE OWNER TO OTHER"), "second");
    site.client().execute("DROP SCHEMA first CASCADE");
    assert_eq!(site.sql(TRIGRAM_INDEXES), ["second"]);
}

#[test]
fn an_extension_that_an_earlier_release_put_in_a_designs_schema_is_used_there() {
    let Some(site) = Site::postgres() else { return };
    site.client().execute("CREATE SCHEMA first; CREATE EXTENSION pg_trgm SCHEMA first");
    load_trigrams(&site, &site.db, "first");
    assert_eq!(site.sql(TRIGRAM_INDEXES), ["first"]);

    let other = other_role(&site, "GRANT CREATE ON DATABASE OWNER TO OTHER");
    let design = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-2/postgres");
    let load = site.spawn_on(&other, &["load", "--design", design, "--pg-schema", "second"], &[]);
    assert!(crate::site::ended(load.wait_with_output().unwrap(), 1).contains("ALTER EXTENSION"));
}
