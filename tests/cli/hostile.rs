//! Users' names and values stay text, wherever they are written.

use serde_json::json;

use crate::support::{ADVISE, LOAD, Project, QUERY, assert_has};

const INJECTION: &str = "'); DROP TABLE row; --";
const MARKUP: &str = "</pre><script>alert(1)</script> | [link](x) `code` *bold*";

fn hostile() -> Project {
    let values = [INJECTION, "=1+1", " @SUM(A1)", "-2+3", "-97.7", "a\u{9b}2Jb\u{202e}c&#13;d"];
    let rows: String = values.iter().map(|value| format!("<row><cell>{value}</cell></row>")).collect();
    let workload = json!({
        "documents": ["doc.xml"],
        "scale": 100_000,
        "queries": [
            {"name": "literal", "xpath": format!("//row[cell = \"{INJECTION}\"\n or cell = \"{MARKUP}\"]/cell/text()")},
            {"name": "cells", "xpath": "//row", "columns": {"=HEADING\"; DROP TABLE row; --": "cell", MARKUP: "1"}},
            {"name": "bound", "xpath": "//row[cell = $v]/cell/text()", "params": {"v": [MARKUP]}},
        ],
        "writes": [{"insert": format!("//row[cell = \"{MARKUP}\"]")}],
    });
    Project::with(&[("doc.xml", &format!("<sheet>{rows}</sheet>")), ("w.yaml", &workload.to_string())])
        .loaded()
}

#[test]
fn in_sql() {
    let project = hostile();
    assert_eq!(project.json(&["--name", "literal"]), json!([INJECTION]));
    assert_eq!(project.json(&["--name", "bound", "--param", &format!("v={INJECTION}")]), json!([INJECTION]));
    // Preparing fails if the text is more than one statement.
    let database = project.database();
    for (name, rows) in [("literal", 1), ("cells", 6)] {
        let mut statement = database.prepare(&project.read(&format!("out/queries/{name}.sql"))).unwrap();
        assert_eq!(statement.query_map([], |_| Ok(())).unwrap().count(), rows);
    }
}

#[test]
fn in_html_and_markdown() {
    let project = hostile();
    let (html, markdown) = (project.read("out/report.html"), project.read("out/report.md"));
    assert!(html.contains("alert(1)") && !html.contains("<script>alert") && !html.contains("://"));
    assert_has(&markdown, &[r"&lt;script&gt;alert(1)&lt;/script&gt; \| \[link\](x) \`code\` \*bold\*"]);
}

#[test]
fn in_a_spreadsheet_and_on_a_terminal() {
    let project = hostile();
    let csv = project.run(QUERY, &["--name", "cells", "--format", "csv"]).out;
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(csv.as_bytes());
    let cells: Vec<String> = reader.records().map(|record| record.unwrap()[0].to_owned()).collect();
    assert!(cells[0].starts_with("'=HEADING"));
    assert_eq!(cells[2..6], ["'=1+1", "' @SUM(A1)", "'-2+3", "-97.7"]);
    assert_has(&project.run(QUERY, &["--name", "cells"]).out, &[r"a\u{9b}2Jb\u{202e}c\rd"]);

    project.write("escape.xml", "<sheet>\x1b[2J</sheet>");
    let message = project.exits(2, LOAD, &["escape.xml"]).err;
    assert!(message.contains("[2J") && !message.contains('\x1b'), "{message}");
}

#[test]
fn in_the_paths_that_are_written() {
    let project = Project::birds().loaded();
    project.database().execute("UPDATE xml_document SET name = '../outside.xml'", []).unwrap();
    assert_has(
        &project.exits(1, &["export", "--db", "data.db", "--out", "export"], &[]).err,
        &["not a plain file name"],
    );
    assert!(!project.path("outside.xml").exists());

    project.write("w.yaml", "documents: [doc.xml]\nqueries: [{name: ../../outside, xpath: //bird}]");
    project.exits(2, ADVISE, &[]);
    assert!(!project.path("outside.sql").exists());
}
