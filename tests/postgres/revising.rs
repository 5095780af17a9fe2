//! `--baseline` with a server's costs, and the migration there and back.

use crate::support::{ADVISE, LOAD, Project, assert_has, ended, parcels};

const AGAIN: &[&str] = &["--workload", "w.yaml", "--baseline", "out", "--out", "next", "--check"];
const BY_NUMBER: &str = "documents: [0.xml]\nscale: 1000\nqueries:
  - {name: by_number, xpath: '//parcel[@n = $n]/code/text()', params: {n: [7]}}\n";
const STOPS: &str = "  - {name: stops, xpath: '//parcel[kilos > $kilos]', params: {kilos: [2]}, columns: {stops: count(stop)}}\n";

#[test]
fn a_new_query_leads_to_a_migration_that_can_be_undone() {
    let Some(project) = Project::new() else { return };
    project.write("0.xml", &parcels(0..300));
    project.write("w.yaml", BY_NUMBER);
    project.run(ADVISE, &[]);
    project.run(LOAD, &[]);
    assert_has(&project.run(AGAIN, &[]), &["Keep the deployed design"]);
    // The engine is the baseline's, though no server is named.
    assert_has(&ended(project.bare_command(AGAIN).output().unwrap(), 0), &["on PostgreSQL"]);

    let columns =
        || project.sql("SELECT count(*) FROM information_schema.columns WHERE table_schema = current_schema");
    let (answer, before) = (project.json(&["//parcel[stop = 'S5']"]), columns());
    project.write("w.yaml", &format!("{BY_NUMBER}{STOPS}"));
    assert_has(&ended(project.command(AGAIN, &[]).output().unwrap(), 3), &["Migrate: ", "stops is new"]);
    project.run(&["migrate", "--design", "next"], &[]);
    assert_ne!(columns(), before);
    assert_eq!(project.json(&["//parcel[stop = 'S5']"]), answer);
    assert_eq!(project.json(&["--name", "stops", "--param", "kilos=299"]), serde_json::json!([{"stops": 2}]));
    project.run(&["--workload", "w.yaml", "--baseline", "next", "--check"], &[]);

    project.run(&["migrate", "--design", "next/previous"], &[]);
    assert_eq!((project.json(&["//parcel[stop = 'S5']"]), columns()), (answer, before));
}

#[test]
fn a_load_that_fails_in_a_view_names_it() {
    let Some(project) = Project::new() else { return };
    project.write("0.xml", &parcels(0..300));
    project.write("w.yaml", "documents: [0.xml]\nscale: 1000\nqueries: [{name: all, xpath: sum(//kilos)}]");
    project.run(ADVISE, &[]);
    let huge = format!("<kilos>1{}", "0".repeat(306));
    project.write("0.xml", &parcels(10..99).replace("<kilos>", &huge));
    assert_has(&ended(project.command(LOAD, &[]).output().unwrap(), 1), &["view_all", "overflow"]);
}

#[test]
fn the_script_drops_no_view_that_has_an_addition() {
    let Some(project) = Project::new() else { return };
    project.write("0.xml", &parcels(0..300));
    project.write("w.yaml", &format!("{BY_NUMBER}  - {{name: all, xpath: sum(//kilos)}}"));
    project.run(ADVISE, &[]);
    project.run(LOAD, &[]);
    project.write("w.yaml", BY_NUMBER);
    project.run(&["--workload", "w.yaml", "--baseline", "out", "--out", "next", "--horizon", "1"], &[]);
    let run = || project.client().batch_execute(&project.read("next/migration.sql"));
    project.sql("CREATE INDEX mine ON view_all (sum)");
    assert_has(&format!("{:?}", run().unwrap_err()), &["additions of yours"]);
    project.sql("DROP INDEX mine");
    run().unwrap();
    assert_eq!(project.sql("SELECT count(*) FROM pg_class WHERE oid = to_regclass('view_all')"), "0");
}
