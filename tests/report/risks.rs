//! Slow queries and narrow samples, as the report and a later load tell of them.

use serde_json::json;

use super::{advised, items};
use crate::support::{ADVISE, LOAD, Project, assert_has};

fn risks_with(project: &Project, word: &str) -> Vec<String> {
    let report = project.report();
    let risks = items(&report["risks"]).iter().map(|risk| risk.as_str().unwrap().to_owned());
    risks.filter(|risk| risk.contains(word)).collect()
}

#[test]
fn a_slow_query_is_named_until_it_has_its_index() {
    let workload = json!({"queries": [
        {"name": "one", "xpath": "//ship[name = $n]/@flag", "params": {"n": ["s7"]}, "weight": 10},
        {"name": "half", "xpath": "//ship[@flag = $f]/name/text()", "params": {"f": ["red"]}},
    ]});
    // `half` scans too, but needs the rows that it reads.
    let slow = risks_with(&advised(&workload, &["--strategy", "hybrid"]), "takes an estimated");
    assert_eq!(slow.len(), 1, "{slow:#?}");
    assert_has(&slow[0], &["query one", "Its floor", "scans all 300,000 rows of ship"]);
    let indexed = advised(&workload, &["--strategy", "hybrid+indexes"]);
    assert_eq!(risks_with(&indexed, "takes an estimated"), [""; 0]);
}

#[test]
fn a_quick_query_is_named_if_it_holds_the_workload_back() {
    let slow = |weight: u32| {
        let workload = json!({"scale": 30, "queries": [
            {"name": "one", "xpath": "//ship[name = $n]/@flag", "params": {"n": ["s7"]}},
            {"name": "root", "xpath": "count(/charts)", "weight": weight},
        ]});
        let project = advised(&workload, &["--strategy", "hybrid"]);
        let estimate = project.report()["queries"][0]["estimated_ns"].as_u64().unwrap();
        assert!((100_000..1_000_000).contains(&estimate), "{estimate}");
        risks_with(&project, "takes an estimated")
    };
    assert_has(&slow(1)[0], &["query one", "Its floor"]);
    assert_eq!(slow(100_000), [""; 0]);
}

#[test]
fn a_query_of_seconds_is_named_even_at_its_floor() {
    let workload = json!({"scale": 100_000, "queries": [{"name": "all", "xpath": "//day/text()"}]});
    let slow = risks_with(&advised(&workload, &["--strategy", "hybrid"]), "takes an estimated");
    assert_has(&slow[0], &["query all", "Its answer is large", "60,000,000 rows"]);
}

/// A schema that is too large to be mapped whole: 30 parts, each with the same 30 fields.
fn forms(sample: &str) -> Project {
    let names = |letter: char| (0..30).map(|n| format!("{letter}{n}")).collect::<Vec<_>>();
    let (parts, fields) = (names('p'), names('f'));
    let mut schema = format!("<!ELEMENT form ({})*>", parts.join("|"));
    schema.extend(parts.iter().map(|part| format!("<!ELEMENT {part} ({})*>", fields.join("|"))));
    schema.extend(fields.iter().map(|field| format!("<!ELEMENT {field} (#PCDATA)>")));
    let workload = "schema: form.dtd\ndocuments: [a.xml]\nqueries: ['count(/form/p0)']";
    Project::with(&[
        ("form.dtd", &schema),
        ("a.xml", &format!("<form>{sample}</form>")),
        ("w.yaml", workload),
    ])
}

#[test]
fn a_sample_that_shows_little_of_a_large_schema_is_narrow() {
    let risks = |sample: &str| {
        let project = forms(sample);
        project.run(ADVISE, &["--strategy", "hybrid"]);
        risks_with(&project, "narrow")
    };
    assert_has(&risks("<p0><f0>x</f0></p0>")[0], &["lacks 58 of the 60 element names"]);
    let broad: String = (0..20).map(|n| format!("<p{n}><f{n}>x</f{n}></p{n}>")).collect();
    assert_eq!(risks(&broad), [""; 0]);
}

#[test]
fn a_load_tells_of_general_storage_that_the_design_did_not_plan() {
    let part = |n: usize, count: usize| format!("<p{n}><f{n}>x</f{n}></p{n}>").repeat(count);
    for (strategy, warns) in [("hybrid", true), ("edge", false), ("clob", false)] {
        let project = forms(&part(0, 50));
        project.run(ADVISE, &["--strategy", strategy]);
        assert!(!project.run(LOAD, &[]).err.contains("general storage"), "{strategy}");
        project.write("few.xml", format!("<form>{}{}</form>", part(0, 500), part(1, 15)));
        assert!(!project.run(LOAD, &["few.xml"]).err.contains("general storage"), "{strategy}");
        project.write("many.xml", format!("<form>{}{}{}</form>", part(0, 25), part(1, 5), part(2, 20)));
        let printed = project.run(LOAD, &["many.xml"]).err;
        assert_eq!(printed.contains("general storage"), warns, "{strategy}: {printed}");
        if warns {
            assert_has(&printed, &["50 of the 101 elements", "/form/p2 (40), /form/p1 (10)", "--baseline"]);
        }
    }
}
