//! `migrate --dry-run` ends as the migration itself would, and changes nothing.

use crate::roles::other_role;
use crate::site::{MIGRATE, OUTLINED, RETYPED, Site, ended};

/// Each case adds something that is in the way, and takes it away again.
fn refuses_alike(site: &Site, cases: &[[&str; 2]]) {
    for [add, undo] in cases {
        site.client().execute(add);
        let [dry, real] =
            [&["--dry-run"][..], &[]].map(|more| site.spawn(MIGRATE, more).wait_with_output().unwrap());
        assert!(!real.status.success(), "{add}");
        assert_eq!(
            (dry.status, String::from_utf8(dry.stderr)),
            (real.status, String::from_utf8(real.stderr))
        );
        site.client().execute(undo);
    }
    // This is in nobody's way, which only running the migration shows.
    site.client().execute("CREATE VIEW mine AS SELECT n FROM parcel");
    site.run(MIGRATE, &["--dry-run"]);
    assert_eq!(site.sql("SELECT count(code) FROM parcel"), ["20"]);
    site.run(MIGRATE, &[]);
}

const ON_BOTH: [[&str; 2]; 5] = [
    ["CREATE VIEW mine AS SELECT code FROM parcel", "DROP VIEW mine"],
    ["CREATE INDEX mine ON parcel (code)", "DROP INDEX mine"],
    ["ALTER TABLE parcel ADD mine text", "ALTER TABLE parcel DROP mine"],
    ["CREATE TABLE code (mine text)", "DROP TABLE code"],
    [
        "CREATE TABLE mine AS SELECT * FROM stop WHERE xml_id < 8; DELETE FROM stop WHERE xml_id < 8",
        "INSERT INTO stop SELECT * FROM mine; DROP TABLE mine",
    ],
];

#[test]
fn on_sqlite_it_refuses_what_the_migration_does() {
    refuses_alike(&Site::sqlite().loaded(OUTLINED), &ON_BOTH);
}

#[test]
fn on_postgresql_it_refuses_what_the_migration_does() {
    let Some(site) = Site::postgres() else { return };
    let more = [
        ["CREATE VIEW mine AS SELECT kilos FROM parcel", "DROP VIEW mine"],
        ["GRANT SELECT (code) ON parcel TO PUBLIC", "REVOKE SELECT (code) ON parcel FROM PUBLIC"],
        ["CREATE TYPE code AS ENUM ()", "DROP TYPE code"],
    ];
    refuses_alike(&site.loaded(&format!("{OUTLINED}, {RETYPED}")), &[&ON_BOTH[..], &more].concat());
}

#[test]
fn it_refuses_a_role_that_may_only_read() {
    let Some(site) = Site::postgres() else { return };
    let site = site.loaded(OUTLINED);
    site.client().execute("GRANT SELECT ON ALL TABLES IN SCHEMA public TO PUBLIC");
    let dry_run = site.spawn_on(&other_role(&site, ""), MIGRATE, &["--dry-run"]);
    assert!(ended(dry_run.wait_with_output().unwrap(), 1).contains("permission denied"));
}

#[test]
fn with_nothing_in_its_way_it_waits_for_no_reader() {
    let Some(site) = Site::postgres() else { return };
    let site = site.loaded(OUTLINED);
    let mut reader = site.client();
    reader.execute("ALTER ROLE CURRENT_USER SET lock_timeout = '1s'");
    reader.execute("BEGIN; SELECT FROM xml_design, parcel");
    assert!(site.run(MIGRATE, &["--dry-run"]).contains("Fill code from the documents"));
}
