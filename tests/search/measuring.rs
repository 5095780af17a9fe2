//! `--verify` and `advise compare`. No test here depends on how long anything takes.

use serde_json::Value;

use crate::command::{Folder, assert_has};
use crate::records;

const WORKLOAD: &str = "documents: [d.xml]\nscale: 100\nqueries:
  - {name: way, xpath: '//way[@id = $id]', params: {id: [7, 8]}, weight: 9}
  - {name: named, xpath: //way, columns: {name: 'tag[@k = \"name\"]/@v', tags: count(tag)}, ordered: false}
  - {name: every, xpath: '//way[@id = 3]/tag/@*'}
  - {name: total, xpath: 'sum(//way/@miles)'}\n";

fn map() -> Folder {
    let xml = records("map", 300, |n| {
        format!(
            "<way miles='{n}.1' id='{n}'><tag k='name' v='n{n}'/><tag v='x' k='kind'/><nd>1</nd><nd>2</nd></way>"
        )
    });
    Folder::with(&[("d.xml", &xml), ("w.yaml", WORKLOAD)])
}

fn figure(design: &Value, name: &str) -> f64 {
    design[name].as_f64().unwrap_or_else(|| panic!("no {name} in {design}"))
}

#[test]
fn compare_measures_any_strategy_and_writes_nothing() {
    let folder = map();
    let line =
        "compare --workload w.yaml --db x.db --strategies it-gp,hybrid,clob,xrel+indexes --format json";
    let comparison: Value = serde_json::from_str(&folder.run(line)).unwrap();
    assert_eq!(folder.names(), ["d.xml", "w.yaml"]);
    let designs = comparison["designs"].as_array().unwrap();
    assert_eq!(
        designs.iter().map(|design| &design["name"]).collect::<Vec<_>>(),
        ["it-gp", "hybrid", "clob", "xrel+indexes"]
    );
    for design in designs {
        let queries = design["queries"].as_array().unwrap();
        let weighted =
            queries.iter().map(|query| figure(query, "weight") * figure(query, "measured_ns")).sum::<f64>()
                / 12.0;
        assert!(weighted > 0.0 && (weighted - figure(design, "measured_ns")).abs() <= 1.0);
        assert!(figure(design, "load_ns") > 0.0 && figure(&design["search"], "time_ns") > 0.0);
        // The estimate beside a measurement is for the sample, and the search's own for a hundred times that.
        assert!(
            (0.5..2.0).contains(&(figure(design, "estimated_bytes") / figure(design, "measured_bytes"))),
            "{design}"
        );
        assert!(figure(&design["search"], "estimated_bytes") > 20.0 * figure(design, "estimated_bytes"));
    }
    assert!((-1.0..=1.0).contains(&figure(&comparison, "rank_correlation")));
}

#[test]
fn an_element_from_general_storage_is_estimated_like_one_from_other_tables_of_nodes() {
    let folder = map();
    let estimate = |strategy: &str| {
        folder.run(&format!("--workload w.yaml --strategy {strategy}+indexes --out out"));
        figure(&folder.json("out/report.json")["queries"][0], "estimated_ns")
    };
    let ratio = estimate("edge") / estimate("xrel");
    assert!((0.1..10.0).contains(&ratio), "{ratio}");
}

#[test]
fn sizes_are_estimated_for_mixed_text_and_for_wide_rows() {
    let words = |n: usize| "lorem ipsum ".repeat(1 + n * n % 47);
    let xml = records("book", 400, |n| {
        format!("<p>{}{}{}</p>", words(n), if n % 3 == 0 { "<em>so</em>" } else { "" }, words(n + 9))
    });
    let workload = "documents: [d.xml]\nqueries: ['count(//em)']";
    let folder = Folder::with(&[("d.xml", &xml), ("w.yaml", workload)]);
    let comparison = folder.run("compare --workload w.yaml --strategies hybrid --format json");
    let design = &serde_json::from_str::<Value>(&comparison).unwrap()["designs"][0];
    assert!(
        (0.75..1.25).contains(&(figure(design, "estimated_bytes") / figure(design, "measured_bytes"))),
        "{design}"
    );
}

/// The rows that the report expects of the one query.
fn estimated_rows(xml: &str, workload: &str, strategy: &str) -> f64 {
    let folder = Folder::with(&[("d.xml", xml), ("w.yaml", &format!("documents: [d.xml]\n{workload}"))]);
    folder.run(&format!("--workload w.yaml --strategy {strategy} --out out"));
    figure(&folder.json("out/report.json")["queries"][0], "estimated_rows")
}

#[test]
fn nodes_in_a_namespace_are_counted_in_general_storage() {
    let xml = records("track", 200, |n| format!("<point xmlns='urn:example:track' n='{n}'/>"));
    let workload = "namespaces: {t: 'urn:example:track'}\nqueries: ['//t:point/@n']";
    assert!((100.0..=400.0).contains(&estimated_rows(&xml, workload, "edge")));
}

#[test]
fn compare_arrives_at_the_design_that_advising_does() {
    let folder = map();
    let comparison =
        folder.run("compare --workload w.yaml --strategies hybrid+indexes,chaudhuri,it-gp --format json");
    let designs = serde_json::from_str::<Value>(&comparison).unwrap()["designs"].clone();
    folder.run("--workload w.yaml --out out");
    let report = folder.json("out/report.json");
    assert_eq!(designs[0]["search"]["estimated_ns"], report["baseline"]["estimated_ns"]);
    assert_eq!(designs[2]["search"]["estimated_ns"], report["design"]["estimated_ns"]);
}

#[test]
fn compare_leaves_out_a_strategy_that_is_refused() {
    let fields: String = (0..30).map(|k| format!("<f{k}>1</f{k}>")).collect();
    let workload = "documents: [d.xml]\nqueries: [{name: q, xpath: 'count(//f1)'}]";
    let folder = Folder::with(&[("d.xml", &format!("<r>{fields}</r>")), ("w.yaml", workload)]);
    let table = folder.run("compare --workload w.yaml --strategies it-bt,hybrid");
    assert_has(&table, &["Search", "Load", "Size", "Per query", " hybrid "]);
    assert!(!table.contains("it-bt"));
    assert_has(&folder.exits(2, "compare --workload w.yaml --strategies it-bt"), &["cannot finish"]);
    assert_has(&folder.exits(2, "compare --workload w.yaml --strategies it-gp,default"), &["it-gp twice"]);
    assert_has(&folder.exits(2, "compare --workload w.yaml --strategies genetik"), &["did you mean genetic"]);
}

#[test]
fn verify_writes_the_design_that_it_recommends() {
    let folder = map();
    assert_has(&folder.run("--workload w.yaml --verify --out out"), &["designs agree", "Per query"]);
    let report = folder.json("out/report.json");
    let designs = report["verification"]["designs"].as_array().unwrap();
    assert_eq!(
        (&designs[0]["name"], &designs[designs.len() - 1]["name"]),
        (&"it-gp".into(), &"hybrid+indexes".into())
    );
    let winner =
        designs.iter().find(|design| design["name"] == report["verification"]["recommended"]).unwrap();
    // All fit the space limit, so whatever the timings are, only dearer writing can lose a clear lead.
    for design in
        designs.iter().filter(|design| figure(design, "measured_ns") < figure(winner, "measured_ns") * 0.949)
    {
        let [its, winners] = [design, winner].map(|design| figure(design, "estimated_writing_ns"));
        assert!(design["objection"] == "writing" && its > winners, "{design} against {winner}");
    }
    assert_eq!(
        (&winner["tables"], &winner["indexes"]),
        (&report["design"]["tables"], &report["design"]["indexes"])
    );
    assert_has(&folder.read("out/report.html"), &["Measured designs", "Measured queries"]);
    assert_has(&folder.read("out/report.md"), &["## Measured designs"]);
}

#[test]
fn verify_keeps_a_fixed_strategy_however_slow() {
    let folder = map();
    let summary = folder.run("--workload w.yaml --verify --strategy clob --out out");
    let verification = &folder.json("out/report.json")["verification"];
    assert_eq!(verification["recommended"], "clob");
    let [clob, hybrid] = [0, 1].map(|number| &verification["designs"][number]);
    if figure(hybrid, "measured_ns") < figure(clob, "measured_ns") * 0.949 {
        assert_eq!(hybrid["objection"], "fixed");
        assert_has(&summary, &["Queries are faster on hybrid+indexes, but a fixed strategy"]);
    }
    assert_has(&folder.read("out/schema.sql"), &["as_xml"]);
}

#[test]
fn measuring_needs_documents_and_an_engine() {
    let workload = "schema: s.dtd\nqueries: [{name: q, xpath: /a}]";
    let folder = map();
    folder.write("s.dtd", "<!ELEMENT a (#PCDATA)>");
    folder.write("bare.yaml", workload);
    folder.write("server.yaml", &format!("engine: postgres\n{WORKLOAD}"));
    for start in ["--verify", "compare"] {
        assert_has(
            &folder.exits(2, &format!("{start} --workload bare.yaml")),
            &["no documents to measure on"],
        );
        assert_has(&folder.exits(2, &format!("{start} --workload server.yaml")), &["takes a server"]);
    }
}

#[test]
fn the_estimate_beside_a_time_leaves_out_the_renewal_of_a_view() {
    let folder = map();
    let workload = "documents: [d.xml]\nqueries: [{name: total, xpath: 'sum(//way[tag/@v != nd]/@miles)'}]\n";
    folder.write("w.yaml", workload);
    folder.run("--workload w.yaml --out out");
    let report = folder.json("out/report.json");
    assert_eq!(report["decisions"][0]["move"], "materialise");
    let line = "compare --workload w.yaml --strategies it-gp --format json";
    let comparison: Value = serde_json::from_str(&folder.run(line)).unwrap();
    let [all, reading] =
        [&report, &comparison["designs"][0]].map(|result| figure(&result["queries"][0], "estimated_ns"));
    assert!(reading < all, "{reading} of {all}");
}

#[test]
fn a_name_and_its_value_are_not_taken_for_independent() {
    let tag = |n: usize| match n % 20 {
        0 => "<tag k='board' v='wide'/>".to_owned(),
        kind => format!("<tag k='k{kind}' v='v{n}'/>"),
    };
    let workload = "documents: [d.xml]\nqueries:
  - {name: q, xpath: '//tag[@k = \"board\"][@v = $v]/@v', params: {v: [wide]}}\n";
    let advice = crate::advice(&[("d.xml", &records("tags", 2000, tag))], workload);
    // There are 100, and independence would make them 5.
    assert!((20.0..=100.0).contains(&advice.chosen.queries[0].rows), "{}", advice.chosen.queries[0].rows);
}

#[test]
fn a_record_that_a_typical_value_picks_has_its_own_size_on_any_layout() {
    let shelf = |n: usize| {
        let books = "<book><title>Of some length</title></book>".repeat(if n == 7 { 400 } else { 4 });
        format!("<shelf n='s{n}'><label><code>c{n}</code></label>{books}</shelf>")
    };
    let xml = records("shelves", 200, shelf);
    let rows = |key: &str, value: &str, annotations: &str| {
        let workload = format!(
            "documents: [d.xml]\nannotations: [{annotations}]\nqueries:
  - {{name: q, xpath: '//shelf[{key} = $v]//title', columns: {{t: .}}, params: {{v: [{value}]}}}}\n"
        );
        crate::advice(&[("d.xml", &xml)], &workload).chosen.queries[0].rows
    };
    for (key, large, small) in [("@n", "s7", "s8"), ("label/code", "c7", "c8")] {
        for annotations in ["", "{path: //label, store: outline}"] {
            let (large, small) = (rows(key, large, annotations), rows(key, small, annotations));
            assert!(
                (200.0..600.0).contains(&large) && (2.0..6.0).contains(&small),
                "{key}: {large}, {small}"
            );
        }
    }
}

#[test]
fn a_record_with_a_long_text_has_no_longer_lists() {
    let shelf = |n: usize| {
        let note = "long ".repeat(if n == 7 { 40_000 } else { 1 });
        format!("<shelf n='s{n}'><note>{note}</note><book/><book/><book/></shelf>")
    };
    let workload =
        "documents: [d.xml]\nqueries: [{name: q, xpath: '//shelf[@n = $v]/book', params: {v: [s7]}}]\n";
    let advice = crate::advice(&[("d.xml", &records("shelves", 200, shelf))], workload);
    assert!((2.0..4.0).contains(&advice.chosen.queries[0].rows), "{}", advice.chosen.queries[0].rows);
}

#[test]
fn a_predicate_in_a_divisor_has_its_index() {
    let workload =
        "documents: [d.xml]\nqueries: [{name: q, xpath: '1 div count(//e[@n = $n])', params: {n: [7]}}]\n";
    let advice = crate::advice(&[("d.xml", &records("r", 5000, |n| format!("<e n='{n}'/>")))], workload);
    let plan = &advice.chosen.queries[0].plan;
    assert!(plan.contains("(n=?"), "{plan}");
}

#[test]
fn a_larger_record_has_no_more_of_what_does_not_repeat() {
    let shelf = |n: usize| {
        let books = "<book>Of some length</book>".repeat(if n == 7 { 400 } else { 4 });
        format!("<shelf n='s{n}'><sign>x</sign>{books}</shelf>")
    };
    let workload = "documents: [d.xml]\nannotations: [{path: //sign, store: outline}]\nqueries:
  - {name: q, xpath: '//shelf[@n = $v]/sign', params: {v: [s7]}}\n";
    let advice = crate::advice(&[("d.xml", &records("shelves", 200, shelf))], workload);
    assert!((0.5..2.0).contains(&advice.chosen.queries[0].rows), "{}", advice.chosen.queries[0].rows);
}
