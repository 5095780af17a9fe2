//! Loading, replacing, removing, migrating and exporting, with their progress.

use shredwise::{LoadOptions, MigrateOptions, Stage};

use crate::site::{names, on_each_engine, recorder};

#[test]
fn documents_are_added_replaced_and_removed() {
    on_each_engine(|site, database| {
        let (design, inbox) = (site.design("hybrid"), [site.path("inbox")]);
        site.flock("inbox/flock.xml", 1);
        let broken = site.write("inbox/broken.xml", "<birds>");
        database.load_with(&design, &inbox, LoadOptions::new()).unwrap_err();
        let loaded = database.load_with(&design, &inbox, LoadOptions::new().skip_invalid(true)).unwrap();
        assert_eq!((loaded.documents, &loaded.skipped[0].0), (1, &broken));

        let flock = [site.flock("inbox/flock.xml", 2)];
        database.load_with(&design, &flock, LoadOptions::new()).unwrap_err();
        assert_eq!(database.replace(&design, &flock).unwrap().replaced, 1);
        assert_eq!(database.documents().unwrap(), ["birds.xml", "flock.xml"]);

        database.remove(["birds.xml", "absent.xml"]).unwrap_err();
        database.remove([site.flock("other/flock.xml", 2)]).unwrap_err();
        assert_eq!(database.remove(["birds.xml"]).unwrap(), 1);
        assert_eq!(names(database), ["0", "1"]);
    });
}

#[test]
fn a_migration_tells_its_steps() {
    on_each_engine(|site, database| {
        let edge = site.design("edge");
        let planned = database.migrate_with(&edge, MigrateOptions::new().dry_run(true)).unwrap();
        let done = database.migrate_with(&edge, MigrateOptions::new()).unwrap();
        assert!(done.rows > 0 && (done.rows, done.steps.len()) == (planned.rows, planned.steps.len()));
        assert!(database.migrate_with(&edge, MigrateOptions::new()).unwrap().steps.is_empty());
    });
}

#[test]
fn progress_rises_from_nothing_to_the_total() {
    on_each_engine(|site, database| {
        let ((record, reports), flock) = (recorder(), [site.flock("flock.xml", 3000)]);
        let database = database.clone().on_progress(record);
        database.replace(&site.design("hybrid"), &flock).unwrap();
        database.export(site.path("copies")).unwrap();
        database.remove(&flock).unwrap();
        let steps = database.migrate_with(&site.design("edge"), MigrateOptions::new()).unwrap().steps.len();

        let reports = reports.lock().unwrap();
        let stages: Vec<_> = reports.chunk_by(|a, b| a.stage == b.stage).collect();
        let bytes = flock[0].metadata().unwrap().len();
        let expected = [(Stage::Loading, bytes), (Stage::Exporting, 2), (Stage::Migrating, steps as u64)];
        assert_eq!(stages.len(), expected.len());
        for (reports, (stage, total)) in stages.into_iter().zip(expected) {
            let (first, last) = (&reports[0], &reports[reports.len() - 1]);
            assert_eq!((&first.stage, first.done, last.done, last.total), (&stage, 0, total, total));
            assert!(reports.len() > 2 && reports.is_sorted_by_key(|report| report.done), "{reports:?}");
        }
    });
}
