//! A connection stays open, holds no lock, and never answers from a design that is gone.

use std::sync::atomic::{AtomicBool, Ordering};

use shredwise::{Database, LoadOptions, Query};

use crate::site::{Site, answer, eventually, names, on_each_engine};

const NAMES: [&str; 3] = ["Wren", "Rook", "Swift"];

#[test]
fn queries_share_a_connection_that_holds_no_lock_between_them() {
    on_each_engine(|site, database| {
        assert_eq!(names(database), NAMES);
        site.assert_unlocked();
        if site.server.is_none() {
            return;
        }
        // The session of the load ends by itself.
        eventually(|| site.sessions("true").len() == 1);
        let session = site.sessions("state = 'idle'");
        database.rows(&Query::new("//bird[")).unwrap_err();
        assert_eq!(names(&database.clone()), NAMES);
        assert_eq!((session.len(), site.sessions("state = 'idle'")), (1, session));
    });
}

#[test]
fn the_design_is_read_once() {
    let site = Site::sqlite();
    site.design("hybrid");
    let database = Database::load(&site.target, site.path("hybrid"), &[]).unwrap();
    assert_eq!(names(&database), NAMES);
    // The stored design is damaged in a way that no commit, size or date shows.
    let modified = std::fs::metadata(&site.target).unwrap().modified().unwrap();
    let mut bytes = std::fs::read(&site.target).unwrap();
    let start = bytes.windows(17).position(|part| part == br#"{"format_version""#).unwrap();
    bytes[start] = b'?';
    std::fs::write(&site.target, bytes).unwrap();
    std::fs::File::options().write(true).open(&site.target).unwrap().set_modified(modified).unwrap();
    assert_eq!(answer(&database, &Query::new("count(//call)")), ["3"]);
    Database::open(&site.target).unwrap_err();
}

#[test]
fn an_open_connection_follows_the_changes_of_another_process() {
    on_each_engine(|site, database| {
        let (songs, swift) = (Query::new("//song/text()"), Query::named("by_id").param("id", 3));
        assert!(answer(database, &songs).is_empty());
        // The old tables are still there after a widening, so stale SQL would give a wrong answer and no error.
        site.write(
            "later.xml",
            r#"<birds><bird id="4" ring="4"><name>Lark</name><song>long</song></bird></birds>"#,
        );
        site.command(&["load", "--design", "hybrid", "--evolve", "later.xml"]);
        assert_eq!(answer(database, &songs), ["long"]);
        for strategy in ["edge", "xregion", "hybrid"] {
            site.design(strategy);
            assert_eq!(answer(database, &swift), ["Swift|0"]);
            site.command(&["migrate", "--design", strategy]);
            assert_eq!(answer(database, &swift), ["Swift|0"]);
            assert_eq!(answer(database, &songs), ["long"]);
        }
        site.command(&["remove", "later.xml"]);
        assert_eq!(names(database), NAMES);
    });
}

#[test]
fn threads_get_right_answers_while_another_process_migrates() {
    on_each_engine(|site, database| {
        site.design("edge");
        let is_done = AtomicBool::new(false);
        std::thread::scope(|scope| {
            for _ in 0..2 {
                scope.spawn(|| {
                    while !is_done.load(Ordering::Relaxed) {
                        assert_eq!(names(database), NAMES);
                        std::thread::sleep(std::time::Duration::from_millis(2));
                    }
                });
            }
            let migrate =
                || ["edge", "hybrid", "edge"].map(|design| site.command(&["migrate", "--design", design]));
            let migrated = scope.spawn(migrate).join();
            is_done.store(true, Ordering::Relaxed);
            migrated.unwrap();
        });
        // The idle connections have not kept the file in WAL mode.
        if site.server.is_none() {
            assert_eq!(names(database), NAMES);
            let mode: String =
                site.sqlite_client().query_one("PRAGMA journal_mode", [], |row| row.get(0)).unwrap();
            assert_eq!(mode, "delete");
        }
    });
}

#[test]
fn a_database_that_is_made_anew_is_noticed() {
    on_each_engine(|site, database| {
        assert_eq!(names(database), NAMES);
        match site.server {
            Some(_) => {
                site.postgres().batch_execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public").unwrap()
            }
            None => std::fs::remove_file(&site.target).unwrap(),
        }
        let other = Database::new(&site.target).unwrap();
        other.load_with(&site.design("edge"), &[site.flock("flock.xml", 2)], LoadOptions::new()).unwrap();
        assert_eq!(names(database), ["0", "1"]);
    });
}

#[test]
fn a_lost_connection_is_replaced_and_the_last_handle_closes_it() {
    for site in Site::of_each_engine().filter(|site| site.server.is_some()) {
        let database = Database::new(&site.target).unwrap().pg_schema("aviary").unwrap();
        database.load_with(&site.design("hybrid"), &[], LoadOptions::new()).unwrap();
        Database::open(&site.target).unwrap_err();
        assert_eq!(names(&database), NAMES);
        for pid in site.sessions("true") {
            site.postgres().execute("SELECT pg_terminate_backend($1)", &[&pid]).unwrap();
        }
        eventually(|| site.sessions("true").is_empty());
        assert_eq!(names(&database), NAMES);
        drop(database);
        eventually(|| site.sessions("true").is_empty());
    }
}
