//! Files of one name in several folders: `remove` and `load --replace` delete only the document that is meant.

use serde_json::json;

use crate::support::{ADVISE, LOAD, Project, assert_has};

const REMOVE: &[&str] = &["remove", "--db", "data.db"];
const NORTH: &str = "<stops><stop>Thurso</stop></stops>";
const SOUTH: &str =
    "<stops>\n <stop id=\"1\" zone=\"a\">Dover &amp; Deal</stop>\n <stop>Rye</stop>\n</stops>";

/// Only the southern file is loaded.
fn stops(documents: &str) -> Project {
    let workload = format!("documents: {documents}\nqueries: [//stop]\n");
    let project =
        Project::with(&[("north/stops.xml", NORTH), ("south/stops.xml", SOUTH), ("w.yaml", &workload)]);
    project.run(ADVISE, &["--strategy", "hybrid"]);
    project.run(LOAD, &["south"]);
    project
}

#[test]
fn a_path_removes_only_the_document_that_was_loaded_from_it() {
    let project = stops("south");
    project.write("copy/stops.xml", SOUTH);
    for other in ["north/stops.xml", "copy/stops.xml", "nowhere/stops.xml", "./stops.xml"] {
        assert_has(&project.exits(2, REMOVE, &[other]).err, &["nothing was removed", "south"]);
    }
    project.design("new", "{path: //stop, store: edge}");
    project.migrate(0, "new", &[]);
    project.exits(2, REMOVE, &["copy/stops.xml"]);
    project.answers("count(//stop)", json!(2));

    std::fs::remove_dir_all(project.path("south")).unwrap();
    project.run(REMOVE, &["north/../south/stops.xml"]);
    project.answers("count(//stop)", json!(0));
}

#[test]
fn a_file_that_has_moved_is_known_by_its_content() {
    let project = stops("south");
    std::fs::rename(project.path("south"), project.path("archive")).unwrap();
    project.exits(2, REMOVE, &["north/stops.xml"]);
    project.run(REMOVE, &["archive/stops.xml"]);
    project.answers("count(//stop)", json!(0));
}

#[test]
fn a_document_of_an_earlier_release_is_known_by_its_content() {
    let fixture = |name: &str| format!("{}/tests/fixtures/format-1/{name}", env!("CARGO_MANIFEST_DIR"));
    let project = Project::with(&[("other/stock.xml", NORTH)]);
    project.write("data.db", std::fs::read(fixture("stock.db")).unwrap());
    project.exits(2, REMOVE, &["other/stock.xml"]);
    project.answers("count(/*)", json!(1));
    project.run(REMOVE, &[&fixture("stock.xml")]);
    project.answers("count(/*)", json!(0));
}

#[test]
fn a_folder_is_not_remembered_past_its_document() {
    let project = stops("south");
    project.run(REMOVE, &["stops.xml"]);
    project.run(LOAD, &["north"]);
    project.exits(2, REMOVE, &["south/stops.xml"]);
    project.run(REMOVE, &["north/stops.xml"]);
}

#[test]
fn no_remedy_suggests_deleting_another_document() {
    let project = stops("south");
    let said = project.exits(2, LOAD, &["north"]).err;
    assert!(said.contains("rename this file") && !said.contains("--replace"), "{said}");
    assert_has(&project.exits(2, LOAD, &["south"]).err, &["--replace"]);
    let said = project.exits(2, REMOVE, &["stop.xml"]).err;
    assert!(said.contains("no document named stop.xml") && !said.contains("stops.xml"), "{said}");
}

#[test]
fn documents_that_the_workload_tells_apart_do_not_replace_each_other() {
    let project = stops("[north, south]");
    assert_has(&project.exits(2, LOAD, &["--replace", "north"]).err, &["loaded already", "south"]);
    project.write("south/stops.xml", SOUTH.replace("Rye", "Hythe"));
    project.run(LOAD, &["--replace", "south"]);
    project.answers("//stop/text()", json!(["Dover & Deal", "Hythe"]));
}

#[test]
fn a_new_version_from_another_folder_says_what_it_replaces() {
    let project = stops("south");
    assert_has(&project.run(LOAD, &["--replace", "north"]).err, &["warning", "takes the place of", "south"]);
    project.answers("//stop/text()", json!(["Thurso"]));
}

#[test]
fn a_file_is_told_from_a_compressed_namesake_in_its_folder() {
    let project = stops("south");
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packed, NORTH.as_bytes()).unwrap();
    project.write("south/stops.xml.gz", packed.finish().unwrap());
    project.exits(2, REMOVE, &["south/stops.xml.gz"]);
    assert!(!project.exits(2, LOAD, &["south/stops.xml.gz"]).err.contains("--replace"));
    project.run(REMOVE, &["south/stops.xml"]);
    project.answers("count(//stop)", json!(0));
}
