//! Who waits for whom on PostgreSQL, in orders that the tests force.

use crate::site::{
    CODES, LOAD, MIGRATE, OUTLINED, RENAMED, RETYPED, Site, codes, eventually, parcels, succeeds,
};

/// A migration that has stepped out of the queue for a table.
const STANDING_BY: &str = "wait_event = 'PgSleep'";

#[test]
fn a_query_that_makes_a_temporary_table_still_keeps_a_migration_out() {
    let Some(site) = Site::postgres() else { return };
    site.write(
        "0.xml",
        "<r><book><price>1.50</price></book><book><price>1.50</price></book><log><e><w>A</w></e></log></r>",
    );
    for (name, price) in [("old", "decimal(2)"), ("new", "decimal")] {
        let annotations = format!("[{{path: //e, store: clob}}, {{path: //price, type: '{price}'}}]");
        site.advise(name, &format!("queries: [count(/r/book)]\nannotations: {annotations}"), "hybrid");
    }
    site.run(LOAD, &[]);
    let mut blocker = site.client();
    blocker.execute("BEGIN; LOCK book");
    let query = "count(//book[price = '1.50']) + count(/r/log/e[w = 'Z'])";
    let query = site.spawn(&["query", "--quiet", "--format", "csv", query], &[]);
    site.await_sessions(1, "wait_event_type = 'Lock'");
    assert_eq!(
        site.sql(
            "SELECT mode FROM pg_locks JOIN pg_database ON oid = database
        WHERE datname = current_database() AND relation = 'xml_design'::regclass"
        ),
        ["AccessShareLock"]
    );
    let migration = site.spawn(MIGRATE, &[]);
    site.await_sessions(2, "wait_event_type = 'Lock'");
    drop(blocker);
    assert_eq!(succeeds(query).lines().last(), Some("2"));
    succeeds(migration);
}

#[test]
fn a_dump_that_begins_before_a_change_commits_fails_or_restores_the_old_state() {
    let evolve: &[&str] = &["load", "--design", "old", "--evolve", "1.xml"];
    let Some(copy) = Site::postgres() else { return };
    for (annotations, change) in [("", evolve), (OUTLINED, MIGRATE), (RENAMED, MIGRATE), (RETYPED, MIGRATE)] {
        let site = Site::postgres().unwrap().loaded(annotations);
        site.write("1.xml", &parcels(20..21).replace("<code>P20</code>", ""));
        let pause = site.pause_writers("true");
        let writer = site.spawn(change, &[]);
        site.await_sessions(1, "wait_event = 'advisory'");
        let dump = site.start_dump();
        let waiting =
            "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'";
        eventually(|| !site.sql(waiting).is_empty());
        drop(pause);
        succeeds(writer);
        // Widening drops and renames nothing, so it need not spoil a dump.
        let is_dumped = dump.wait_with_output().unwrap().status.success();
        assert_eq!(is_dumped, change == evolve, "{annotations}");
        if is_dumped {
            site.restore_into(&copy);
            assert_eq!(copy.ask(&[CODES]), codes(0..20));
        }
    }
}

#[test]
fn a_migration_deadlocks_with_no_order_of_reading() {
    for [first, second] in [["parcel", "stop"], ["stop", "parcel"], ["stop", "xml_design"]] {
        let Some(site) = Site::postgres() else { return };
        let site = site.loaded(RETYPED);
        let mut application = site.client();
        application.execute(&format!("BEGIN; SELECT FROM {first}"));
        let migration = site.spawn(MIGRATE, &[]);
        site.await_sessions(1, STANDING_BY);
        application.execute(&format!("SELECT FROM {second}; COMMIT"));
        succeeds(migration);
        assert_eq!(site.ask(&[CODES]), codes(0..20));
    }
}

#[test]
fn nobody_waits_behind_a_migration_that_waits_and_an_interrupted_one_leaves_the_server() {
    let Some(site) = Site::postgres() else { return };
    let site = site.loaded(OUTLINED);
    let mut export = site.client();
    export.execute("BEGIN; SELECT FROM xml_design, parcel");
    let mut migration = site.spawn(MIGRATE, &[]);
    site.await_sessions(1, STANDING_BY);
    assert_eq!(site.ask(&[CODES]), codes(0..20));
    migration.kill().and_then(|()| migration.wait()).unwrap();
    site.await_sessions(0, "true");
}

#[test]
fn an_interrupted_load_or_query_leaves_the_queue_for_its_lock() {
    let Some(site) = Site::postgres() else { return };
    let site = site.loaded("");
    let mut blocker = site.client();
    blocker.execute("BEGIN; LOCK stop");
    for command in [&["load", "--design", "old", "--replace"][..], &["query", CODES]] {
        let mut child = site.spawn(command, &[]);
        site.await_sessions(1, "wait_event_type = 'Lock'");
        child.kill().and_then(|()| child.wait()).unwrap();
        site.await_sessions(0, "true");
    }
}

#[test]
fn a_migration_gives_up_after_the_lock_timeout() {
    let Some(site) = Site::postgres() else { return };
    let site = site.loaded(OUTLINED);
    let mut export = site.client();
    export.execute("ALTER ROLE CURRENT_USER SET lock_timeout = '200ms'");
    export.execute("BEGIN; SELECT FROM parcel");
    let refusal = crate::site::ended(site.spawn(MIGRATE, &[]).wait_with_output().unwrap(), 1);
    assert!(refusal.contains("parcel") && refusal.contains("lock_timeout"), "{refusal}");
}
