//! Materialised views of queries with parameters: when they are advised, and that their SQL stays right.

use serde_json::{Value, json};

use crate::support::{ADVISE, LOAD, Project, assert_has};

/// A test under a wildcard, one in a nested section, and a patient with two names. The sample has none of these.
const BELL: &str = r#"<chart id="c2"><name>Bell</name><name>Ames</name><section code="labs">
<section code="labs"><test code="deep"><value>1</value><value>40</value></test></section>
<extension><panel><test code="wild"><value>50</value></test></panel></extension>
</section></chart>"#;

fn clinic() -> Project {
    let project = Project::with(&[("bell.xml", BELL)]);
    let fixture = |name: &str| {
        std::fs::read(format!("{}/tests/fixtures/format-3/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    ["clinic.xsd", "ames.xml"].iter().for_each(|name| project.write(name, fixture(name)));
    project.write("w.yaml", fixture("workload.yaml"));
    std::fs::create_dir_all(project.path("stored/queries")).unwrap();
    for name in ["design.json", "queries/labs.sql", "queries/test.sql"] {
        project.write(&format!("stored/{name}"), fixture(&format!("sqlite/{name}")));
    }
    project
}

/// The rows of a query's file in a stock client.
fn rows(project: &Project, file: &str, arguments: &[(&str, &dyn rusqlite::ToSql)]) -> Vec<String> {
    let database = project.database();
    let mut statement = database.prepare(&project.read(file)).unwrap();
    let width = statement.column_count();
    let row =
        |row: &rusqlite::Row<'_>| (0..width).map(|index| row.get(index)).collect::<Result<Vec<String>, _>>();
    statement.query_map(arguments, row).unwrap().map(|cells| cells.unwrap().join(" ")).collect()
}

fn labs(project: &Project, design: &str) -> Vec<String> {
    rows(project, &format!("{design}/queries/labs.sql"), &[(":name", &"Ames"), (":over", &12)])
}

fn views(project: &Project) -> Vec<Value> {
    let indexes = project.report()["indexes"].as_array().unwrap().clone();
    indexes.into_iter().filter(|index| index["kind"] == "view").map(|index| index["name"].clone()).collect()
}

#[test]
fn a_query_with_a_branch_for_every_place_gets_a_view_unless_the_user_refuses() {
    let project = clinic();
    project.run(ADVISE, &[]);
    assert!(views(&project).contains(&json!("view_labs")));
    assert!(project.read("out/queries/labs.sql").len() < 1000);
    assert_has(
        &project.read("out/indexes.sql"),
        &["CREATE TABLE view_labs", "-- /chart/name", "ON view_labs (name"],
    );
    project.run(&["--workload", "w.yaml", "--baseline", "out", "--check"], &[]);

    project.run(ADVISE, &["--no-stored-answers"]);
    assert_eq!(views(&project), Vec::<Value>::new());
    assert!(project.read("out/queries/labs.sql").len() > 3000);
    project.append("w.yaml", "stored_answers: false\n");
    project.run(ADVISE, &[]);
    assert_eq!(views(&project), Vec::<Value>::new());
}

#[test]
fn a_stored_design_answers_by_its_files_through_loads_removals_and_migrations() {
    let project = clinic();
    let load = |more: &[&str]| project.run(&["load", "--design", "stored", "--db", "data.db"], more);
    let element = |code: &str| rows(&project, "stored/queries/test.sql", &[(":code", &code)]);
    let (ames, bell) = (["c1 t13 13", "c1 t14 14"], ["c2 deep 1", "c2 wild 50"]);
    load(&["ames.xml"]);
    assert_eq!(labs(&project, "stored"), ames);
    load(&["bell.xml"]);
    assert_eq!(labs(&project, "stored"), [ames, bell].concat());
    assert_eq!(element("wild"), [r#"<test code="wild"><value>50</value></test>"#]);
    load(&["--replace", "ames.xml"]);
    assert_eq!(labs(&project, "stored"), [bell, ames].concat());

    project.run(ADVISE, &["--strategy", "edge"]);
    project.run(&["migrate", "--design", "out", "--db", "data.db"], &[]);
    assert!(project.database().prepare("SELECT 1 FROM view_test_xml").is_err());
    project.run(&["migrate", "--design", "stored", "--db", "data.db"], &[]);
    assert_eq!(labs(&project, "stored"), [bell, ames].concat());

    project.write(
        "odd.xml",
        BELL.replace("c2", "c3").replace("<section code=\"labs\">\n", "<section code=\"labs\"><odd/>"),
    );
    let widened = load(&["--evolve", "odd.xml"]);
    assert!(!widened.err.contains("queries/"), "{}", widened.err);
    project.run(&["remove", "--db", "data.db", "bell.xml", "ames.xml"], &[]);
    assert_eq!(labs(&project, "stored"), ["c3 deep 1", "c3 wild 50"]);
    assert_eq!((element("t3").len(), element("wild").len()), (0, 1));
}

#[test]
fn the_scripts_make_a_view_that_a_load_fills_and_a_dropped_one_comes_back() {
    let project = clinic();
    project.run(ADVISE, &[]);
    project
        .database()
        .execute_batch(&(project.read("out/schema.sql") + &project.read("out/indexes.sql")))
        .unwrap();
    project.run(LOAD, &[]);
    assert_eq!(labs(&project, "out").len(), 2);
    project.database().execute_batch("DROP TABLE view_labs").unwrap();
    project.run(LOAD, &["bell.xml"]);
    assert_eq!(labs(&project, "out").len(), 4);
}

/// The view has doubles, which cannot tell such a key from its neighbours.
#[test]
fn a_long_argument_reads_the_tables() {
    let project = clinic();
    project.write("long.xml", BELL.replace(">50<", ">9007199254740993<"));
    project.run(&["load", "--design", "stored", "--db", "data.db", "long.xml"], &[]);
    let found = project.json(&["--name", "labs", "--param", "name=Bell", "--param", "over=9007199254740992"]);
    assert_eq!(found, json!([{"chart": "c2", "test": "wild", "first": "9007199254740993"}]));
}

#[test]
fn a_view_made_by_hand_is_filled_by_a_load_and_never_taken_over_by_a_migration() {
    let project = clinic();
    project.run(ADVISE, &["--no-stored-answers"]);
    project.run(LOAD, &[]);
    project
        .database()
        .execute_batch("CREATE TABLE view_labs (note); INSERT INTO view_labs VALUES ('mine')")
        .unwrap();
    let migrate = ["migrate", "--design", "stored", "--db", "data.db"];
    assert_has(&project.exits(2, &migrate, &[]).err, &["has a view_labs already", "rename it"]);
    project.database().execute_batch("ALTER TABLE view_labs RENAME TO notes").unwrap();
    project.run(&migrate, &[]);

    project.database().execute_batch("DELETE FROM view_labs").unwrap();
    project.run(&["load", "--design", "stored", "--db", "data.db", "bell.xml"], &[]);
    assert_eq!(labs(&project, "stored"), ["c1 t13 13", "c1 t14 14", "c2 deep 1", "c2 wild 50"]);
}

#[test]
fn an_annotated_view_gives_way_to_a_refusal_of_stored_answers_and_to_a_fixed_strategy() {
    let project = clinic();
    project.run(ADVISE, &[]);
    project.write("clinic.xsd", project.read("out/schema.annotated.xsd"));
    project.run(ADVISE, &["--strategy", "clob"]);
    project.run(ADVISE, &["--no-stored-answers"]);
    assert_eq!(views(&project), Vec::<Value>::new());
}

#[test]
fn a_view_with_two_repeatable_keys_is_a_risk() {
    let project = clinic();
    let query =
        "{name: both, xpath: '//section[.//value = $v][.//@code = $c]/@code', params: {v: ['3'], c: [t3]}}";
    project.append("w.yaml", &format!("  - {query}\n"));
    project.run(ADVISE, &[]);
    let report = project.read("out/report.md");
    assert_eq!(report.matches("has a row for each combination").count(), 1, "{report}");
}
