//! `advise load` and `advise export`.

use std::io::Write;

use serde_json::json;

use crate::support::{ADVISE, BIRDS, LOAD, Project, QUERY, assert_has};

const OWL: &str = r#"<birds><bird id="4"><name>Owl</name><call>hoot</call></bird></birds>"#;
const BROKEN: &str =
    "<birds>\n<bird id=\"5\"><name>Jay</name></bird>\n<bird id=\"6\"><name>Tit</nome></bird></birds>";
const NAMES: &str = "//name/text()";

#[test]
fn a_malformed_document_is_shown_and_nothing_of_that_load_is_stored() {
    let project = Project::birds();
    project.write("owl.xml", OWL);
    project.write("broken.xml", BROKEN);
    project.run(ADVISE, &[]);
    assert_has(
        &project.exits(2, LOAD, &["owl.xml", "broken.xml"]).err,
        &["broken.xml:3:", "<name>Tit</nome>"],
    );
    assert!(!project.path("data.db").exists());
    project.run(LOAD, &[]);
    project.exits(2, LOAD, &["owl.xml", "broken.xml"]);
    project.answers(NAMES, json!(["Wren", "Rook", "Swift"]));
}

#[test]
fn skip_invalid_loads_the_rest_and_lists_what_it_skipped_even_when_quiet() {
    let project = Project::birds().loaded();
    project.write("owl.xml", OWL);
    project.write("broken.xml", BROKEN);
    let printed = project.run(LOAD, &["--skip-invalid", "--quiet", "broken.xml", "owl.xml"]);
    assert_has(&printed.err, &["skipped broken.xml", "broken.xml:3:"]);
    project.answers(NAMES, json!(["Wren", "Rook", "Swift", "Owl"]));
}

#[test]
fn a_name_is_loaded_once_unless_it_is_replaced() {
    let project = Project::birds().loaded();
    project.write("new/doc.xml", OWL);
    project.write("bad/doc.xml", BROKEN);
    assert_has(&project.exits(2, LOAD, &["doc.xml"]).err, &["loaded already", "--replace"]);
    assert_has(&project.exits(2, LOAD, &["new/doc.xml"]).err, &["loaded already", "rename this file"]);
    assert_has(
        &project.exits(2, LOAD, &["--replace", "doc.xml", "new/doc.xml"]).err,
        &["same document name"],
    );
    project.run(LOAD, &["--replace", "--skip-invalid", "bad/doc.xml"]);
    project.exports("doc.xml", BIRDS);
    assert_has(&project.run(LOAD, &["--replace", "new/doc.xml"]).err, &["1 replaced"]);
    project.answers("count(//call)", json!(1));
    project.exports("doc.xml", OWL);
}

#[test]
fn folders_globs_and_gzip_load_and_a_name_that_exists_is_no_glob() {
    let project = Project::birds();
    let named = |name: &str| OWL.replace("Owl", name);
    for (file, name) in
        [("in/deep/a.xml", "A"), ("b1.xml", "B1"), ("b2.xml", "B2"), ("c[1].xml", "C"), ("c1.xml", "no")]
    {
        project.write(file, named(name));
    }
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(named("Z").as_bytes()).unwrap();
    project.write("z.xml.gz", packer.finish().unwrap());
    project.run(ADVISE, &[]);
    project.run(LOAD, &["z.xml.gz", "in", "b*.xml", "c[1].xml"]);
    project.answers(NAMES, json!(["Z", "A", "B1", "B2", "C"]));
    project.exports("z.xml", &named("Z"));
    assert_has(&project.exits(2, LOAD, &["q*.xml"]).err, &["no file matches"]);
}

#[test]
fn tables_and_indexes_that_the_user_has_made_from_the_sql_files_take_a_load() {
    let project = Project::birds();
    project.run(ADVISE, &[]);
    project
        .database()
        .execute_batch(&(project.read("out/schema.sql") + &project.read("out/indexes.sql")))
        .unwrap();
    project.run(LOAD, &[]);
    project.exports("doc.xml", BIRDS);
}

#[test]
fn a_loaded_database_needs_no_other_file() {
    let project = Project::birds().loaded();
    std::fs::remove_dir_all(project.path("out")).unwrap();
    ["w.yaml", "doc.xml"].iter().for_each(|name| std::fs::remove_file(project.path(name)).unwrap());
    assert_eq!(project.json(&["--name", "by_id", "--param", "id=2"])[0]["name"], "Rook");
    project.exports("doc.xml", BIRDS);
}

#[test]
fn what_is_missing_exits_with_2_and_a_system_failure_with_1() {
    let project = Project::birds();
    assert_has(&project.exits(2, LOAD, &[]).err, &["design.json", "advise --workload"]);
    assert_has(&project.exits(2, QUERY, &[NAMES]).err, &["no database", "advise load"]);
    let project = project.loaded();
    assert_has(
        &project.exits(1, &["export", "--db", "data.db", "--out", "doc.xml/below"], &[]).err,
        &["cannot write", "a folder that you may write to"],
    );
    assert_has(
        &project.exits(1, &["load", "--design", "out", "--db", "nowhere/data.db"], &[]).err,
        &["nowhere/data.db", "check that the file's folder exists"],
    );
}

/// The document comes through a pipe that is never closed, so the load is sure to be under way.
#[cfg(unix)]
#[test]
fn a_load_that_is_killed_leaves_the_database_as_it_was() {
    let project = Project::birds().loaded();
    let before = project.bytes();
    let mut load =
        project.command(LOAD, &["/dev/stdin"]).stdin(std::process::Stdio::piped()).spawn().unwrap();
    let mut pipe = load.stdin.take().unwrap();
    pipe.write_all(b"<birds>").unwrap();
    let birds = format!("<bird id=\"7\"><name>{}</name></bird>", "Tern ".repeat(200)).repeat(1000);
    while !project.path("data.db-wal").metadata().is_ok_and(|log| log.len() > 1 << 20) {
        pipe.write_all(birds.as_bytes()).unwrap();
    }
    load.kill().unwrap();
    load.wait().unwrap();
    project.answers(NAMES, json!(["Wren", "Rook", "Swift"]));
    assert!(project.bytes() == before);
}

const OPEN_SCHEMA: &str =
    r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="page"/></xs:schema>"#;

#[test]
fn an_element_under_a_wildcard_holds_text_that_the_sample_never_showed() {
    let later = "<page><p><b>big</b> <b>cat</b></p><p>see <b>this</b></p></page>";
    let workload = "schema: s.xsd\ndocuments: [doc.xml]\nqueries: [//p]";
    let files = [
        ("s.xsd", OPEN_SCHEMA),
        ("doc.xml", "<page><p><b>x</b></p></page>"),
        ("later.xml", later),
        ("w.yaml", workload),
    ];
    let project = Project::with(&files).loaded();
    project.run(LOAD, &["later.xml"]);
    project.answers("count(//p[. = 'big cat' or . = 'see this'])", serde_json::json!(2));
    project.exports("later.xml", later);
}

#[test]
fn in_an_undeclared_element_indentation_is_no_text_until_there_is_text_and_text_after_it_is_refused() {
    let workload = "schema: s.xsd\ndocuments: [doc.xml]\nqueries: [//p]";
    let any = r#"><xs:complexType><xs:sequence><xs:any processContents="lax"/></xs:sequence></xs:complexType></xs:element>"#;
    let project = Project::with(&[
        ("s.xsd", &OPEN_SCHEMA.replace("/>", any)),
        ("doc.xml", "<page><p>\n <b/>\n</p></page>"),
        ("w.yaml", workload),
    ])
    .loaded();
    project.answers("count(//p/text())", serde_json::json!(0));
    project.write("kept.xml", "<page><p>a<b/>\n<b/></p></page>");
    project.run(LOAD, &["kept.xml"]);
    project.answers("//p/text()", serde_json::json!(["a", "\n"]));
    project.write("late.xml", "<page><p>\n<b/>a</p></page>");
    assert_has(&project.exits(2, LOAD, &["late.xml"]).err, &["late.xml:2", "text in /page/p"]);
}

#[test]
fn with_no_sample_the_root_of_a_dtd_may_contain_itself() {
    let dtd = "<!ELEMENT br EMPTY> <!ELEMENT list (item*)> <!ELEMENT item (#PCDATA|list)*>";
    let document = "<list><item>a<list><item>b</item></list></item></list>";
    let project = Project::with(&[
        ("s.dtd", dtd),
        ("doc.xml", document),
        ("w.yaml", "schema: s.dtd\nqueries: [//item]"),
    ]);
    project.run(ADVISE, &[]);
    assert_has(&project.read("out/schema.sql"), &["CREATE TABLE item"]);
    project.run(LOAD, &["doc.xml"]);
    project.exports("doc.xml", document);
}
