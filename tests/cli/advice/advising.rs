//! `advise --workload`.

use serde_json::json;

use crate::support::{ADVISE, BIRDS, LOAD, Project, QUERY, assert_has, snapshot};

const BIRD_DTD: &str =
    "<!ELEMENT birds (bird*)> <!ELEMENT bird (name, grams?, call*)> <!ATTLIST bird id CDATA #REQUIRED>
<!ELEMENT name (#PCDATA)> <!ELEMENT grams (#PCDATA)> <!ELEMENT call (#PCDATA)>";

#[test]
fn every_file_is_written_under_reports_and_a_summary_is_printed() {
    let project = Project::birds();
    let printed = project.run(&["--workload", "w.yaml"], &[]);
    assert_has(&printed.out, &["hybrid+indexes", "estimates", "by_id", "callers", "16 MB allowed"]);
    let names: Vec<String> = snapshot(&project.path("reports/w")).into_keys().collect();
    let expected = ".shredwise-files design.json indexes.sql queries/by_id.sql queries/callers.sql \
        report.html report.json report.md schema.annotated.xsd schema.sql";
    assert_eq!(names.join(" "), expected);
}

#[test]
fn quiet_prints_nothing() {
    let project = Project::asking(BIRDS, &["//brid"]);
    for command in [ADVISE, LOAD] {
        let printed = project.run(command, &["--quiet"]);
        assert_eq!(printed.out + &printed.err, "");
    }
}

#[test]
fn the_same_input_gives_the_same_bytes_wherever_it_lies_and_however_many_threads_run() {
    // A sample that breaks its schema, and a query that matches nothing, put file names into the report.
    let workload = "schema: birds.dtd\ndocuments: [doc.xml]\nscale: 10000\nqueries: ['//bird[call = \"caw\"]/name', //brid]";
    let document = BIRDS.replace("<name>Swift", "<ring/><name>Swift");
    let [near, far] = [(); 2]
        .map(|()| Project::with(&[("birds.dtd", BIRD_DTD), ("doc.xml", &document), ("w.yaml", workload)]));
    near.run(ADVISE, &[]);
    let mut command = near.command(&["--workload"], &[]);
    command.arg(far.path("w.yaml")).arg("--out").arg(far.path("out")).env("RAYON_NUM_THREADS", "1");
    assert!(command.output().unwrap().status.success());
    assert_has(&near.read("out/report.md"), &["doc.xml", "w.yaml:4"]);
    assert_eq!(snapshot(&near.path("out")), snapshot(&far.path("out")));
}

#[test]
fn a_query_file_is_one_statement_that_a_stock_client_runs() {
    let project = Project::birds().loaded_as_hybrid();
    let (by_id, callers) = (project.read("out/queries/by_id.sql"), project.read("out/queries/callers.sql"));
    assert_has(
        &by_id,
        &[
            "-- by_id: /birds/bird[@id = $id]",
            "-- Column calls: count(call)",
            ":id is $id; bind it as a number",
        ],
    );
    assert_has(&callers, &["`shape`", "the result, from bird"]);
    assert!(by_id.ends_with(";\n") && callers.ends_with(";\n"));
    let database = project.database();
    let row = database.query_row(&by_id, &[(":id", &1)], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)));
    assert_eq!(row, Ok(("Wren".to_owned(), "trill".to_owned(), 2.0)));
    assert!(database.prepare(&callers).unwrap().exists([]).unwrap());
}

#[test]
fn the_annotated_schema_given_back_yields_the_same_tables() {
    for schema in ["", "schema: birds.dtd\n"] {
        let project = Project::birds();
        project.write("birds.dtd", BIRD_DTD);
        project.append(
            "w.yaml",
            &format!("{schema}scale: 100000\nannotations: [{{path: //grams, store: outline}}]"),
        );
        project.run(ADVISE, &[]);
        project
            .write("again.yaml", "schema: out/schema.annotated.xsd\ndocuments: [doc.xml]\nqueries: [//name]");
        project.run(&["--workload", "again.yaml", "--out", "again"], &[]);
        assert_eq!(project.read("again/schema.sql"), project.read("out/schema.sql"));
    }
}

#[test]
fn annotations_pin_tables_columns_and_types() {
    let project = Project::birds();
    let pins = "annotations:\n- {path: //name, store: outline, table: species}\n- {path: //bird/@id, column: ring, type: text}";
    project.append("w.yaml", pins);
    let project = project.loaded();
    let facts = "SELECT (SELECT count(*) FROM species), (SELECT min(ring) FROM bird)";
    assert_eq!(
        project.database().query_row(facts, [], |row| Ok((row.get(0)?, row.get(1)?))),
        Ok((3, "1".to_owned()))
    );
    project.exports("doc.xml", BIRDS);
}

#[test]
fn with_no_documents_the_statistics_are_assumed_and_the_design_still_loads() {
    let project = Project::with(&[
        ("birds.dtd", BIRD_DTD),
        ("doc.xml", BIRDS),
        ("w.yaml", "schema: birds.dtd\nqueries: [//bird/name]"),
    ]);
    let printed = project.run(ADVISE, &[]);
    assert_has(&printed.err, &["warning", "assumed"]);
    assert_has(&printed.out, &["assumed statistics"]);
    assert_has(&project.exits(2, LOAD, &[]).err, &["nothing to load"]);
    project.run(LOAD, &["doc.xml"]);
    project.exports("doc.xml", BIRDS);
}

#[test]
fn a_query_that_matches_nothing_gets_a_warning_with_the_nearest_name() {
    let project = Project::asking(BIRDS, &["//bird/nmae"]);
    assert_has(&project.run(ADVISE, &[]).err, &["warning", "w.yaml:1", "q1", "did you mean name?"]);
    assert_eq!(project.report()["warnings"][0]["remedy"], "did you mean name?");
    project.run(LOAD, &[]);
    let printed = project.run(QUERY, &["--name", "q1", "--format", "json"]);
    assert_eq!(printed.out, "[]\n");
    assert_has(&printed.err, &["did you mean name?"]);
}

#[test]
fn each_strategy_is_named_in_its_report_and_answers_alike() {
    for strategy in ["it-gp", "hybrid", "hybrid+indexes"] {
        let project = Project::birds();
        project.run(ADVISE, &["--strategy", strategy, "--seed", "3", "--db", "data.db"]);
        assert!(!project.path("data.db").exists());
        assert_eq!(project.report()["design"]["strategy"], strategy);
        project.run(LOAD, &[]);
        project.answers("//bird[call = 'tick']/name/text()", json!(["Wren"]));
    }
}

#[test]
fn a_search_with_no_time_says_so_and_still_gives_a_design() {
    let project = Project::birds();
    assert_has(&project.run(ADVISE, &["--time-limit", "0"]).out, &["cut short"]);
    project.run(LOAD, &[]);
    project.exports("doc.xml", BIRDS);
}

#[test]
fn bad_usage_and_bad_input_exit_with_2_and_write_nothing() {
    let project = Project::birds();
    project.write("typo.yaml", "documents: [doc.xml]\nqueris: [//bird]");
    project.write("syntax.yaml", "documents: [doc.xml]\nqueries:\n  - //bird[name = ]");
    let cases: [(&[&str], &[&str]); 9] = [
        (&[], &["Usage"]),
        (&["--out", "out"], &["--workload"]),
        (&["--workload", "gone.yaml"], &["gone.yaml"]),
        (&["--workload", "typo.yaml"], &["typo.yaml:2:1", "queris: [//bird]", "queries"]),
        (&["--workload", "syntax.yaml"], &["syntax.yaml:3:", "//bird[name = ]"]),
        (&["--workload", "w.yaml", "--strategy", "hybird"], &["did you mean hybrid?"]),
        (&["--workload", "w.yaml", "--time-limit", "-1"], &["seconds"]),
        (&["--workload", "w.yaml", "--out", "doc.xml"], &["not a folder"]),
        (&["--workload", "w.yaml", "export", "--db", "data.db", "--out", "out"], &["before a command"]),
    ];
    for (arguments, parts) in cases {
        let printed = project.exits(2, arguments, &[]);
        assert_has(&printed.err, parts);
        assert!(printed.out.is_empty() && !printed.err.contains('\x1b'));
    }
    assert_eq!(snapshot(&project.path("")).len(), 4);
}
