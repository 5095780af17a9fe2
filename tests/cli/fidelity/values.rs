//! Numbers, times and nil keep their values, and what cannot hold or cannot be exact is said.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::json;

use super::xsd;
use crate::support::{ADVISE, LOAD, Project, QUERY, assert_has};
use crate::values;

#[test]
fn columns_are_exact_and_every_design_answers_alike() {
    let project = Project::with(&[]);
    values::answer_alike(&project, &|words| _ = project.run(words, &[]), &project.path(""));
    assert_eq!(values::column(&project, "at")[0], "2024-03-31T02:30:00");
}

#[test]
fn a_load_warns_of_values_that_their_column_rounds() {
    let element = |name: &str| format!(r#"<xs:element name="{name}" type="xs:{name}"/>"#);
    let (decimal, double) = (element("decimal"), element("double"));
    let schema = xsd(&format!(
        r#"<xs:element name="r"><xs:complexType><xs:sequence>{decimal}{double}</xs:sequence></xs:complexType></xs:element>"#
    ));
    let document = |number: &str| format!("<r><decimal>{number}</decimal><double>{number}</double></r>");
    let workload = "schema: s.xsd\ndocuments: [a.xml]\nqueries: [/r/decimal]";
    let long = document("0.12345678901234567891");
    let project = Project::with(&[
        ("s.xsd", &schema),
        ("a.xml", &document("0.5")),
        ("b.xml", &long),
        ("w.yaml", workload),
    ])
    .loaded_as_hybrid();
    let said = project.run(LOAD, &["b.xml"]).err;
    assert_has(
        &said,
        &["r.decimal is not exact for 1 of the values", "0.12345678901234567891", "advise again"],
    );
    assert!(!said.contains("r.double"), "{said}");
    project.exports("b.xml", &long);

    project.write("w.yaml", workload.replace("a.xml", "a.xml, b.xml"));
    project.run(&["--workload", "w.yaml", "--baseline", "out"], &["--out", "next"]);
    project.run(&["migrate", "--design", "next"], &["--db", "data.db"]);
    let sql = "SELECT decimal FROM r ORDER BY xml_id DESC";
    let stored: String = project.database().query_row(sql, [], |row| row.get(0)).unwrap();
    assert_eq!(stored, "0.12345678901234567891");
}

#[test]
fn a_comparison_of_dates_as_numbers_is_warned_of() {
    let workload = "documents: [doc.xml]\nqueries: [{name: since, xpath: '//e[@day >= $from]', params: {from: ['2024-01-01']}}]";
    let document = r#"<r><e day="2023-05-01" n="1"/><e day="2024-05-01" n="2"/></r>"#;
    let project = Project::with(&[("doc.xml", document), ("w.yaml", workload)]);
    assert_has(&project.run(ADVISE, &[]).err, &["query since", "is never true", "2024-01-01", "translate("]);
    project.run(LOAD, &[]);
    let causes = [
        (&["--name", "since", "--param", "from=2022-02-02"][..], "\"2022-02-02\", which is no number"),
        (&["//e[@n < 'two']"], "\"two\" is no number"),
        (&["//e[@day > 2023]"], "day holds dates"),
        (&["//e[2024 = @day]"], "day holds dates"),
        (&["//e[number(@day) > 2023]"], "day holds dates"),
    ];
    for (words, cause) in causes {
        assert_has(&project.run(QUERY, words).err, &["is never true", cause]);
    }
    // Both remedies work, and neither is warned of.
    for query in [
        "//e[@day >= xs:date('2024-01-01')]/@n",
        "for $e in //e where $e/@day >= '2024-01-01' return string($e/@n)",
        "//e[translate(@day, '-', '') >= 20240101]/@n",
        "//e[@day = '2024-05-01']/@n",
    ] {
        project.answers(query, json!(["2"]));
        assert!(!project.run(QUERY, &[query]).err.contains("never"), "{query}");
    }
}

#[test]
fn a_comparison_is_not_warned_of_if_some_of_the_dates_are_numbers() {
    let document = format!("<r>{}<e><day>2023</day></e></r>", "<e><day>2024-05-01</day></e>".repeat(20));
    let workload = "documents: [doc.xml]\nqueries: ['//e[day > 2000]']";
    let project = Project::with(&[("doc.xml", &document), ("w.yaml", workload)]).loaded();
    project.answers("count(//e[day > 2000])", json!(1));
    assert!(!project.run(QUERY, &["//e[day > 2000]"]).err.contains("never"));
}

/// The `sqlite3` of the system is seldom the version that is built in.
#[test]
fn another_sqlite_finds_the_database_intact_and_restores_a_dump_of_it() {
    let numerals = ["173.1384805", "0.3", "8.41e21", "-12.3456789012345", "2.2250738585072e-308", "n/a"];
    let entries: String = (0..600)
        .map(|n| format!("<e><v>{}</v><v>{n}.{}x</v><v>{n}.{}</v></e>", numerals[n % 6], n % 7, n * 7919))
        .collect();
    let workload = "documents: [doc.xml]\nscale: 10000\nqueries:
        - {name: q, xpath: 'count(//e[v = $p])', params: {p: [173.1384805]}}
        - {name: tiny, xpath: 'string(count(/r) div 3e20)'}";
    let project = Project::with(&[("doc.xml", &format!("<r>{entries}</r>")), ("w.yaml", workload)]).loaded();
    let stored = "SELECT name FROM sqlite_schema WHERE type <> 'view' AND sql LIKE '%CAST(%'";
    assert_eq!(project.rows(stored), [""; 0]);
    let stock = |database: &str, script: &str| {
        let mut command = Command::new("sqlite3");
        let mut child =
            command.arg(project.path(database)).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()?;
        child.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
        Some(String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap())
    };
    let Some(dump) = stock("data.db", ".dump") else {
        assert!(std::env::var_os("SHREDWISE_REQUIRE_SQLITE3").is_none(), "sqlite3 is not installed");
        return eprintln!("skipped: sqlite3 is not installed");
    };
    stock("restored.db", &dump);
    let tiny = stock("data.db", &project.read("out/queries/tiny.sql")).unwrap();
    assert_eq!(tiny.trim().parse(), Ok(1.0 / 3e20));
    for database in ["data.db", "restored.db"] {
        assert_eq!(stock(database, "PRAGMA integrity_check;").unwrap(), "ok\n");
        let script = format!(".parameter set :p 1731384805/1e7\n{}", project.read("out/queries/q.sql"));
        assert_eq!(stock(database, &script).unwrap(), "100\n", "{database}");
        for numeral in &numerals[..4] {
            let asked = ["--name", "q", "--param", &format!("p={numeral}"), "--format", "json"];
            assert_eq!(
                project.run(&["query", "--db", database], &asked).out.trim(),
                "100",
                "{database}: {numeral}"
            );
        }
    }
}

#[test]
fn a_design_of_an_earlier_format_is_rewritten_only_for_values_that_it_misreads() {
    let fixture = |name: &str| {
        std::fs::read(crate::examples::repository("tests/fixtures/format-1").join(name)).unwrap()
    };
    let project = Project::with(&[]);
    for (from, to) in [
        ("workload.yaml", "w.yaml"),
        ("stock.xml", "stock.xml"),
        ("design.json", "design.json"),
        ("stock.db", "data.db"),
    ] {
        project.write(to, fixture(from));
    }
    let format = || {
        project.run(ADVISE, &["--baseline", ".", "--horizon", "1"]);
        serde_json::from_str::<serde_json::Value>(&project.read("out/design.json")).unwrap()["format_version"]
            .clone()
    };
    assert_eq!(format(), 1);

    project.write("stock.xml", project.read("stock.xml").replace("<price>30<", "<price>3E1<"));
    let said = project.run(&["load", "--design", ".", "--db", "data.db"], &["--replace", "stock.xml"]).err;
    assert_has(&said, &["is not exact", "3E1"]);
    project.answers("count(//s:tool[s:price = 30])", json!(0));
    assert_eq!(format(), 3);
    project.run(&["migrate", "--design", "out"], &["--db", "data.db"]);
    project.answers("count(//s:tool[s:price = 30])", json!(1));
}
