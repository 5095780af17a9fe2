//! `advise profile`.

use serde_json::{Value, json};

use crate::support::{ADVISE, BIRDS, LOAD, Project, QUERY, assert_has};

#[test]
fn the_table_and_the_json_tell_the_same() {
    let project = Project::birds();
    let table = project.run(&["profile", "doc.xml"], &[]).out;
    assert_has(&table, &["12 elements, 3 attributes", "5 paths", "    @id", "0..2", "decimal", "no schema"]);
    let printed = project.run(&["profile", "--workload", "w.yaml", "--format", "json"], &[]).out;
    let profile: Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(
        [&profile["elements"], &profile["attributes"], &profile["paths"], &profile["depth"]],
        [12, 3, 5, 3]
    );
    let call = &profile["structure"][4];
    assert_eq!(
        json!([call["path"], call["count"], call["least"], call["most"]]),
        json!(["/birds/bird/call", 3, 0, 2])
    );
}

#[test]
fn a_schema_is_held_against_the_documents() {
    let project = Project::birds();
    project.write("s.dtd", "<!ELEMENT birds (bird*, nest?)> <!ELEMENT bird ANY> <!ELEMENT nest EMPTY>");
    let table = project.run(&["profile", "doc.xml", "--schema", "s.dtd"], &[]).out;
    assert_has(&table, &["3 of 3 /birds/bird have an attribute `id`", "allowed and never there: <nest>"]);
}

#[test]
fn the_draft_runs_as_it_is_and_each_query_has_an_answer() {
    let tides = (0..6).map(|n| format!("<high at='{n}&#10;\"\\' m='{n}.5'><port>: #{}</port></high>", n % 2));
    let tides = format!("<tides xmlns='urn:example:tides'>{}</tides>", tides.collect::<String>());
    let project =
        Project::with(&[("in [1]/birds.xml", BIRDS), ("in [1]/tides.xml", &tides), ("bare.xml", "<r/>")]);
    project.run(&["profile", "in [1]", "bare.xml", "--draft-workload", "drafts/w.yaml"], &[]);
    let advised = project.run(&["--workload", "drafts/w.yaml", "--out", "out"], &[]);
    assert!(!advised.err.contains("warning"), "{}", advised.err);
    project.run(LOAD, &[]);
    let report = project.report();
    assert!(report["queries"].as_array().unwrap().len() >= 8, "{}", project.read("drafts/w.yaml"));
    for query in report["queries"].as_array().unwrap() {
        let value = &query["parameters"][0]["typical"][0];
        let parameter = format!("value={}", value.as_str().map_or(value.to_string(), String::from));
        let mut words = vec!["--format", "json", "--name", query["name"].as_str().unwrap()];
        words.extend((!value.is_null()).then_some(["--param", &parameter]).into_iter().flatten());
        let answer: Value = serde_json::from_str(&project.run(QUERY, &words).out).unwrap();
        assert!(answer != json!([]) && answer != json!(0), "{}", query["xpath"]);
    }
}

#[test]
fn the_draft_keeps_globs_and_folders() {
    let project = Project::with(&[("in [1]/a.xml", BIRDS), ("in [1]/b.xml", BIRDS), ("more/c.xml", BIRDS)]);
    let entries = |arguments: &[&str], draft: &str| {
        project.run(&["profile", "--draft-workload", draft], arguments);
        project.run(&["profile", "--workload", draft], &[]);
        let text = project.read(draft);
        let entries = text.lines().filter_map(|line| line.strip_prefix("  - \"")?.strip_suffix('"'));
        entries.map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(entries(&["in*/*.xml", "more"], "w.yaml"), ["in*/*.xml", "more"]);
    assert_eq!(entries(&["--workload", "w.yaml"], "drafts/w.yaml"), ["../in*/*.xml", "../more"]);
    assert_eq!(entries(&["more/?.xml"], "more/w.yaml"), ["?.xml"]);
    project.write("in [1]/w.yaml", "documents: ['*.xml']\nqueries: [/birds]");
    assert_eq!(entries(&["--workload", "in [1]/w.yaml"], "w.yaml"), ["in [[]1[]]/*.xml"]);
    // As a glob, this would make the draft one of its own documents.
    assert_eq!(entries(&["more/c*"], "more/c.yaml"), ["c.xml"]);
}

#[test]
fn the_drafts_key_is_unique_and_near_the_record() {
    let key = |record: &dyn Fn(usize) -> String| {
        let records: String = (0..40).map(|n| format!("<r {}</r>", record(n))).collect();
        let project = Project::with(&[("d.xml", &format!("<all>{records}</all>"))]);
        project.run(&["profile", "d.xml", "--draft-workload", "w.yaml"], &[]);
        let draft = project.read("w.yaml");
        let lookup = draft.split_once("name: r_by_")?.1.split_once("/all/r[")?.1;
        Some(lookup.split_once(" = ")?.0.to_owned())
    };
    let nearly_unique = key(&|n| format!("id='{}'><sku>s{n}</sku>", n.max(1)));
    assert_eq!(nearly_unique.as_deref(), Some("sku"));
    let named = key(&|n| format!("size='{n}'><title>t{n}</title><head><MsgId>m{n}</MsgId></head>"));
    assert_eq!(named.as_deref(), Some("head/MsgId"));
    let near = key(&|n| format!("><by><user><id>{n}</id></user></by><name>n{n}</name>"));
    assert_eq!(near.as_deref(), Some("name"));
    let optional = |n| if n < 30 { format!("<id>{n}</id>") } else { String::new() };
    assert_eq!(key(&|n| format!("lat='{n}.5' day='{}-01-01'>{}", 1980 + n, optional(n))), None);
}

/// The draft for so many documents.
fn draft(documents: usize, document: impl Fn(usize) -> String) -> String {
    let project = Project::with(&[]);
    (0..documents).for_each(|n| project.write(&format!("d{n}.xml"), document(n)));
    project.run(&["profile", "*.xml", "--draft-workload", "w.yaml"], &[]);
    let advised = project.run(&["--workload", "w.yaml", "--out", "out", "--strategy", "hybrid"], &[]);
    assert!(!advised.err.contains("warning"), "{}", advised.err);
    project.read("w.yaml")
}

#[test]
fn each_of_many_documents_is_a_record_unless_it_only_wraps_others() {
    let sites = |n: usize| {
        (0..9)
            .map(|site| format!("<site><city>city {}</city><beds>{site}</beds></site>", (n + site) % 12))
            .collect::<String>()
    };
    let studies = draft(8, |n| {
        let ids = format!("<ids><own_id>{}</own_id><nct_id>NCT{n}</nct_id></ids>", "x".repeat(n + 1));
        format!("<study version='1.{n}'>{ids}<begun>200{n}-05-01</begun>{}</study>", sites(n))
    });
    assert_has(
        &studies,
        &[
            "/study[ids/nct_id = $value]",
            "/study[site/city = $value]",
            "xquery: \"/study[begun >= $value]",
            "count(/study)",
        ],
    );
    assert!(!studies.contains("/study/site"), "{studies}");
    assert_has(
        &draft(8, |n| format!("<list>{}</list>", sites(n))),
        &["/list/site[city = $value]", "count(/list/site)"],
    );

    let rows = |n: usize| (0..60).map(|row| format!("<row id='{n}-{row}'/>")).collect::<String>();
    let batches = draft(3, |n| format!("<batch id='b{n}'>{}</batch>", rows(n)));
    assert_has(&batches, &["/batch[@id = $value]", "/batch/row[@id = $value]"]);
}

#[test]
fn records_without_a_key_are_looked_up_by_name_and_never_by_a_reference() {
    let visit = |n: usize| {
        let name = format!("<patient><name><family>F{}</family></name></patient>", n % 30);
        format!("<visit><ward ref='w{n}'/><fee currencyID='c{n}'>1</fee>{name}</visit>")
    };
    let visits =
        draft(1, |_| format!("<visits><day>{}</day><day/></visits>", (0..40).map(visit).collect::<String>()));
    assert_has(
        &visits,
        &["No field of the sample is a key", "/visits/day/visit[patient/name/family = $value]"],
    );
    assert_eq!(visits.matches("name: visit_by_").count(), 1, "{visits}");
}

#[test]
fn the_inferred_schema_serves_as_a_workloads_schema() {
    let project = Project::birds();
    project.run(&["profile", "doc.xml", "--infer-schema", "birds.xsd"], &[]);
    project.append("w.yaml", "schema: birds.xsd\n");
    assert!(!project.run(ADVISE, &[]).err.contains("warning"));
    assert_has(&project.run(&["profile", "--workload", "w.yaml"], &[]).out, &["No breach"]);
}

#[test]
fn only_its_own_files_are_written_over() {
    let project = Project::birds();
    for option in ["--infer-schema", "--draft-workload"] {
        assert_has(
            &project.exits(2, &["profile", "doc.xml", option, "doc.xml"], &[]).err,
            &["did not write it"],
        );
        project.run(&["profile", "doc.xml", option, &option[2..]], &[]);
        project.run(&["profile", "doc.xml", option, &option[2..]], &[]);
    }
    assert_eq!(project.read("doc.xml"), BIRDS);
}
