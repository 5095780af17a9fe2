//! The report's statements, held against the database and against further runs.

use serde_json::{Value, json};

use super::{advised, ask, fleet, items, lookups};
use crate::support::{ADVISE, LOAD, assert_has};

fn figure(object: &Value, member: &str) -> u64 {
    object[member].as_u64().unwrap()
}

#[test]
fn the_path_map_tells_where_each_value_is() {
    for strategy in ["it-gp", "monet", "edge", "attribute", "universal", "xrel", "clob"] {
        let project = advised(&json!({"queries": lookups()}), &["--strategy", strategy]);
        project.run(LOAD, &[]);
        let (report, database) = (project.report(), project.database());
        for (path, value) in
            [("/ships/ship/to/quay", "q41"), ("/ships/ship/@flag", "blue"), ("/charts/chart", "Minch")]
        {
            // Occurrences that are inlined have entries of their own.
            let is_about = |entry: &&Value| entry["path"].as_str().unwrap().split('[').next() == Some(path);
            let holds = |entry: &Value| {
                let [table, column] =
                    [&entry["tables"][0], &entry["column"]].map(|name| name.as_str().unwrap());
                let sql =
                    format!("SELECT count(*) FROM \"{table}\" t WHERE instr(t.\"{column}\", '{value}')");
                database.query_row(&sql, [], |row| row.get::<_, i64>(0)).unwrap() > 0
            };
            assert!(items(&report["paths"]).iter().filter(is_about).any(holds), "{strategy}: {path}");
        }
    }
}

#[test]
fn a_decision_has_its_reason_and_its_effects() {
    let report = advised(&json!({"queries": lookups()}), &[]).report();
    let decisions = items(&report["decisions"]);
    let helps =
        |decision: &&Value| items(&decision["helps"]).iter().any(|effect| effect["query"] == "first_day");
    assert_has(decisions.iter().find(helps).unwrap()["reason"].as_str().unwrap(), &["read", "faster"]);
    let costed = decisions.iter().chain([&report["search"]]).map(|decision| figure(decision, "candidates"));
    assert!([1].into_iter().chain(costed).is_sorted());
}

#[test]
fn the_gain_is_given_with_and_without_stored_answers() {
    let by_name = json!({"name": "by_name", "xpath": "//ship[name = $d]/@flag", "params": {"d": ["s50"]}});
    let total = json!({"name": "total", "xpath": "count(//ship[contains(name, to/port)])"});
    let project = fleet(&json!({"queries": [by_name, total]}));
    let printed = project.run(ADVISE, &[]).out;
    let report = project.report();
    let without = &report["without_views"];
    assert_eq!(without["queries"], json!(["total"]));
    assert_eq!(without["baseline_ns"], report["baseline"]["estimated_ns"]);
    // Nearly all of the gain is the view's, since no index serves `total`.
    let computed = figure(without, "estimated_ns");
    assert!(computed > 100 * figure(&report["design"], "estimated_ns"));
    assert!((0.5..2.0).contains(&(computed as f64 / figure(without, "baseline_ns") as f64)), "{without}");
    for text in [printed, project.read("out/report.md"), project.read("out/report.html")] {
        assert_has(&text, &["The answer of total is stored", "Without stored answers"]);
    }
    assert_has(
        &project.run(ADVISE, &["--verify"]).out,
        &["The other queries alone are", "Measured against hybrid+indexes, they"],
    );

    ask(&project, &json!({"queries": [by_name]}));
    assert!(!project.run(ADVISE, &[]).out.contains("stored answers"));
    assert!(project.report().get("without_views").is_none());
}

#[test]
fn another_limit_buys_what_the_report_says() {
    let mut workload = json!({"queries": lookups()});
    let project = advised(&workload, &[]);
    let roomy = project.report();
    let points = items(&roomy["space"]);
    assert!(points.len() > 2 && points.last().unwrap()["is_advice"] == true);
    assert!(points.is_sorted_by(|a, b| figure(a, "estimated_ns") > figure(b, "estimated_ns")));
    assert!(!project.read("out/report.md").contains("The limit holds"));

    let mut within = |point: &Value| {
        workload["space_limit"] = json!(figure(point, "estimated_bytes") + 1);
        ask(&project, &workload);
        project.run(ADVISE, &["--strategy", "hybrid+indexes"]);
        (project.report(), project.read("out/report.md"))
    };
    let all = within(&json!({"estimated_bytes": 1u64 << 40})).0;
    let (tight, markdown) = within(&all["space"][1]);
    assert!(figure(&tight["design"], "estimated_ns") <= figure(&all["space"][1], "estimated_ns"));
    assert_has(&markdown, &["The limit holds the design back"]);
    let promised = items(&tight["space"]).last().unwrap();
    assert!(figure(promised, "estimated_bytes") > figure(&tight, "space_limit_bytes"));
    let bought = figure(&within(promised).0["design"], "estimated_ns");
    assert!(bought as f64 <= figure(promised, "estimated_ns") as f64 * 1.05);
}

#[test]
fn the_risks_name_what_the_sample_cannot_support_and_nothing_else() {
    let queries = json!([
        {"name": "wrecks", "xpath": "count(//ship[wreck])"},
        {"name": "green", "xpath": "//ship[@flag = $f]/name", "params": {"f": ["green", "grey"]}},
        {"name": "misspelt", "xpath": "//shop"},
        {"name": "some", "xpath": "//ship[@flag = $f]/name", "params": {"f": ["green", "red"]}},
        {"name": "sound", "xpath": "//ship[not(wreck)][@flag = 'green' or tons = 7.0]/name"},
        {"name": "number", "xpath": "//ship[tons = 14.0]/node()"},
    ]);
    let report = advised(&json!({"queries": queries}), &["--strategy", "hybrid+indexes"]).report();
    let risks: Vec<_> = items(&report["risks"]).iter().map(|risk| risk.as_str().unwrap()).collect();
    assert_eq!(risks.len(), 4, "{risks:#?}");
    assert_has(risks[0], &["The sample is thin"]);
    assert_has(risks[1], &["wrecks matches nothing", "no /ships/ship/wreck"]);
    assert_has(risks[2], &["green matches nothing", "/ships/ship/@flag", "grey"]);
    assert_has(risks[3], &["/ships/ship/tons", "\"unknown\"", "integer"]);
    // `wrecks` is no needless scan, since it has a partial index.
    assert_has(&report["indexes"].to_string(), &["WHERE wreck IS NOT NULL"]);
    assert_eq!(items(&report["warnings"]).len(), 1);
}

#[test]
fn a_users_text_makes_no_link_or_mention_and_turns_no_line() {
    let value = "http://a.b www.c.d @e <f> \u{202e}";
    let queries = json!([{"name": "q", "xpath": "//ship[@flag = $f]", "params": {"f": [value]}}]);
    let project = advised(&json!({"queries": queries}), &["--strategy", "hybrid"]);
    assert_has(project.report()["risks"][1].as_str().unwrap(), &[value]);
    let [markdown, html] = ["md", "html"].map(|ending| project.read(&format!("out/report.{ending}")));
    assert_has(&markdown, &[r"http:&#8288;//a.b www&#8288;.c.d @&#8288;e &lt;f&gt; \\u{202e}"]);
    assert!(html.contains(r"\u{202e}") && !html.contains(['\u{202e}']) && !html.contains("<f>"));
}
