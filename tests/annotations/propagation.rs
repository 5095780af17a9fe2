//! Proposals: what is proposed, what the search makes of it, and how the user answers.

use serde_json::{Value, json};

use crate::support::{ADVISE, LOAD, Project, assert_has};

const BY_ID: &str = "queries: [{name: q, xpath: '/ships/ship[@id = 7]/name/text()'}]\n";
const BY_PORT: &str = "queries: [{name: q, xpath: '//ship[to/port = \"p7\"]/name/text()'}]\n";
const OUTLINE: &str = "annotations:\n  - {path: //from, store: outline, table: origin}\n";

/// `from` and `to` are alike, and nothing else is like them.
fn ships(workload: &str) -> Project {
    let stop = |name: &str, n: usize| format!("<{name}><port>p{n}</port><quay>q{n}</quay></{name}>");
    let ship = |n: usize| {
        let (from, to) = (stop("from", n + 1), stop("to", n));
        format!("<ship id='{n}'><name>s{n}</name>{from}{to}<log><day>a</day><day>b</day></log></ship>")
    };
    let document = format!("<ships>{}</ships>", (0..300).map(ship).collect::<String>());
    Project::with(&[("doc.xml", &document), ("w.yaml", &format!("documents: [doc.xml]\n{workload}"))])
}

fn advised(workload: &str) -> Project {
    let project = ships(workload);
    project.run(ADVISE, &[]);
    project
}

fn proposals(project: &Project) -> Vec<Value> {
    project.report()["annotations"]["proposals"].as_array().unwrap().clone()
}

fn outcomes(project: &Project) -> Vec<String> {
    let line = |proposal: &Value| {
        ["path", "settings", "status"].map(|key| proposal[key].as_str().unwrap()).join(" ")
    };
    proposals(project).iter().map(line).collect()
}

fn has_table(project: &Project, name: &str) -> bool {
    project.tables().iter().any(|table| table.starts_with(&format!("{name}(")))
}

#[test]
fn by_default_a_proposal_is_reported_and_changes_nothing() {
    let (project, off) =
        (advised(&[BY_ID, OUTLINE].concat()), advised(&[BY_ID, OUTLINE, "propagate: off"].concat()));
    assert_eq!(project.read("out/design.json"), off.read("out/design.json"));
    assert_eq!(outcomes(&off), [""; 0]);
    assert_eq!(outcomes(&project), ["//to store: outline suggested"]);
    let proposal = &proposals(&project)[0];
    assert_eq!(proposal["source"], "/ships/ship/from");
    assert_eq!(proposal["source_location"], project.location("w.yaml", "//from"));
    assert_eq!(proposal["similarity"], 1.0);
    assert_eq!(proposal["effect"]["before_ns"], project.report()["design"]["estimated_ns"]);
    assert_has(&project.read("out/report.html"), &["Proposals", "//to", "suggested"]);
}

#[test]
fn pasting_a_proposal_gives_the_tables_that_applying_it_does() {
    let applied = advised(&[BY_ID, OUTLINE, "propagate: apply"].concat());
    assert_eq!(outcomes(&applied), ["//to store: outline applied"]);
    assert!(has_table(&applied, "to_") && has_table(&applied, "origin"), "{:?}", applied.tables());
    applied.round_trips(BY_ID);
    applied.round_trips(&[BY_ID, OUTLINE, "propagate: apply"].concat());

    let project = advised(&[BY_ID, OUTLINE].concat());
    let markdown = project.read("out/report.md");
    project.append("w.yaml", markdown.split("```").nth(1).unwrap().trim_start_matches("yaml\n"));
    project.run(ADVISE, &[]);
    assert_eq!((project.tables(), outcomes(&project)), (applied.tables(), vec![]));
}

#[test]
fn a_proposal_that_costs_more_is_declined() {
    let project =
        advised(&[BY_PORT, "annotations: [{path: //from, store: clob}]\npropagate: apply"].concat());
    assert_eq!(outcomes(&project), ["//to store: clob declined"]);
    let effect = &proposals(&project)[0]["effect"];
    assert!(effect["after_ns"].as_u64() > effect["before_ns"].as_u64(), "{effect}");
    assert_has(&project.tables().concat(), &["port"]);
}

#[test]
fn with_no_queries_proposals_apply_unless_the_workload_says_otherwise() {
    let project = advised("annotations: [{path: //from, store: clob}]");
    assert_eq!(outcomes(&project), ["//to store: clob applied"]);
    project.run(LOAD, &[]);
    project.answers("//ship[to/port = 'p7']/from/quay/text()", json!(["q8"]));
    project.exports("doc.xml", &project.read("doc.xml"));
    project.round_trips("propagate: off");
    assert!(!has_table(&advised(&[OUTLINE, "propagate: suggest"].concat()), "to_"));
}

#[test]
fn proposals_apply_under_a_fixed_strategy_too() {
    let project = ships(OUTLINE);
    project.run(ADVISE, &["--strategy", "edge"]);
    assert!(has_table(&project, "to_"), "{:?}", project.tables());
    project.round_trips(OUTLINE);
}

#[test]
fn final_and_reject_each_keep_an_element_as_it_is() {
    let sealed = advised(&[OUTLINE, "  - {path: //to, final: true}"].concat());
    assert_eq!((outcomes(&sealed), has_table(&sealed, "to_")), (vec![], false));
    let rejected = advised(&[OUTLINE, "propagate: {reject: [//to]}"].concat());
    assert_eq!(outcomes(&rejected), ["//to store: outline rejected"]);
    assert!(!has_table(&rejected, "to_"));
    assert_has(&ships(&[OUTLINE, "propagate: {reject: //too}"].concat()).messages(0), &["names nothing"]);
}

#[test]
fn no_proposal_undoes_what_the_user_has_said_inside_it() {
    for inner in ["column: harbour", "final: true"] {
        let project =
            advised(&format!("annotations: [{{path: //from, store: clob}}, {{path: //to/port, {inner}}}]"));
        assert_eq!(outcomes(&project), ["//to store: clob forbidden"]);
    }
}

#[test]
fn the_user_s_annotation_overrides_a_proposal_around_it() {
    let project = advised(
        "annotations: [{path: //from, store: edge}, {path: //to/port, table: harbour}]\npropagate: {strategy: bas}",
    );
    assert_eq!(outcomes(&project), ["//to store: edge applied"]);
    assert!(has_table(&project, "harbour"));
    project.run(LOAD, &[]);
    project.exports("doc.xml", &project.read("doc.xml"));
    project.round_trips("propagate: off");
}

#[test]
fn of_two_sources_that_clash_one_wins_and_the_other_is_listed() {
    let project = advised(
        "annotations: [{path: //from/port, store: clob}, {path: //from/quay, store: monet}]\n\
         propagate: {reject: [//day, //to/*], strategy: mas}",
    );
    let names: Vec<String> =
        outcomes(&project).into_iter().filter(|line| line.starts_with("//name")).collect();
    assert_eq!(names, ["//name store: clob applied", "//name store: monet outranked"]);
}

#[test]
fn the_strategy_around_a_source_travels_only_on_request() {
    let with = |inherit: bool| {
        let annotations =
            "annotations: [{path: //from, store: monet}, {path: //from/port, numbering: dewey}]";
        let project = advised(&format!("{annotations}\npropagate: {{inherit: {inherit}}}"));
        outcomes(&project).into_iter().find(|line| line.contains("//name")).unwrap()
    };
    assert_eq!(with(false), "//name numbering: dewey applied");
    assert_eq!(with(true), "//name numbering: dewey; store: monet applied");
}

#[test]
fn the_threshold_and_the_weights_decide_what_is_similar() {
    let paths = |propagate: &str| {
        let project =
            advised(&format!("annotations: [{{path: //from, store: clob}}]\npropagate: {propagate}"));
        outcomes(&project).concat()
    };
    assert!(!paths("apply").contains("//log"));
    assert_has(&paths("{threshold: 0.5}"), &["//log"]);
    assert_has(&paths("{threshold: 1, weights: {root_content: 1}}"), &["//log"]);
}

#[test]
fn a_wrong_setting_is_refused_where_it_stands() {
    let cases = [
        ("sugest", "sugest", "did you mean `suggest`?"),
        ("{threshold: 80}", "80", "from 0 to 1"),
        ("{weights: {root_contnt: 2}}", "root_contnt", "did you mean `root_content`?"),
        ("{weights: {elements: -1}}", "-1", "must be a number"),
    ];
    for (value, culprit, remedy) in cases {
        let project = ships(&format!("{BY_ID}propagate: {value}"));
        assert_has(&project.messages(2), &[&project.location("w.yaml", culprit), remedy]);
    }
}

#[test]
fn a_costly_annotation_holds_and_the_report_says_what_it_costs() {
    // A view would answer it equally fast on any tables.
    let query = "stored_answers: false\nqueries: [{name: q, xpath: '//ship[to/port = $port]/name/text()', params: {port: p7}}]\n";
    let (free, project) =
        (advised(query), advised(&[query, "annotations: [{path: //to, store: edge}]"].concat()));
    assert!(!project.tables().concat().contains("to_port") && free.tables().concat().contains("to_port"));
    let (report, unconstrained) = (project.report(), &free.report()["design"]);
    assert_eq!(report["annotations"]["unconstrained"]["estimated_ns"], unconstrained["estimated_ns"]);
    assert_has(&project.read("out/report.md"), &["slower than the advice without them"]);
    assert_eq!(free.report().get("annotations"), None);
}

#[test]
fn the_search_does_not_undo_the_inlining_of_a_repeated_element() {
    let queries = "queries: [\"//ship[name = 's7']/@id\"]\n";
    let project =
        advised(&[queries, "annotations: [{path: //ship, store: inline}]\npropagate: off"].concat());
    assert_has(
        &project.read("out/schema.annotated.xsd"),
        &[r#"/ships/ship" store="outline" inline-first="8""#],
    );
}

#[test]
fn however_many_proposals_there_are_each_path_names_just_its_elements() {
    let record = |n: usize| format!("<r{n} xmlns='urn:r'><v>a</v><w{n}>b</w{n}><k><v x='1'/></k></r{n}>");
    let project = ships("annotations: [{path: /all/first, store: outline}]\npropagate: {threshold: 1}");
    project
        .write("doc.xml", format!("<all><first>a</first>{}</all>", (0..30).map(record).collect::<String>()));
    project.run(ADVISE, &[]);
    let applied = project.read("out/schema.annotated.xsd");
    assert_eq!(applied.matches(r#"store="outline""#).count(), 2 + 60);
    let entries: Vec<String> =
        proposals(&project).iter().map(|proposal| proposal["entries"][0].as_str().unwrap().into()).collect();
    assert_eq!(entries.len(), 21);
    let annotations = format!("annotations: [{{path: /all/first, store: outline}}, {}]", entries.join(", "));
    project.write("w.yaml", format!("documents: [doc.xml]\n{annotations}\npropagate: off"));
    project.run(ADVISE, &[]);
    assert_eq!(project.read("out/schema.annotated.xsd"), applied);
}
