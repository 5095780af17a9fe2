//! The classic mappings have the tables of their papers, and mix in one design.

use serde_json::json;

use crate::support::{ADVISE, BIRDS, LOAD, Project, QUERY, assert_has};

fn birds_by(strategy: &str) -> Project {
    let project = Project::birds();
    project.run(ADVISE, &["--strategy", strategy]);
    project.run(LOAD, &[]);
    project
}

fn annotated(annotations: &str) -> Project {
    let project = Project::birds();
    project.append("w.yaml", &format!("annotations: {annotations}"));
    project
}

fn column(project: &Project, sql: &str) -> Vec<String> {
    let database = project.database();
    let mut statement = database.prepare(sql).unwrap();
    statement.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

fn tables(project: &Project) -> String {
    let sql = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*'
        AND name NOT IN ('xml_columns', 'xml_design', 'xml_document', 'xml_node') ORDER BY name";
    column(project, sql).join(" ")
}

#[test]
fn each_strategy_has_its_own_tables_and_the_same_answers() {
    let expected = [
        ("basic", "bird birds call"),
        ("xregion", "bird birds call meta_table"),
        ("edge", ""),
        ("attribute", "bird birds call grams id_attribute name"),
        ("monet", "bird bird_id birds call grams name"),
        ("universal", "universal"),
        ("xparent", "attribute data data_path element label_path"),
        ("xrel", "attribute element path text"),
        ("clob", "birds"),
    ];
    for (strategy, names) in expected {
        let project = birds_by(strategy);
        assert_eq!(tables(&project), names, "{strategy}");
        let row = json!([{"name": "Wren", "call": "trill", "calls": 2, "heavy": false}]);
        assert_eq!(project.json(&["--name", "by_id", "--param", "id=1"]), row, "{strategy}");
        project.exports("doc.xml", BIRDS);
    }
}

#[test]
fn shared_gives_a_table_to_an_element_of_two_parents_and_basic_one_to_each_path() {
    let schema = "<!ELEMENT r (a, b)> <!ELEMENT a (t, n*)> <!ELEMENT b (t, n*)> <!ELEMENT t (#PCDATA)> <!ELEMENT n (#PCDATA)>";
    let document = "<r><a><t>1</t><n>2</n></a><b><t>3</t><n>4</n></b></r>";
    for (strategy, names) in [("hybrid", "n r"), ("shared", "n r t"), ("basic", "b_n n r")] {
        let workload = "schema: r.dtd\ndocuments: [doc.xml]\nqueries: [//t]";
        let project = Project::with(&[("r.dtd", schema), ("doc.xml", document), ("w.yaml", workload)]);
        project.run(ADVISE, &["--strategy", strategy]);
        project.run(LOAD, &[]);
        assert_eq!(tables(&project), names, "{strategy}");
    }
}

#[test]
fn the_tables_of_paths_say_where_the_values_are() {
    let place = "SELECT table_name || '.' || column_name || ' in ' || parent_table FROM meta_table WHERE path = '/birds/bird/@id'";
    assert_eq!(column(&birds_by("xregion"), place), ["bird.id in birds"]);
    let calls =
        "SELECT value FROM text JOIN path ON code = xml_path WHERE path LIKE '%/call' ORDER BY xml_id";
    assert_eq!(column(&birds_by("xrel"), calls), ["trill", "tick", "caw"]);
}

#[test]
fn a_query_inside_text_is_no_plain_sql_and_its_file_says_so() {
    let project = annotated("[{path: //bird, store: clob, table: record, column: body}]").loaded();
    assert_eq!(column(&project, "SELECT body FROM record")[2], r#"<bird id="3"><name>Swift</name></bird>"#);
    let file = project.read("out/queries/by_id.sql");
    assert_has(&file, &["Plain SQL cannot", "advise query --db DATABASE --name by_id --param id=VALUE"]);
    assert!(file.lines().all(|line| line.starts_with("--")), "{file}");
    assert_has(&project.run(QUERY, &["--name", "callers", "--sql"]).err, &["xml_unpacked"]);
    assert!(!project.run(QUERY, &["//bird[2]", "--sql"]).out.contains("xml_unpacked"));
    project.answers("//bird[grams > 100]/@id", json!(["2"]));
}

#[test]
fn dewey_labels_count_elements_in_tables_and_in_general_storage() {
    let project = annotated("[{path: //bird, numbering: dewey}]").loaded_as_hybrid();
    assert_eq!(column(&project, "SELECT xml_dewey FROM call"), ["1.1.3", "1.1.4", "1.2.3"]);
    let project = annotated("[{path: //bird, store: edge, numbering: dewey}]").loaded();
    let labels = column(&project, "SELECT xml_dewey FROM xml_node WHERE name = 'name' ORDER BY xml_id");
    assert_eq!(labels, ["1.1.1", "1.2.1", "1.3.1"]);
}

#[test]
fn a_query_reads_the_cheaper_of_two_storages() {
    let project = annotated(
        "[{path: //bird, store: edge}, {path: //bird, store: hybrid, redundant: true}]\nscale: 1000",
    );
    let project = project.loaded();
    assert_eq!(tables(&project), "bird birds call xml_node_2");
    assert_has(&project.read("out/queries/by_id.sql"), &["FROM bird"]);
    assert_eq!(column(&project, "SELECT value FROM xml_node WHERE name = 'grams'"), ["9.5", "310"]);
    assert_eq!(project.json(&["--name", "callers"]).as_array().unwrap().len(), 1);
}

#[test]
fn annotations_that_cannot_meet_are_refused_with_both_places() {
    let refused = [
        ("{path: //bird, store: clob}", "{path: //name, store: hybrid}", "would be lost"),
        ("{path: //bird, store: clob}", "{path: //name, store: outline}", "would be lost"),
        ("{path: //bird, store: clob}", "{path: //call, numbering: interval}", "would be lost"),
        ("{path: //bird, store: clob}", "{path: //bird, store: outline}", "disagree"),
        ("{path: //bird, store: edge}", "{path: //bird, store: shared}", "disagree"),
        ("{path: //name, store: inline}", "{path: //name, store: outline}", "disagree"),
    ];
    for (first, second, words) in refused {
        let project = annotated(&format!("\n- {first}\n- {second}"));
        assert_has(&project.exits(2, ADVISE, &[]).err, &[words, "w.yaml:10", "w.yaml:11"]);
    }
}

#[test]
fn a_universal_table_that_cannot_fit_names_the_limit() {
    let fields: String = (0..300).map(|number| format!("<f{number}>1</f{number}>")).collect();
    let project = Project::asking(&format!("<r>{fields}</r>"), &["/r/f1"]);
    project.run(ADVISE, &["--strategy", "universal"]);
    project.write("w.yaml", "engine: postgres\ndocuments: [doc.xml]\nqueries: [/r/f1]");
    assert_has(&project.exits(2, ADVISE, &["--strategy", "universal"]).err, &["250 columns", "8,160"]);
}
