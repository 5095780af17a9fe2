//! What an earlier release stored still opens. The files in `tests/fixtures` are never written anew.

use std::path::Path;

use serde_json::json;

use crate::structures::{self, Client};
use crate::support::{ADVISE, LOAD, Project, assert_has};

fn format_1(files: &[(&str, &str)]) -> Project {
    let (project, folder) =
        (Project::with(&[]), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1"));
    files.iter().for_each(|(from, to)| project.write(to, std::fs::read(folder.join(from)).unwrap()));
    project
}

fn assert_whole(project: &Project, original: &str) {
    let metals =
        json!([{"code": "007", "metal": "brass", "tags": 2}, {"code": "8", "metal": "steel", "tags": 1}]);
    assert_eq!(project.json(&["--name", "metals"]), metals);
    let tool = json!([r#"<tool xmlns="urn:example:stock" code="9"><price>30</price></tool>"#]);
    assert_eq!(project.json(&["--name", "by_code", "--param", "code=9"]), tool);
    project.answers("//s:note/text()", json!(["Do ", " oil"]));
    project.exports("stock.xml", &project.read(original));
}

/// In the column, and in the design beside it.
fn stored_formats(project: &Project) -> (u32, u32) {
    let sql = "SELECT format_version, design ->> 'format_version' FROM xml_design";
    project.database().query_row(sql, [], |row| row.try_into()).unwrap()
}

impl Client for Project {
    fn advise(&self, words: &[&str]) -> String {
        self.run(words, &["--db", "data.db"]).out
    }

    fn plain(&self, sql: &str, parameter: Option<&str>) -> Vec<String> {
        use rusqlite::types::Value;
        let database = self.database();
        let mut statement = database.prepare(sql).unwrap();
        let value = parameter.map(|text| text.parse().map_or(Value::Text(text.into()), Value::Integer));
        let cell =
            |row: &rusqlite::Row| row.get(0).or_else(|_| row.get(0).map(|count: i64| count.to_string()));
        statement.query_map(rusqlite::params_from_iter(value), cell).unwrap().map(Result::unwrap).collect()
    }
}

#[test]
fn a_database_of_format_1_answers_and_exports() {
    assert_whole(&format_1(&[("stock.db", "data.db"), ("stock.xml", "stock.xml")]), "stock.xml");
}

#[test]
fn a_design_of_format_1_loads() {
    let project = format_1(&[("design.json", "out/design.json"), ("stock.xml", "out/stock.xml")]);
    project.run(LOAD, &[]);
    assert_whole(&project, "out/stock.xml");
}

#[test]
fn a_workload_of_format_1_is_advised_on() {
    assert_whole(&format_1(&[("workload.yaml", "w.yaml"), ("stock.xml", "stock.xml")]).loaded(), "stock.xml");
}

#[test]
fn a_database_of_format_1_is_loaded_into_and_removed_from_and_keeps_its_format() {
    let files = [("stock.db", "data.db"), ("design.json", "out/design.json"), ("stock.xml", "more.xml")];
    let project = format_1(&files);
    project.run(LOAD, &["more.xml"]);
    project.answers("count(//s:part)", json!(4));
    project.run(&["remove", "--db", "data.db"], &["stock.xml"]);
    project.answers("count(//s:part)", json!(2));
    project.exports("more.xml", &project.read("more.xml"));
    assert_eq!(stored_formats(&project), (1, 1));
}

#[test]
fn a_database_of_format_2_keeps_every_structure_right() {
    let project = Project::with(&[]);
    project.write("data.db", std::fs::read(structures::fixture("shelf.db")).unwrap());
    structures::live(&project, &structures::fixture("sqlite"));
}

#[test]
fn a_design_of_format_2_loads_and_a_migration_records_the_format_of_its_design() {
    let [design, workload] =
        ["sqlite", "workload.yaml"].map(|name| structures::fixture(name).display().to_string());
    let shelf = std::fs::read_to_string(structures::fixture("shelf.xml")).unwrap();
    let project = Project::asking(&shelf, &["//book"]);
    project.run(ADVISE, &["--strategy", "hybrid"]);
    // The fixture's space limit is there to force compression, which a fixed strategy does not have.
    project.write("roomy.yaml", std::fs::read_to_string(workload).unwrap().replace("600 MB", "6 GB"));
    project.write("shelf.xml", &shelf);
    project.run(&["--workload", "roomy.yaml", "--strategy", "hybrid"], &["--out", "copied"]);
    project.advise(&["load", "--design", &design]);
    for (folder, format) in [(&*design, 2), ("out", 3), ("copied", 3), ("out", 3), (&design, 2)] {
        project.migrate(0, folder, &[]);
        assert_eq!(stored_formats(&project), (format, format), "{folder}");
        project.exports("shelf.xml", &shelf);
    }
}

#[test]
fn a_database_of_format_1_gains_the_element_views_by_its_own_design_or_a_new_one() {
    let files = [("stock.db", "data.db"), ("design.json", "old/design.json"), ("stock.xml", "stock.xml")];
    for folder in ["old", "out"] {
        let project = format_1(&[&files[..], &[("workload.yaml", "w.yaml")]].concat());
        project.run(ADVISE, &["--baseline", "old"]);
        project.database().execute_batch("CREATE TABLE v_part (mine)").unwrap();
        assert_has(&project.migrate(2, folder, &[]), &["v_part", "rename or drop"]);
        project.database().execute_batch("DROP TABLE v_part").unwrap();
        assert_has(&project.migrate(0, folder, &[]), &["Define the element views"]);
        let sql = "SELECT p.code, count(*) FROM v_part p JOIN v_tag t ON t.xml_parent = p.xml_id GROUP BY 1 ORDER BY 1";
        assert_eq!(project.rows(sql), ["7|2", "8|1"], "{folder}");
        assert!(!project.migrate(0, folder, &[]).contains("element views"));
        assert_whole(&project, "stock.xml");
    }
}

#[test]
fn a_database_of_format_2_gains_the_element_views_and_keeps_its_format() {
    let project = Project::with(&[]);
    project.write("data.db", std::fs::read(structures::fixture("shelf.db")).unwrap());
    project.migrate(0, &structures::fixture("sqlite").display().to_string(), &[]);
    assert_eq!(stored_formats(&project), (2, 2));
    let views = project.rows("SELECT DISTINCT view_name, element FROM xml_columns");
    assert!(views.contains(&"v_book|book".to_owned()), "{views:?}");
    for (view, element) in views.iter().filter_map(|row| row.split_once('|')) {
        let count = project.json(&[&format!("count(//{element})")]).to_string();
        assert_eq!(project.rows(&format!("SELECT count(xml_path) FROM {view}")), [count], "{view}");
    }
}

#[test]
fn a_database_of_a_newer_format_is_refused_and_left_alone() {
    let project =
        format_1(&[("stock.db", "data.db"), ("design.json", "out/design.json"), ("stock.xml", "a.xml")]);
    let later = "UPDATE xml_design SET format_version = 4; ALTER TABLE xml_design RENAME design TO other";
    project.database().execute_batch(later).unwrap();
    let before = project.bytes();
    for words in
        ["query /", "export --out e", "remove stock.xml", "load --design out a.xml", "migrate --design out"]
    {
        let words: Vec<&str> = words.split(' ').collect();
        assert_has(&project.exits(2, &words, &["--db", "data.db"]).err, &["format 4", "newer"]);
    }
    assert!(project.bytes() == before);
}

#[test]
fn a_newer_format_is_refused() {
    let project = Project::with(&[("out/design.json", r#"{"format_version": 4}"#)]);
    assert_has(&project.exits(2, LOAD, &[]).err, &["format 4", "newer"]);
}

#[test]
fn the_indexes_views_and_path_tables_of_format_2_are_written_as_they_were_read() {
    for engine in ["sqlite", "postgres"] {
        let text = std::fs::read_to_string(structures::fixture(engine).join("design.json")).unwrap();
        let design = shredwise::store::Design::from_json(&text).unwrap();
        assert_eq!((design.physical.views.len(), design.physical.path_tables.len()), (2, 1));
        let [read, written] = [text, design.to_json().unwrap()]
            .map(|text| serde_json::from_str::<serde_json::Value>(&text).unwrap()["indexes"].to_string());
        assert_eq!(written, read);
    }
    // The database has the fingerprint that the first release computed.
    let project = Project::with(&[]);
    project.write("data.db", std::fs::read(structures::fixture("shelf.db")).unwrap());
    let connection = rusqlite::Connection::open(project.path("data.db")).unwrap();
    let stored: String = connection
        .query_row("SELECT design ->> 'fingerprint' FROM xml_design", [], |row| row.get(0))
        .unwrap();
    assert_eq!(shredwise::store::Design::read(&structures::fixture("sqlite")).unwrap().fingerprint(), stored);
}
