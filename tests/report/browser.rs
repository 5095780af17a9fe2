//! The page in headless Chromium. `probe.html` opens it in frames, tries it out and prints what it finds.

use std::io::ErrorKind;
use std::process::Command;

use serde_json::{Value, json};

use super::{fleet, items, lookups};
use crate::support::{ADVISE, Project, assert_has};

/// It would end any element or attribute that it is not escaped in.
const MARKUP: &str = "\"'></title></text></svg></pre></script><img src=x onerror=alert(1)>&lt;";
const WIDE: usize = 200;

/// `None` if there is no Chromium, and none is required.
fn probe(project: &Project) -> Option<Value> {
    project.write("probe.html", include_str!("probe.html"));
    let mut command = Command::new(std::env::var_os("SHREDWISE_CHROMIUM").unwrap_or("chromium".into()));
    command.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    command.args(["--disable-background-networking", "--disable-component-update"]);
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&project.path("probe.html").metadata().unwrap()) == 0 {
        // As root it starts no other way.
        command.arg("--no-sandbox");
    }
    command.arg(format!("--user-data-dir={}", project.path("profile").display()));
    command.args(["--allow-file-access-from-files", "--dump-dom"]);
    let output = match command.arg(format!("file://{}", project.path("probe.html").display())).output() {
        Err(cause)
            if cause.kind() == ErrorKind::NotFound
                && std::env::var_os("SHREDWISE_REQUIRE_CHROMIUM").is_none() =>
        {
            return None;
        }
        other => other.expect("Chromium must start"),
    };
    let page = String::from_utf8_lossy(&output.stdout);
    let found = page.split_once("<pre>").and_then(|(_, rest)| rest.split_once("</pre>"));
    let (found, _) = found.unwrap_or_else(|| panic!("{page}\n{}", String::from_utf8_lossy(&output.stderr)));
    Some(serde_json::from_str(&percent_encoding::percent_decode_str(found).decode_utf8_lossy()).unwrap())
}

#[test]
fn a_large_design_with_hostile_names_shows_whole_and_can_be_searched() {
    let mut queries = lookups();
    queries[0]["params"]["d"] = json!([MARKUP]);
    queries[1]["columns"][MARKUP] = json!("name");
    let annotations = json!([{"path": "//from", "store": "outline", "table": &MARKUP[..60]}]);
    let project = fleet(&json!({"queries": queries, "annotations": annotations, "schema": []}));
    let parts: String = (0..WIDE).map(|n| format!("<part{n}>a</part{n}><part{n}>b</part{n}>")).collect();
    project.write("charts.xml", format!("<charts>{parts}</charts>"));
    project.run(ADVISE, &["--strategy", "hybrid+indexes"]);
    let report = project.report();
    assert_eq!(report["queries"][0]["parameters"][0]["typical"][0], MARKUP);
    assert!(items(&report["tables"]).len() > WIDE);

    let Some(found) = probe(&project) else {
        // Past the test harness, which would swallow it.
        use std::io::Write;
        return writeln!(
            std::io::stderr(),
            "There is no chromium, so report.html is not tried in a browser."
        )
        .unwrap();
    };
    let names = |tables: &Value, member: &str| {
        let mut names: Vec<_> = items(tables).iter().map(|table| table[member].to_string()).collect();
        names.sort();
        names
    };
    for view in items(&found["views"]) {
        assert_eq!(view["faults"], json!([]), "{}", view["name"]);
        assert_eq!(names(&view["boxes"], "table"), names(&report["tables"], "name"));
        assert_eq!(names(&view["viewBoxes"], "view"), names(&report["element_views"], "name"));
        assert_eq!(view["nodes"], items(&report["paths"]).len());
        assert_has(view["text"].as_str().unwrap(), &[MARKUP]);
    }
    let is_dark: Vec<_> = items(&found["views"]).iter().map(|view| &view["isDark"]).collect();
    assert_eq!(is_dark, [false, true, false, false]);
    assert_eq!(found["searched"], json!(["/ships/ship/to/quay"]));
    assert_eq!(found["cleared"], items(&report["paths"]).len());
}
