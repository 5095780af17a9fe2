//! `migrate` and `load --evolve` on a server.

use std::time::Instant;

use serde_json::json;
use shredwise::store::{Design, Migration};

use crate::structures::{self, Client};
use crate::support::{LOAD, Project, assert_has, ended, eventually, parcels};

const OUTLINED: &str = "{path: //code, store: outline}";
const RENAMED: &str = "{path: //parcel, table: packet}, {path: //kilos, column: mass}";
const MIGRATE: &[&str] = &["migrate", "--design", "new"];

/// Loaded with the design in `out`, and with another in `new`.
fn project(annotations: &str) -> Option<Project> {
    let project = Project::new()?;
    project.write("0.xml", &parcels(0..200));
    for (folder, annotations) in [("out", ""), ("new", annotations)] {
        project.write(
            "w.yaml",
            &format!("documents: [0.xml]\nqueries: [//parcel]\nannotations: [{annotations}]"),
        );
        project.run(&["--workload", "w.yaml", "--strategy", "hybrid", "--out", folder], &[]);
    }
    project.run(LOAD, &[]);
    Some(project)
}

impl Project {
    /// The columns of all tables, and the documents.
    fn state(&self) -> String {
        _ = std::fs::remove_dir_all(self.path("export"));
        self.run(&["export", "--out", "export"], &[]);
        let documents =
            ["0.xml", "1.xml"].map(|name| std::fs::read_to_string(self.path("export").join(name)).ok());
        let columns = "SELECT table_name || column_name FROM information_schema.columns WHERE table_schema = current_schema()";
        self.sql(&format!("{columns} ORDER BY 1; SELECT count(*) FROM stop")) + &format!("{documents:?}")
    }

    fn script(&self) -> String {
        let [from, to] = ["out", "new"].map(|folder| Design::read(&self.path(folder)).unwrap());
        Migration::between(&from, &to).unwrap().sql()
    }
}

impl Client for Project {
    fn advise(&self, words: &[&str]) -> String {
        self.run(words, &[])
    }

    fn plain(&self, sql: &str, parameter: Option<&str>) -> Vec<String> {
        let given = parameter.map_or(String::new(), |value| format!("('{value}')"));
        self.sql(&format!("PREPARE probe AS\n{sql} EXECUTE probe {given}"))
            .lines()
            .map(String::from)
            .collect()
    }
}

#[test]
fn a_design_of_format_2_keeps_every_structure_right() {
    let Some(project) = Project::new() else { return };
    let design = structures::fixture("postgres");
    project.advise(&["load", "--design", design.to_str().unwrap()]);
    structures::live(&project, &design);
}

/// The fixture is the `pg_dump` of a database that the first release loaded.
#[test]
fn a_database_of_format_2_keeps_every_structure_right() {
    let Some(project) = Project::new() else { return };
    project.sql(&std::fs::read_to_string(structures::fixture("shelf.sql")).unwrap());
    structures::live(&project, &structures::fixture("postgres"));
}

#[test]
fn a_database_of_format_2_gains_the_element_views() {
    let Some(project) = Project::new() else { return };
    project.sql(&std::fs::read_to_string(structures::fixture("shelf.sql")).unwrap());
    project.advise(&["migrate", "--design", structures::fixture("postgres").to_str().unwrap()]);
    let books = project.advise(&["query", "--format", "csv", "--quiet", "count(//book)"]);
    assert_eq!(project.plain("SELECT count(xml_path) FROM v_book;", None), [books.lines().last().unwrap()]);
}

#[test]
fn what_the_user_has_added_is_kept_and_no_trigger_fires() {
    let Some(project) = project(&format!("{OUTLINED}, {RENAMED}")) else { return };
    project.sql(
        "CREATE INDEX by_kilos ON parcel (kilos);
         CREATE VIEW heavy AS SELECT n FROM parcel WHERE kilos > 199;
         CREATE TABLE label (parcel bigint REFERENCES parcel ON DELETE CASCADE);
         INSERT INTO label SELECT xml_id FROM parcel;
         CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'fired'; END $$;
         CREATE TRIGGER watch AFTER INSERT OR TRUNCATE ON parcel EXECUTE FUNCTION refuse();
         GRANT SELECT ON ALL TABLES IN SCHEMA public TO PUBLIC; GRANT UPDATE (n) ON parcel TO PUBLIC",
    );
    project.run(MIGRATE, &[]);
    let kept = "SELECT indexdef LIKE '%packet%(mass)' FROM pg_indexes WHERE indexname = 'by_kilos';
        SELECT n FROM heavy; SELECT count(*) FROM label;
        SELECT confrelid::regclass FROM pg_constraint WHERE conrelid = 'label'::regclass;
        SELECT tgenabled FROM pg_trigger WHERE tgname = 'watch';
        SELECT has_table_privilege('public', 'code', 'SELECT') AND has_column_privilege('public', 'packet', 'n', 'UPDATE')";
    assert_eq!(project.sql(kept), "t\n199\n200\npacket\nO\nt");
    assert_eq!(project.json(&["//parcel[code = 'P7']/kilos/text()"]), json!(["7.5"]));
}

#[test]
fn what_cannot_be_kept_is_named_in_a_refusal() {
    let Some(project) = project(&format!("{OUTLINED}, {{path: //stop, store: edge}}")) else { return };
    let cases = [
        ("CREATE INDEX mine ON parcel (code)", "mine", "DROP INDEX mine"),
        ("CREATE INDEX mine ON stop (value)", "mine", "DROP INDEX mine"),
        ("CREATE VIEW mine AS SELECT code FROM parcel", "mine", "DROP VIEW mine"),
        ("CREATE VIEW mine AS SELECT 1 FROM stop", "mine", "DROP VIEW mine"),
        ("CREATE TABLE mine (stop bigint REFERENCES stop)", "mine", "DROP TABLE mine"),
        ("ALTER TABLE parcel ADD mine text", "mine", "ALTER TABLE parcel DROP mine"),
        ("GRANT SELECT ON stop TO PUBLIC", "SELECT on stop to PUBLIC", "REVOKE SELECT ON stop FROM PUBLIC"),
    ];
    let before = project.state();
    for (add, name, drop) in cases {
        project.sql(add);
        assert_has(&ended(project.command(MIGRATE, &[]).output().unwrap(), 2), &[name]);
        project.sql(drop);
    }
    assert_eq!(project.state(), before);
    project.run(MIGRATE, &[]);
}

#[test]
fn a_plain_script_runs_in_a_stock_client_and_only_on_its_own_design() {
    let Some(project) = project(RENAMED) else { return };
    project.write("odd.xml", &parcels(7..8).replace("7.5", "07.50"));
    project.run(LOAD, &["odd.xml"]);
    project.sql(&project.script());
    assert_eq!(project.json(&["//parcel[code = 'P7']/kilos/text()"]), json!(["7.5", "07.50"]));
    assert_has(&format!("{:?}", project.client().batch_execute(&project.script())), &["another design"]);
}

/// Kills `change` at many points, and fails it as a full disk would: when it records the design, and once all its rows are written.
fn survives(change: &[&str], undo: &[&str]) {
    let Some(project) = project(OUTLINED) else { return };
    project.write("1.xml", &parcels(200..900));
    let (old, start) = (project.state(), Instant::now());
    project.run(change, &[]);
    let (time, new) = (start.elapsed(), project.state());
    assert!(old != new);
    project.run(undo, &[]);
    for point in 0..8 {
        let mut child = project.command(change, &[]).spawn().unwrap();
        std::thread::sleep(time * point / 7);
        child.kill().and_then(|()| child.wait()).unwrap();
        eventually(|| project.sessions("true") == 0);
        let found = project.state();
        assert!(found == old || found == new, "killed at {point}");
        if found == new {
            project.run(undo, &[]);
        }
    }
    project
        .sql("CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$");
    for table in ["xml_design", "xml_design DEFERRABLE INITIALLY DEFERRED"] {
        project.sql(&format!(
            "CREATE CONSTRAINT TRIGGER full_ AFTER INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION fail()"
        ));
        assert_has(&ended(project.command(change, &[]).output().unwrap(), 1), &["disk_full"]);
        assert!(project.state() == old);
        project.sql("DROP TRIGGER full_ ON xml_design");
    }
}

#[test]
fn a_migration_that_is_killed_or_finds_a_disk_full_is_whole_or_undone() {
    survives(MIGRATE, &["migrate", "--design", "out"]);
}

#[test]
fn a_load_that_is_killed_or_finds_a_disk_full_is_whole_or_undone() {
    survives(&["load", "--design", "out", "1.xml"], &["remove", "1.xml"]);
}

#[test]
fn a_query_that_waits_for_a_migration_answers_by_the_new_design() {
    let Some(project) = project(OUTLINED) else { return };
    let mut blocker = project.client();
    // This holds the migration at its last step, when it has all its locks.
    let pause = "CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql
          AS $$ BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END $$;
        CREATE TRIGGER pause AFTER INSERT ON xml_design EXECUTE FUNCTION pause()";
    blocker.batch_execute(pause).unwrap();
    blocker.batch_execute("BEGIN; SELECT pg_advisory_xact_lock(1)").unwrap();
    let waiting = |count| eventually(|| project.sessions("wait_event_type = 'Lock'") == count);
    let migration = project.command(MIGRATE, &[]).spawn().unwrap();
    waiting(1);
    let query = project.command(&["query", "--format", "json", "count(//code)"], &[]).spawn().unwrap();
    waiting(2);
    blocker.batch_execute("COMMIT").unwrap();
    ended(migration.wait_with_output().unwrap(), 0);
    assert_eq!(ended(query.wait_with_output().unwrap(), 0).trim(), "200");
}
