//! `query --log`, and a workload's `log`.

use shredwise::workload::Workload;

use crate::support::{ADVISE, BIRDS, Project, QUERY, assert_has};

/// Each query as its name, weight, text and typical values; and the warnings.
fn read(project: &Project, more: &str) -> (Vec<String>, String) {
    project.write("w.yaml", format!("documents: [doc.xml]\nlog: asked.log\n{more}"));
    let workload = Workload::read(&project.path("w.yaml")).unwrap();
    let describe = |query: &shredwise::workload::Query| {
        let values = query
            .parameters
            .iter()
            .flat_map(|parameter| &parameter.typical)
            .map(|value| format!(" {value:?}"));
        format!("{} {} {}{}", query.name, query.weight, query.text, values.collect::<String>())
    };
    (
        workload.queries.iter().map(describe).collect(),
        workload.warnings.iter().map(ToString::to_string).collect(),
    )
}

fn listed(lines: &[&str], more: &str) -> (Vec<String>, String) {
    read(&Project::with(&[("doc.xml", BIRDS), ("asked.log", &lines.join("\n"))]), more)
}

#[test]
fn what_was_asked_becomes_the_workload() {
    let project = Project::birds().loaded();
    let asked: [&[&str]; 5] = [
        &["--name", "by_id", "--param", "id=3"],
        &["//bird[name = 'Wren']"],
        &["//bird[ name=\"Rook\" ]"],
        &["//bird[name = 'Rook']"],
        &["count(//x:bird[@id = $id])", "--param", "id=1", "--ns", "x=urn:x"],
    ];
    asked.iter().for_each(|query| _ = project.run(QUERY, &[*query, &["--log", "asked.log"]].concat()));
    project.exits(2, QUERY, &["//bird[", "--log", "asked.log"]);
    let wanted = [
        r#"bird_by_name 3 //bird[name = $name] Text("Rook") Text("Wren")"#,
        "by_id 1 /birds/bird[@id = $id] Number(3.0)",
        "bird_by_id 1 count(//x:bird[@id = $id]) Number(1.0)",
    ];
    assert_eq!(read(&project, ""), (wanted.map(String::from).into(), String::new()));
    project.run(ADVISE, &[]);
    assert_has(&project.read("out/queries/by_id.sql"), &["heavy"]);
}

#[test]
fn only_constants_that_data_is_compared_with_become_parameters() {
    let cases = [
        ("//a[2][position() < 4][name() = 'a']", "//a[2][position() < 4][name() = 'a']"),
        ("//a[b > 1 and b < -2.5or c1 = '']", "//a[b > $b and b < -$b_2 or c1 = $c1]"),
        ("//a[contains(substring(., 3), \"it's 4\")]", "//a[contains(substring(., 3), $value)]"),
        ("//a[b = 'it''s' or c = '''']", "//a[b = $b or c = $c] Text(\"it's\") Text(\"'\")"),
        ("//way[tag[@k = 'name']/@v = 'Strand']", "//way[tag[@k = 'name']/@v = $v]"),
        (
            "for $a in //a where $a/@a = 7 return <b c='1'>2</b>",
            "for $a in //a where $a/@a = $the_a return <b c='1'>2</b>",
        ),
    ];
    for (line, wanted) in cases {
        assert_has(&listed(&[line], "").0[0], &[wanted]);
    }
    let (queries, _) =
        listed(&["//way[tag[@k = 'name']]", "//way[tag[@k = 'ref']]", "//a[b = 1]", "//a[b = '1']"], "");
    assert_eq!(queries.len(), 3);
    assert_has(&queries[0], &["2 //way[tag[@k = $k]]"]);
}

#[test]
fn a_logged_query_adds_to_the_weight_of_the_same_one_and_a_bad_line_is_left_out() {
    let lines = ["# a comment", "//bird", "", "//bird[", "//bird[@id = $id]", "// bird", "//call"];
    let (queries, warnings) = listed(&lines, "queries: [{name: all_call, xpath: //bird, weight: 5}]");
    assert_eq!(queries, ["all_call 7 //bird", "all_call_2 1 //call"]);
    assert_has(&warnings, &["asked.log:4", "2 lines of the log are left out"]);
}

#[test]
fn a_line_that_ends_within_a_character_is_left_out_and_a_log_may_be_zipped_or_in_utf_16() {
    let project = Project::with(&[("doc.xml", BIRDS)]);
    project.write("asked.log", b"\xEF\xBB\xBF//bird\r\n//bird[name = '\xC3\n//bird\n");
    let (queries, warnings) = read(&project, "");
    assert_eq!(queries, ["all_bird 2 //bird"]);
    assert_has(&warnings, &["asked.log:2", "not UTF-8"]);

    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    std::io::Write::write_all(&mut zipped, b"//call\n").unwrap();
    let wide = "\u{FEFF}//call\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [zipped.finish().unwrap(), wide] {
        project.write("asked.log", bytes);
        assert_eq!(read(&project, ""), (vec!["all_call 1 //call".into()], String::new()));
    }
}

#[test]
fn a_prefix_keeps_the_meaning_that_it_had_in_its_line() {
    let (queries, _) = listed(
        &[r#"{"query": "//p:a[b = 1]", "namespaces": {"p": "urn:one"}}"#],
        "namespaces: {p: 'urn:two'}",
    );
    assert_has(&queries[0], &["//Q{urn:one}a[b = $b]"]);
}

#[test]
fn a_log_that_is_missing_or_has_no_query_is_refused() {
    let project = Project::with(&[("doc.xml", BIRDS), ("w.yaml", "documents: [doc.xml]\nlog: asked.log")]);
    assert_has(&project.exits(2, ADVISE, &[]).err, &["asked.log"]);
    project.write("asked.log", "\n");
    assert_has(&project.exits(2, ADVISE, &[]).err, &["the log has no query"]);
}
