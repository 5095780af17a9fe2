//! `advise directory`, and its file.

use std::fs;
use std::path::Path;

use crate::support::{Project, assert_has};

const DIRECTORY: &[&str] = &["directory", "--index", "all.index"];

fn collection() -> Project {
    Project::with(&[
        ("in/a.xml", "<order id='1'><line><sku/></line></order>"),
        ("in/b.xml", "<order id='2'><line><sku/></line><gift/></order>"),
        ("in/old/c.xml", "<t:tide xmlns:t='urn:tides'><t:height/></t:tide>"),
    ])
}

fn indexed() -> Project {
    let project = collection();
    project.run(&["directory", "add", "in", "--index", "all.index"], &[]);
    project
}

#[track_caller]
fn matches(project: &Project, query: &str) -> Vec<String> {
    project.run(DIRECTORY, &["match", query]).out.lines().map(String::from).collect()
}

#[test]
fn match_prints_the_documents_as_they_were_named() {
    let project = indexed();
    assert_eq!(matches(&project, "/order/line/sku"), ["in/a.xml", "in/b.xml"]);
    assert_eq!(matches(&project, "//order[gift]/@id"), ["in/b.xml"]);
    assert_eq!(matches(&project, "//height"), [""; 0]);
}

#[test]
fn from_another_folder_it_prints_whole_paths() {
    let project = indexed();
    let mut command = project.command(&["directory", "match", "//gift", "--index", "../all.index"], &[]);
    let printed =
        String::from_utf8(command.current_dir(project.path("in")).output().unwrap().stdout).unwrap();
    assert_eq!(Path::new(printed.trim_end()), project.path("in/b.xml").canonicalize().unwrap());
}

#[test]
fn a_dtd_outside_the_folder_is_read_once_it_is_named() {
    let project = Project::with(&[
        ("in/a.xml", "<!DOCTYPE order SYSTEM '../dtd/order.dtd'><order/>"),
        ("dtd/order.dtd", "<!ELEMENT order EMPTY><!ATTLIST order state CDATA 'open'>"),
    ]);
    assert_has(&project.exits(2, DIRECTORY, &["add", "in"]).err, &["--schema"]);
    assert_has(&project.exits(2, DIRECTORY, &["add", "in", "--schema", "dtd/odrer.dtd"]).err, &["odrer.dtd"]);
    project.run(DIRECTORY, &["add", "in", "--schema", "dtd/order.dtd"]);
    assert_eq!(matches(&project, "/order/@state"), ["in/a.xml"]);
}

#[test]
fn a_prefix_is_the_documents_own_if_they_agree() {
    let project = indexed();
    assert_eq!(matches(&project, "//t:height"), ["in/old/c.xml"]);
    project.write("d.xml", "<t:tide xmlns:t='urn:tides:2'><t:height/></t:tide>");
    project.run(DIRECTORY, &["add", "d.xml"]);
    assert_has(&project.exits(2, DIRECTORY, &["match", "//t:height"]).err, &["urn:tides:2", "--ns"]);
    assert_eq!(project.run(DIRECTORY, &["match", "//t:height", "--ns", "t=urn:tides:2"]).out, "d.xml\n");
}

#[test]
fn adding_again_reads_the_document_again() {
    let project = indexed();
    project.write("in/b.xml", "<order><refund/></order>");
    project.run(DIRECTORY, &["add", "./in/old/../b.xml"]);
    assert_eq!([matches(&project, "//gift").len(), matches(&project, "//refund").len()], [0, 1]);
    assert_eq!(matches(&project, "/").len(), 3);
}

#[test]
fn files_folders_and_globs_are_removed_after_they_are_gone() {
    let project = indexed();
    fs::remove_dir_all(project.path("in")).unwrap();
    assert_has(&project.exits(2, DIRECTORY, &["remove", "in/a.xml", "in/z.xml"]).err, &["in/z.xml"]);
    for (name, left) in [("in/a.xml", 2), ("in/*.xml", 1), ("in", 0)] {
        project.run(DIRECTORY, &["remove", name]);
        assert_eq!(matches(&project, "/").len(), left, "{name}");
    }
    assert_has(&project.run(DIRECTORY, &["show"]).out, &["0 documents"]);
}

#[test]
fn a_malformed_document_stops_the_whole_addition_unless_it_is_skipped() {
    let project = collection();
    project.write("in/z.xml", "<order>");
    project.exits(2, DIRECTORY, &["add", "in"]);
    assert_has(&project.exits(2, DIRECTORY, &["match", "/"]).err, &["no schema directory"]);
    assert_has(&project.run(DIRECTORY, &["add", "in", "--skip-invalid"]).err, &["skipped in/z.xml"]);
    assert_eq!(matches(&project, "/").len(), 3);
}

#[test]
fn show_parts_one_root_into_families_by_their_names() {
    let project = indexed();
    project.write("e.xml", "<order><genus/><species/><habitat/><range/></order>");
    project.run(DIRECTORY, &["add", "e.xml"]);
    assert_has(
        &project.run(DIRECTORY, &["show"]).out,
        &["4 documents of 4 structures in 3 families", "urn:tides"],
    );
    let json: serde_json::Value =
        serde_json::from_str(&project.run(DIRECTORY, &["show", "--format", "json"]).out).unwrap();
    let first = &json["families"][0];
    assert_eq!(first["documents"], serde_json::json!(["in/a.xml", "in/b.xml"]));
    assert_eq!([&first["paths"], &first["common_paths"]], [5, 4]);
}

#[test]
fn a_file_that_is_newer_foreign_or_damaged_is_refused_and_left_as_it_is() {
    for (change, complaint) in [
        ("PRAGMA user_version = 2", "has format 2"),
        ("PRAGMA application_id = 0", "not a schema directory"),
        ("UPDATE entry SET parent = id", "damaged"),
        ("UPDATE structure SET structure = replace(structure, '[1,', '[7,')", "damaged"),
    ] {
        let project = indexed();
        rusqlite::Connection::open(project.path("all.index")).unwrap().execute_batch(change).unwrap();
        let before = fs::read(project.path("all.index")).unwrap();
        for command in [&["match", "/"][..], &["show"], &["add", "in"], &["remove", "in"]] {
            assert_has(&project.exits(2, DIRECTORY, command).err, &[complaint]);
        }
        assert_eq!(fs::read(project.path("all.index")).unwrap(), before);
    }
}

/// The fixture has `collection()`, and `more/1.xml` to `more/9.xml`, each `<log><eN/></log>`.
#[test]
fn a_file_of_format_1_is_read_and_changed() {
    let project = collection();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/directory-1/all.index");
    project.write("all.index", fs::read(fixture).unwrap());
    assert_eq!(
        matches(&project, "//gift | //t:height | /log/e7"),
        ["in/b.xml", "in/old/c.xml", "more/7.xml"]
    );
    project.run(DIRECTORY, &["remove", "more"]);
    project.run(DIRECTORY, &["add", "in"]);
    assert_has(&project.run(DIRECTORY, &["show"]).out, &["3 documents of 3 structures in 2 families"]);
}
