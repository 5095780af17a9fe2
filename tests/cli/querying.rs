//! `advise query`.

use std::process::Stdio;

use serde_json::json;

use crate::support::{Project, QUERY, assert_has};

#[test]
fn rows_come_in_each_format() {
    let project = Project::birds().loaded();
    let swift = |format| project.run(QUERY, &["--name", "by_id", "--param", "id=3", "--format", format]).out;
    assert_eq!(
        swift("json"),
        "[\n  {\"name\": \"Swift\", \"call\": null, \"calls\": 0, \"heavy\": false}\n]\n"
    );
    assert_eq!(swift("csv"), "name,call,calls,heavy\nSwift,,0,false\n");
    let columns = r#"<column name="name">Swift</column><column name="calls">0</column><column name="heavy">false</column>"#;
    assert_eq!(swift("xml"), format!("<results>\n<row>{columns}</row>\n</results>\n"));
    let table = " name  | call | calls | heavy\n-------+------+-------+-------\n Swift |      |     0 | false\n(1 row)\n";
    assert_eq!(swift("table"), table);
}

#[test]
fn elements_come_as_xml_and_other_nodes_as_their_values() {
    let project = Project::birds().loaded();
    let xpath = "//bird[2]/@id | //bird[2]/name";
    project.answers(xpath, json!(["2", "<name>Rook</name>"]));
    assert_eq!(
        project.run(QUERY, &[xpath, "--format", "xml"]).out,
        "<results>\n<value>2</value>\n<name>Rook</name>\n</results>\n"
    );
}

#[test]
fn json_has_a_spelling_for_every_number() {
    let project = Project::birds().loaded();
    for (xpath, printed) in [("count(//call)", "3\n"), ("sum(//grams)", "319.5\n"), ("sum(//name)", "null\n")]
    {
        assert_eq!(project.run(QUERY, &[xpath, "--format", "json"]).out, printed);
    }
    project.answers("count(//bird) div 0", json!(["Infinity"]));
    project.answers("0 - count(//bird) div 0", json!(["-Infinity"]));
}

#[test]
fn parameters_and_prefixes_come_from_the_command_line() {
    let project =
        Project::asking(r#"<sums xmlns="urn:s"><sum text="1+1=2" n="7"/></sums>"#, &["/*"]).loaded();
    assert_eq!(
        project.json(&["//s:sum[@text = $t]/@n", "--ns", "s=urn:s", "--param", "t=1+1=2"]),
        json!(["7"])
    );
    assert_has(&project.run(QUERY, &["//sum"]).err, &["warning", "urn:s"]);
}

#[test]
fn sql_prints_the_statement_and_explain_says_how_it_came_about() {
    let project = Project::birds().loaded_as_hybrid();
    let sql = project.run(QUERY, &["--name", "by_id", "--sql"]).out;
    assert!(sql.contains("SELECT") && project.read("out/queries/by_id.sql").ends_with(&sql), "{sql}");
    let explanation = project.run(QUERY, &["/birds/bird[call = 'caw']/@id", "--explain"]).out;
    assert_has(
        &explanation,
        &[
            "Choices\n  call = ",
            "Costs\n",
            "µs: IN\n",
            "µs: EXISTS\n",
            "µs: join\n",
            "Rewrites\n  path elimination",
            "SQL\n",
            "SELECT",
            "Plan\n",
        ],
    );
}

#[test]
fn a_wrong_query_exits_with_2_and_prints_no_answer() {
    let project = Project::birds().loaded();
    let cases: [(&[&str], &[&str]); 8] = [
        (&[], &["XPATH"]),
        (&["//bird[name = ]"], &["query:1:15", "//bird[name = ]"]),
        (&["//bird/namespace::*"], &["namespace"]),
        (&["--name", "by_di"], &["did you mean by_id?"]),
        (&["--name", "by_id"], &["--param id="]),
        (&["--name", "by_id", "--param", "id=one"], &["is a number"]),
        (&["--name", "by_id", "--param", "id"], &["`=`"]),
        (&["--name", "by_id", "--param", "id=1", "--param", "id=2"], &["twice"]),
    ];
    for (arguments, parts) in cases {
        let printed = project.exits(2, QUERY, arguments);
        assert_has(&printed.err, parts);
        assert_eq!(printed.out, "");
    }
}

#[test]
fn a_closed_pipe_ends_the_answer_quietly() {
    let document = format!("<all>{}</all>", "<one>a line of some length</one>".repeat(10_000));
    let project = Project::asking(&document, &["//one"]).loaded();
    for format in ["table", "xml", "json", "csv"] {
        let mut command = project.command(QUERY, &["//one", "--format", format]);
        let mut query = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        drop(query.stdout.take());
        let output = query.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), String::from_utf8_lossy(&output.stderr)),
            (Some(0), "".into()),
            "{format}"
        );
    }
}

#[test]
fn a_query_that_can_be_anywhere_is_answered_in_steps() {
    let fields: String = (0..40).map(|n| format!("<f{n}>{n}</f{n}><f{n}/>")).collect();
    let project =
        Project::asking(&format!("<r>{}</r>", format!("<e>{fields}</e>").repeat(20)), &["/r"]).loaded();
    let xpath = "count(//*[following-sibling::*[1][preceding-sibling::*[1] = 7]])";
    assert_has(&project.run(QUERY, &[xpath, "--explain"]).out, &["USING INDEX xml_every_node_"]);
    project.answers(xpath, json!(20));

    let xpath = "/r/e[1]/*[. = $n]/following-sibling::*[2]/following-sibling::*[2]";
    let explanation = project.run(QUERY, &[xpath, "--param", "n=7", "--explain"]).out;
    let (sql, plan) = explanation.split_once("\nPlan\n").unwrap();
    assert!(sql.contains("xml_every_node") && !plan.contains("xml_every_node"), "{plan}");
    assert_eq!(project.json(&[xpath, "--param", "n=7"]), json!(["<f9>9</f9>"]));
}

#[test]
fn a_sum_rounds_after_each_addition() {
    let project = Project::asking("<r><n>0.1</n><n>0.2</n><n>0.3</n></r>", &["/r"]).loaded();
    project.answers("count(/r[sum(n) = 0.1 + 0.2 + 0.3][sum(n) != 0.6])", json!(1));
}

#[test]
fn a_mistyped_or_misplaced_url_does_not_show_its_password() {
    let project = Project::birds().loaded();
    for url in
        ["postgres:/u:hunter2@127.0.0.1/d", "postgres//u:hunter2@127.0.0.1/d", "u:hunter2@127.0.0.1:1/d"]
    {
        assert!(!project.exits(2, &["query", "/*", "--db"], &[url]).err.contains("hunter2"));
    }
    assert!(!project.exits(2, QUERY, &["/*", "postgres://u:hunter2@127.0.0.1/d"]).err.contains("hunter2"));
}

/// All of `xml_node` then has one parent, which makes the parent key look useless.
#[test]
fn comments_between_records_do_not_make_each_look_up_a_scan() {
    let records: String =
        (0..300).map(|number| format!("<!--{number}--><r n='{number}'><a>x</a><a>y</a></r>")).collect();
    let project =
        Project::asking(&format!("<list>{records}</list>"), &["/list/r[@n > 7]/a/text()"]).loaded_as_hybrid();
    let plan = |name: &str| project.run(QUERY, &["--name", name, "--explain"]).out;
    assert!(plan("q1").contains("SEARCH xml_node"), "{}", plan("q1"));
    let by_parent = "EXPLAIN QUERY PLAN SELECT (SELECT value FROM xml_node WHERE xml_parent = r.xml_id ORDER BY xml_id) FROM r";
    let database = project.database();
    let mut statement = database.prepare(by_parent).unwrap();
    let steps: Vec<String> = statement.query_map([], |row| row.get(3)).unwrap().map(Result::unwrap).collect();
    assert!(steps.iter().any(|step| step.contains("idx_xml_node_parent")), "{steps:?}");
    database.execute_batch("ANALYZE").unwrap();
    assert!(plan("q1").contains("SEARCH xml_node"), "{}", plan("q1"));
}

#[test]
fn comments_and_instructions_are_markup_in_the_xml_format_and_text_that_looks_alike_is_not() {
    let project = Project::asking("<r><!--a<b--><?go now?>&lt;!--c--></r>", &["/r/node()"]).loaded();
    let lines = "\n<!--a<b-->\n<?go now?>\n<value>&lt;!--c--&gt;</value>\n";
    for query in [&["/r/node()"][..], &["--name", "q1"], &["for $node in /r/node() return $node"]] {
        assert_has(&project.run(QUERY, &[query, &["--format", "xml"]].concat()).out, &[lines]);
    }
    let built = project.run(QUERY, &["<x>{/r/node()}</x>", "--format", "xml"]).out;
    assert_has(&built, &["<x><!--a<b--><?go now?>&lt;!--c--&gt;</x>"]);
    let built = project.run(QUERY, &["<x a='{//comment()}'/>", "--format", "xml"]).out;
    assert_has(&built, &[r#"<x a="a&lt;b"/>"#]);
    project.answers("//comment()", json!(["<!--a<b-->"]));
}

#[test]
fn white_space_around_a_namespace_in_a_query_is_dropped() {
    let project = Project::asking(r#"<r xmlns="urn:a&amp;b"><item/></r>"#, &["/*"]).loaded_as_hybrid();
    for query in [
        "count(//Q{ urn:a&b\n}item)",
        "declare namespace a = ' urn:a&amp;b '; count(//a:item)",
        "declare default element namespace ' urn:a&amp;b '; count(//item)",
    ] {
        project.answers(query, json!(1));
    }
}
