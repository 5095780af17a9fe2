//! Readers of a SQLite file during a change, and the file afterwards.

use std::io::Write;

use crate::site::{CODES, LOAD, MIGRATE, OUTLINED, Site, codes, eventually, parcels, succeeds};

const COUNT: &str = "SELECT count(*) FROM parcel";

#[track_caller]
fn assert_is_one_plain_file(site: &Site) {
    assert!(
        ["-wal", "-shm", "-journal"].iter().all(|suffix| !site.path(&format!("data.db{suffix}")).exists())
    );
    // The header's versions for reading and writing are 2 in WAL mode, and its application id is at 68.
    let header = std::fs::read(&site.db).unwrap();
    assert_eq!((&header[18..20], &header[68..72]), (&[1, 1][..], &[0; 4][..]));
}

#[test]
fn readers_see_the_old_state_during_a_load_that_outgrows_its_cache() {
    let site = Site::sqlite().loaded("");
    let mut load = site.spawn(LOAD, &["/dev/stdin"]);
    let mut pipe = load.stdin.take().unwrap();
    let large = parcels(0..100).replace("<code>", &format!("<code>{}", "P".repeat(10_000)));
    let mut count = 20;
    pipe.write_all(b"<parcels>").unwrap();
    let size = |name| site.path(name).metadata().map_or(0, |file| file.len());
    while size("data.db") + size("data.db-wal") < 2 << 20 {
        pipe.write_all(large.replace("<parcels>", "").replace("</parcels>", "").as_bytes()).unwrap();
        count += 100;
    }
    assert_eq!(site.sql(COUNT), ["20"]);
    assert_eq!(site.ask(&[CODES]), codes(0..20));
    pipe.write_all(b"</parcels>").unwrap();
    drop(pipe);
    succeeds(load);
    assert_is_one_plain_file(&site);
    assert_eq!(site.sql(COUNT), [count.to_string()]);
}

#[test]
fn a_reader_keeps_its_state_through_a_commit_and_the_next_command_restores_the_journal() {
    let site = Site::sqlite().loaded(OUTLINED);
    let mut load = site.spawn(LOAD, &["/dev/stdin"]);
    eventually(|| site.path("data.db-wal").exists());
    let mut reader = site.client();
    reader.execute("BEGIN");
    assert_eq!(reader.rows(COUNT), ["20"]);
    load.stdin.take().unwrap().write_all(parcels(20..30).as_bytes()).unwrap();
    succeeds(load);
    site.run(MIGRATE, &[]);
    assert_eq!(reader.rows("SELECT code FROM parcel"), codes(0..20));
    drop(reader);
    assert_eq!(site.ask(&[CODES]), codes(0..30));
    assert_is_one_plain_file(&site);
}

#[test]
fn every_change_leaves_the_journal_mode_that_it_found() {
    let site = Site::sqlite().loaded(OUTLINED);
    assert_is_one_plain_file(&site);
    for command in [MIGRATE, &["remove", "0.xml"]] {
        site.run(command, &[]);
        assert_is_one_plain_file(&site);
    }
    assert!(!site.spawn(LOAD, &[]).wait().unwrap().success());
    assert_is_one_plain_file(&site);

    assert_eq!(site.sql("PRAGMA journal_mode = WAL"), ["wal"]);
    site.run(&["load", "--design", "new"], &[]);
    assert_eq!(site.ask(&[CODES]), codes(0..20));
    assert_eq!(site.sql("PRAGMA journal_mode"), ["wal"]);
}
