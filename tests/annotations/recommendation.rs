//! The annotated schema: it keeps the user's text, can be edited, and gives the same tables back.

use serde_json::json;
use shredwise::workload::Scheme;

use crate::support::{ADVISE, LOAD, Project, assert_has};
use crate::{element, leaves, xsd};

const QUERIES: &str = "queries: [count(//bird)]\n";
const BIRDS: &str = "<birds><bird><name>Wren</name><nest><site>bank</site><egg>white</egg></nest>\
    <call>trill</call><call>tick</call></bird><bird><name>Rook</name><nest><site>elm</site></nest></bird></birds>";
const EDITED: &str = "out/schema.annotated.xsd";

fn birds(on_bird: &str, on_nest: &str) -> Project {
    let nest = element("nest", on_nest, &leaves(&["site", "egg*"]));
    let bird = element("bird*", on_bird, &[leaves(&["name"]).concat(), nest, leaves(&["call*"]).concat()]);
    let schema = xsd(&format!("<!-- Field notes -->\n{}", element("birds", "", &[bird])));
    let workload = format!("schema: s.xsd\ndocuments: [doc.xml]\n{QUERIES}");
    Project::with(&[("s.xsd", &schema), ("doc.xml", BIRDS), ("w.yaml", &workload)])
}

/// Makes the advice's schema the project's own, with more or other settings for the path that ends so.
fn edit(project: &Project, end: &str, settings: &str) {
    let line = |line: &str| match line.split_once(&format!("{end}\"")) {
        Some((start, _)) if line.contains("sw:place") => format!("{start}{end}\" {settings}/>\n"),
        _ => format!("{line}\n"),
    };
    project.write("s.xsd", project.read(EDITED).lines().map(line).collect::<String>());
}

#[test]
fn the_user_s_text_is_kept_whole_and_writing_it_again_changes_nothing() {
    let project = birds("", r#"shrex:outline="true"  usermap:INTERVAL = 'true'"#);
    project.run(ADVISE, &[]);
    let written = project.read(EDITED);
    let (start, end) = (written.find("\n  <xs:annotation>").unwrap(), written.find("\n<!-- Field").unwrap());
    assert_eq!(written.replace(&written[start..end], ""), project.read("s.xsd"));
    project.round_trips(QUERIES);
    assert_eq!(project.read("again/schema.annotated.xsd"), written);
}

#[test]
fn every_fixed_strategy_comes_back_for_the_whole_for_a_fragment_and_as_a_copy() {
    for (name, _) in Scheme::NAMES {
        let store = format!(r#"sw:store="{name}""#);
        let copy = format!(r#"{store} sw:redundant="true""#);
        for (on_bird, on_nest, strategy) in
            [("", "", name), (&*store, "", "it-gp"), ("", &copy, "it-gp"), ("", &store, "xrel")]
        {
            println!("{on_bird} {on_nest} {strategy}");
            let project = birds(on_bird, on_nest);
            project.run(ADVISE, &["--strategy", strategy]);
            project.round_trips(QUERIES);
        }
    }
}

#[test]
fn a_numbering_inside_general_storage_is_stated_too() {
    let project = birds("", "");
    project.append("w.yaml", "annotations: [{path: //bird, store: edge}, {path: //nest, numbering: dewey}]");
    project.run(ADVISE, &[]);
    assert_has(&project.read("out/schema.sql"), &["xml_dewey"]);
    project.round_trips(QUERIES);
    assert_eq!(project.read("again/schema.annotated.xsd"), project.read(EDITED));
}

#[test]
fn a_path_that_only_an_annotation_put_to_use_comes_back_without_it() {
    let names: Vec<String> = (0..450).map(|n| format!("v{n}")).collect();
    let optional = |name: &String| element(name, r#"minOccurs="0""#, &[]);
    let project = birds("", "");
    project.write("s.xsd", xsd(&element("vast", "", &names.iter().map(optional).collect::<Vec<_>>())));
    project.write("doc.xml", "<vast><v1>a</v1></vast>");
    project.append("w.yaml", "annotations: [{path: /vast/v9, table: rare}, {path: /vast/v0, column: first}]");
    project.run(ADVISE, &[]);
    assert_eq!(project.tables(), ["rare(value)", "vast(v1, first)"]);
    project.round_trips(QUERIES);
}

/// So many birds that counting them is worth a view.
fn flock() -> Project {
    let project = birds("", "");
    let bird =
        |n: usize| format!("<bird><name>b{n}</name><nest><site>elm</site></nest><call>c{n}</call></bird>");
    project.write("doc.xml", format!("<birds>{}</birds>", (0..300).map(bird).collect::<String>()));
    project
}

#[test]
fn a_view_is_stated_and_comes_back_under_any_strategy() {
    let project = flock();
    project.run(ADVISE, &[]);
    assert_has(&project.read(EDITED), &[r#"<sw:place path="/" view="q1"/>"#]);
    project.round_trips(QUERIES);
    project.run(&["--workload", "again.yaml", "--out", "again", "--strategy", "hybrid"], &[]);
    assert_eq!(project.read("again/queries/q1.sql"), project.read("out/queries/q1.sql"));
}

#[test]
fn no_view_is_added_to_a_schema_that_states_none() {
    let project = flock();
    project.run(ADVISE, &["--strategy", "hybrid+indexes"]);
    project.round_trips(QUERIES);
    assert_eq!(project.read("again/schema.annotated.xsd"), project.read(EDITED));
    assert_eq!(project.read("again/queries/q1.sql"), project.read("out/queries/q1.sql"));
}

#[test]
fn a_view_that_the_workload_has_outgrown_is_left_out_with_a_warning() {
    let project = flock();
    project.run(ADVISE, &[]);
    project.write("s.xsd", project.read(EDITED));
    for (query, reason) in [
        ("{name: other, xpath: count(//bird)}", "no query of that name"),
        ("{xpath: 'count(//bird[position() = $n])', params: {n: [1]}}", "no column can stand for"),
        ("//nest", "plain SQL cannot"),
    ] {
        project.write("w.yaml", format!("schema: s.xsd\ndocuments: [doc.xml]\nqueries: [{query}]"));
        assert_has(&project.messages(0), &[&project.location("s.xsd", r#"<sw:place path="/" view"#), reason]);
        assert!(!project.read(EDITED).contains("view="));
    }
}

#[test]
fn an_edit_holds_also_inside_a_fragment_that_has_a_strategy() {
    let project = birds(r#"usermap:SCHEMA="hybrid""#, "");
    project.run(ADVISE, &[]);
    edit(&project, "/name", r#"store="outline" table="species" column="english""#);
    assert!(!project.messages(0).contains("holds for"));
    assert_has(&project.tables().concat(), &["species(english)"]);
}

#[test]
fn an_edit_against_an_annotation_gives_way_with_a_warning_that_points_at_both() {
    let project = birds("", r#"usermap:INOUT="outline""#);
    project.run(ADVISE, &[]);
    edit(&project, "/nest", r#"store="inline""#);
    let places =
        [r#"<sw:place path="/birds/bird/nest""#, "usermap:INOUT"].map(|text| project.location("s.xsd", text));
    assert_has(&project.messages(0), &[&places[0], &places[1], "holds for /birds/bird/nest"]);
    assert_has(&project.tables().concat(), &["nest(site)"]);
}

#[test]
fn a_wrong_or_idle_edit_is_told_at_its_line() {
    let cases = [
        (2, r#"stor="inline""#, "did you mean `store`?"),
        (2, r#"store="far""#, "`store` takes outline, edge or inline"),
        (2, r#"store="outline" table="xml_x""#, "keeps that name"),
        (0, r#"store="inline" table="t""#, "only an outlined element has a table"),
    ];
    for (status, settings, message) in cases {
        let project = birds("", "");
        project.run(ADVISE, &[]);
        edit(&project, "/nest", settings);
        let location = project.location("s.xsd", r#"<sw:place path="/birds/bird/nest""#);
        assert_has(&project.messages(status), &[&location, message]);
    }
}

#[test]
fn any_mix_of_settings_on_one_element_keeps_the_documents_and_the_answers() {
    let project = birds("", "");
    project.run(ADVISE, &[]);
    let advised = project.read(EDITED);
    let extras = [
        r#"as-text="true""#,
        r#"as-text="true" numbering="dewey" derive-1="count(egg)" aside="true""#,
        r#"strategy="xparent" aside="true" derive-1=".""#,
        r#"strategy="clob" copies="clob monet""#,
        r#"strategy="edge" numbering="interval" distribute-by="/birds/bird/nest/site""#,
        r#"strategy="universal" distribute-by="/birds/bird/nest" table="call""#,
    ];
    for end in ["/birds", "/nest", "/egg"] {
        for (store, extra) in
            ["inline", "outline", "edge"].iter().flat_map(|store| extras.map(|extra| (store, extra)))
        {
            if (end, *store) == ("/birds", "inline") {
                continue;
            }
            println!("{end} {store} {extra}");
            project.write(EDITED, &advised);
            edit(&project, end, &format!(r#"store="{store}" {extra}"#));
            std::fs::remove_file(project.path("data.db")).ok();
            project.run(ADVISE, &["--strategy", "hybrid"]);
            project.run(LOAD, &[]);
            project.answers("//bird[nest/egg = 'white']/nest/site/text()", json!(["bank"]));
            project.exports("doc.xml", BIRDS);
        }
    }
}
