//! What an earlier release stored still opens. The files in `tests/fixtures` are never written anew.

use std::path::Path;

use serde_json::json;

use crate::support::{LOAD, Project, assert_has};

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
fn a_newer_format_is_refused() {
    let project = Project::with(&[("out/design.json", r#"{"format_version": 3}"#)]);
    assert_has(&project.exits(2, LOAD, &[]).err, &["format 3", "newer"]);
}
