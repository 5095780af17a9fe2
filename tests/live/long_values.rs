//! Very long values in an indexed column of text, on PostgreSQL.

use crate::site::{LOAD, MIGRATE, Site, parcels, succeeds};

const METHOD: &str = "SELECT substring(indexdef FROM 'USING (\\w+)') FROM pg_indexes WHERE indexdef LIKE '%parcel USING%(code%'";
/// SP-GiST would take the server some 800 MB for it.
const LONG: usize = 1_500_000;

/// The design `old` has an index on the code, and `new` has none.
fn site() -> Option<Site> {
    let site = Site::postgres()?;
    site.write("0.xml", &parcels(0..100));
    let query = "{name: by_code, xpath: '//parcel[code = $code]/@n', params: {code: [P7]}}";
    site.advise("old", &format!("scale: 1000\nspace_limit: 1 GB\nqueries: [{query}]"), "hybrid+indexes");
    site.design("new", "");
    site.write("long.xml", &parcels(100..103).replace("P101", &"z".repeat(LONG)));
    Some(site)
}

#[track_caller]
fn assert_is_found_by_hash(site: &Site, length: usize) {
    assert_eq!(site.sql(METHOD), ["hash"]);
    let find = format!("SELECT n FROM parcel WHERE code = repeat('z', {length})");
    assert!(site.sql(&format!("SET enable_seqscan = off; EXPLAIN {find}")).concat().contains("Index"));
    assert_eq!(site.sql(&format!("SET enable_seqscan = off; {find}")), ["101"]);
    assert_eq!(site.ask(&["--name", "by_code", "--param", "code=P7"]), ["7"]);
}

#[test]
fn a_later_load_replaces_the_index_in_little_memory() {
    let Some(site) = site() else { return };
    site.run(LOAD, &[]);
    assert_eq!(site.sql(METHOD), ["spgist"]);
    // The rows of a skipped document go, and their ids are used again.
    let skipped = parcels(0..5000).replace("P1<", &format!("{}<", "y".repeat(LONG)));
    site.write("broken.xml", &skipped.replace("</parcels>", ""));
    let pause = site.pause_writers("(SELECT count(*) FROM xml_document) = 2");
    let load = site.spawn(LOAD, &["--skip-invalid", "broken.xml", "long.xml"]);
    site.await_sessions(1, "wait_event = 'advisory'");
    if cfg!(target_os = "linux") {
        let paused =
            "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'";
        let status = std::fs::read_to_string(format!("/proc/{}/status", site.sql(paused)[0])).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
        assert!(peak.unwrap().parse::<u32>().unwrap() < 200_000, "{peak:?} kB");
    }
    drop(pause);
    succeeds(load);
    assert_is_found_by_hash(&site, LONG);
    assert_eq!(site.sql("SELECT count(*) FROM parcel WHERE code !~ '^P'"), ["1"]);
}

#[test]
fn a_first_load_and_a_migration_make_the_index_that_suits_the_rows() {
    let Some(site) = site() else { return };
    site.run(LOAD, &["0.xml", "long.xml"]);
    assert_is_found_by_hash(&site, LONG);
    site.run(MIGRATE, &[]);
    site.run(&["migrate", "--design", "old"], &[]);
    assert_is_found_by_hash(&site, LONG);
}

#[test]
fn a_migration_replaces_an_index_that_an_earlier_release_gave_a_long_value() {
    let Some(site) = site() else { return };
    site.write("1.xml", &parcels(101..102));
    site.run(LOAD, &["0.xml", "1.xml"]);
    site.client().execute("UPDATE parcel SET code = repeat('z', 200000) WHERE n = 101");
    site.run(&["migrate", "--design", "old"], &[]);
    assert_is_found_by_hash(&site, 200_000);
}
