//! Cancelled work fails as such, stops at the database, and changes nothing.

use std::any::Any;
use std::fmt::Debug;

use shredwise::error::ErrorKind;
use shredwise::{Cancellation, Database, LoadOptions, MigrateOptions, Progress, Query, Result};

use crate::site::{Site, eventually, names, on_each_engine};

#[track_caller]
fn assert_cancelled(outcome: Result<impl Debug>) {
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
}

/// A handle that is cancelled by the first report of progress that `is_time`.
fn cancelled_when(database: &Database, is_time: fn(&Progress) -> bool) -> Database {
    let cancellation = Cancellation::new();
    database.clone().cancellation(cancellation.clone()).on_progress(move |progress| {
        if is_time(progress) {
            cancellation.cancel();
        }
    })
}

#[test]
fn a_cancelled_change_is_undone() {
    let moments: [fn(&Progress) -> bool; 3] =
        [|now| now.done == 0, |now| 2 * now.done > now.total, |now| now.done == now.total];
    on_each_engine(|site, database| {
        let (hybrid, edge, flock) =
            (site.design("hybrid"), site.design("edge"), [site.flock("flock.xml", 3000)]);
        let sql = || database.sql(&Query::named("by_id")).unwrap().text;
        let before = sql();
        for is_time in moments {
            let options = LoadOptions::new().evolve(true).skip_invalid(true);
            assert_cancelled(cancelled_when(database, is_time).load_with(&hybrid, &flock, options));
            assert_cancelled(cancelled_when(database, is_time).migrate_with(&edge, MigrateOptions::new()));
            assert_eq!((names(database).len(), sql()), (3, before.clone()));
        }
        assert_cancelled(cancelled_when(database, moments[0]).export(site.path("copies")));
    });
}

#[test]
fn a_cancelled_first_load_leaves_no_file() {
    let site = Site::sqlite();
    let database = cancelled_when(&Database::new(&site.target).unwrap(), |now| now.done > 0);
    assert_cancelled(database.load_with(&site.design("hybrid"), &[], LoadOptions::new()));
    assert!(!site.path("data.db").exists());
}

#[test]
fn a_change_that_waits_for_another_writer_is_cancelled() {
    on_each_engine(|site, database| {
        let cancellation = Cancellation::new();
        let cancellable = database.clone().cancellation(cancellation.clone());
        let _writer: Box<dyn Any> = if site.server.is_some() {
            let mut client = site.postgres();
            client.batch_execute("BEGIN; LOCK xml_document IN EXCLUSIVE MODE").unwrap();
            Box::new(client)
        } else {
            let client = site.sqlite_client();
            client.execute_batch("BEGIN IMMEDIATE").unwrap();
            Box::new(client)
        };
        std::thread::scope(|scope| {
            let removal = scope.spawn(|| cancellable.remove(["birds.xml"]));
            match site.server {
                Some(_) => eventually(|| !site.sessions("wait_event_type = 'Lock'").is_empty()),
                // SQLite does not show who waits. The result is the same if the removal has not yet begun.
                None => std::thread::sleep(std::time::Duration::from_millis(200)),
            }
            cancellation.cancel();
            assert_cancelled(removal.join().unwrap());
        });
        assert_eq!(names(database).len(), 3);
    });
}

#[test]
fn a_query_is_stopped_before_its_first_row_and_between_rows() {
    on_each_engine(|site, database| {
        database.replace(&site.design("hybrid"), &[site.flock("flock.xml", 3000)]).unwrap();
        let endless =
            "count(//bird[count(following::bird[count(preceding::bird[@ring mod 7 = 1]) > 5]) = 7])";
        for (query, rows_first) in [(endless, 0), ("//name", 2)] {
            let cancellation = Cancellation::new();
            let cancellable = database.clone().cancellation(cancellation.clone());
            let mut rows = cancellable.rows(&Query::new(query)).unwrap();
            assert_eq!(rows.by_ref().take(rows_first).map(Result::unwrap).count(), rows_first);
            if site.server.is_some() && rows_first == 0 {
                eventually(|| !site.sessions("state = 'active' AND query LIKE '%bird%'").is_empty());
            }
            cancellation.cancel();
            assert_cancelled(rows.next().unwrap());
            assert!(rows.next().is_none());
            site.assert_unlocked();
            assert_cancelled(cancellable.documents());
            assert_eq!(database.documents().unwrap().len(), 2);
        }
    });
}
