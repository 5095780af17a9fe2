//! Where PostgreSQL's types and arithmetic differ from XPath's.

use std::collections::BTreeMap;

use serde_json::json;
use shredwise::engine::{Access, Arguments, Postgres};
use shredwise::sql::{Expr, Function, Query, Select};

use crate::support::{ADVISE, LOAD, Project, assert_has, ended, parcels};

#[test]
fn values_that_do_not_fit_their_columns_still_compare() {
    let Some(project) = Project::advised() else { return };
    let (huge, vast) = ("9".repeat(25), "9".repeat(400));
    let odd = parcels(1..6)
        .replace("\"1\"", "\"2005.5\"")
        .replace("\"2\"", &format!("\"{huge}\""))
        .replace("\"3\"", &format!("\"-{vast}\""))
        .replace("\"4\"", "\"four\"")
        .replace("<kilos>4.5", "<kilos>-0.0")
        .replace("<sent>1901-03-02", "<sent>1901-02-29")
        .replace("<sent>1902-03-03", "<sent>1904-02-29");
    project.write("1.xml", &odd);
    project.run(LOAD, &["1.xml"]);
    let codes = |test: &str, parameters: &[&str]| {
        let query = format!("//parcel[{test}]/code/text()");
        let parameters = parameters.iter().flat_map(|parameter| ["--param", parameter]);
        project.json(&[&*query].into_iter().chain(parameters).collect::<Vec<_>>())
    };
    assert_eq!(codes("@n > 2005", &[]), json!(["P1", "P2"]));
    assert_eq!(codes("@n < 5.5", &[]), json!(["P3", "P5"]));
    assert_eq!(codes("@n != 5", &[]), json!(["P1", "P2", "P3", "P4"]));
    assert_eq!(codes("@n = $n", &["n=2005.5"]), json!(["P1"]));
    assert_eq!(codes("@n >= $n * 2", &["n=1e24"]), json!(["P2"]));
    assert_eq!(codes("@n = $text", &["text=four"]), json!(["P4"]));
    assert_eq!(codes("kilos = $n div 2", &["n=7"]), json!(["P3"]));
    assert_eq!(codes("1 div kilos < 0", &[]), json!(["P4"]));
    assert_eq!(codes("sent = $day", &["day=1901-02-29"]), json!(["P1"]));
    assert_eq!(codes("sent = $day", &["day=1904-02-29"]), json!(["P2"]));
    assert_eq!(codes("seen = $time", &["time=1905-03-06T10:20:30Z"]), json!(["P5"]));
}

#[test]
fn comparisons_of_typed_columns_can_use_an_index() {
    let Some(project) = Project::advised() else { return };
    project.write("1.xml", &parcels(0..20_000));
    project.run(LOAD, &["1.xml"]);
    project
        .sql("CREATE INDEX ON parcel (kilos); CREATE INDEX ON parcel (sent); CREATE INDEX ON parcel (seen)");
    for (test, parameter, condition) in [
        ("@n = $n", Some("n=7"), "(n = '7'::bigint)"),
        ("@n < $n", Some("n=7.5"), "(n <= '7'::bigint)"),
        ("@n <= 7.5", None, "(n <= '7'::bigint)"),
        ("@n = $text", Some("text=7"), "(n = '7'::bigint)"),
        ("kilos < $n", Some("n=7"), "(kilos < '7'::numeric)"),
        ("kilos < $n + 1", Some("n=7"), "(kilos <= 8.0"),
        ("sent = $day", Some("day=1907-03-08"), "(sent = '1907-03-08'::date)"),
        ("sent = '1907-03-08'", None, "(sent = '1907-03-08'::date)"),
        ("seen = $time", Some("time=1907-03-08T10:20:30Z"), "(seen = '1907-03-08 10:20:30+00'"),
        ("starts-with(code, $start)", Some("start=P777"), "(code ^@ 'P777'::text)"),
    ] {
        let mut words = vec!["--explain"];
        words.extend(parameter.iter().flat_map(|parameter| ["--param", parameter]));
        let plan = project.run(&["query", &format!("count(//parcel[{test}])")], &words);
        assert_has(&plan, &[&format!("Index Cond: {condition}")]);
    }
}

#[test]
fn a_lower_bound_on_the_text_of_a_date_uses_an_index_and_misses_no_spelling() {
    let Some(project) = Project::advised() else { return };
    let odd = [
        ("1999-03-27-14:00", "1999-03-27T00:00:00+14:00"),
        ("later", "1999-03-27T00:00:00"),
        (" 2000-01-01", "1999-03-26T23:59:59-14:00"),
    ];
    let odd = odd.map(|(sent, seen)| {
        format!("<parcel n='0'><code/><kilos/><sent>{sent}</sent><seen>{seen}</seen></parcel>")
    });
    project.write("1.xml", &parcels(0..20_000));
    project.write("2.xml", &format!("<parcels>{}</parcels>", odd.concat()));
    project.run(LOAD, &["1.xml", "2.xml"]);
    project.sql("CREATE INDEX ON parcel (sent); CREATE INDEX ON parcel (seen)");
    let regular = (0..20_000).filter(|n| n % 100 == 99 && n % 27 == 26).count();
    for name in ["sent", "seen"] {
        let query = format!("count(for $p in //parcel where $day <= $p/{name} return $p)");
        assert_eq!(project.json(&[&query, "--param", "day=1999-03-27"]), regular + 2, "{name}");
        assert_eq!(
            project.json(&[&query, "--param", "day=1999-03-27"]),
            project.json(&[&query, "--param", "day=1999-03-26U"])
        );
        let plan = project.run(&["query", &query, "--explain"], &["--param", "day=1999-03-27"]);
        assert_has(&plan, &[&format!("Index Cond: ({name} >= '1999-03-2")]);
    }
}

#[test]
fn bounds_ranges_and_equality_on_dates_compare_the_text_of_every_spelling() {
    let Some(project) = Project::advised() else { return };
    let days = [
        "1950-03-10",
        "1950-03-10Z",
        "1950-03-10+14:00",
        "1950-03-09-13:59",
        "1950-03-11",
        "1950-03-10T23:00:00",
        " 1950-03-10",
        "\n2999-01-01",
        "19500-03-10",
        "10000-01-01",
        "-1950-03-10",
        "9999-12-31",
        "1950-02-30",
        "soon",
        "",
    ];
    let times = [
        "1950-03-10T00:00:00Z",
        "1950-03-10T23:59:59.999999-14:00",
        "1950-03-10T24:00:00-14:00",
        "1950-03-10T00:00:00.25+14:00",
        "1950-03-10T10:00:00.1-00:30",
        "1950-03-10T10:00:00.1234567Z",
        "1950-03-10T10:00:00",
        "1950-03-11T00:00:00+05:45",
        " 2999-01-01T00:00:00Z",
        "10000-01-01T00:00:00+14:00",
        "19500-03-10T00:00:00Z",
        "-1950-03-10T00:00:00Z",
        "1950-03-10",
        "soon",
        "",
    ];
    let parcel = |(sent, seen)| {
        format!("<parcel n='0'><code/><kilos/><sent>{sent}</sent><seen>{seen}</seen></parcel>")
    };
    project.write(
        "1.xml",
        &format!("<parcels>{}</parcels>", days.into_iter().zip(times).map(parcel).collect::<String>()),
    );
    project.run(LOAD, &["1.xml"]);
    for (name, values) in [("sent", days), ("seen", times)] {
        let count = |test: &str| {
            format!("count(for $p in //parcel where {} return $p)", test.replace('@', &format!("$p/{name}")))
        };
        let expect = |holds: &dyn Fn(&str) -> bool| values.iter().filter(|value| holds(value)).count();
        let query = format!(
            "({})",
            ["@ = $a", "@ < $a", "@ <= $a", "@ >= $a and @ < $b", "@ > $b and @ <= $a"].map(count).join(", ")
        );
        for (a, b) in values.into_iter().zip(["1950-03-11", "1951", "1950-03-10", ""].into_iter().cycle()) {
            let expected = [
                expect(&|value| value == a),
                expect(&|value| value < a),
                expect(&|value| value <= a),
                expect(&|value| value >= a && value < b),
                expect(&|value| value > b && value <= a),
            ];
            let (first, second) = (format!("a={a}"), format!("b={b}"));
            assert_eq!(
                project.json(&[&query, "--param", &first, "--param", &second]),
                json!(expected),
                "{a:?}, {b:?}"
            );
        }
        let literals = values.map(|value| count(&format!("@ = '{value}'")));
        assert_eq!(project.json(&[&format!("({})", literals.join(", "))]), json!(values.map(|_| 1)));
    }
}

#[test]
fn advice_indexes_every_comparison_of_dates_on_both_engines() {
    let Some(project) = Project::new() else { return };
    let day = |n: usize| format!("{}-03-{:02}", 1000 + n / 8, 1 + n % 8);
    let entries: String =
        (0..6000).map(|n| format!("<e n='{n}' day='{0}' at='{0}T10:00:00Z'/>", day(n))).collect();
    project.write("log.xml", &format!("<log>{entries}</log>"));
    for (test, values) in [
        ("$e/@day < $a", "a: ['1001-01-01']"),
        ("$e/@at <= $a", "a: ['1001-01-01']"),
        ("$e/@day >= $a and $e/@day < $b", "a: ['1400-01-01'], b: ['1401-01-01']"),
        ("$e/@at >= $a and $e/@at < $b", "a: ['1400-01-01'], b: ['1401-01-01']"),
        ("$e/@at = $a", "a: ['1400-03-01T12:00:00.5+02:00']"),
        ("$e/@day lt xs:date($a)", "a: ['1001-01-01']"),
        ("xs:dateTime($e/@at) > xs:dateTime($a)", "a: ['1749-01-01T00:00:00+02:00']"),
        ("xs:date($e/@at) = xs:date($a)", "a: ['1400-03-01']"),
        ("$e/@day >= xs:date($a) and $e/@day < xs:date($b)", "a: ['1400-01-01'], b: ['1401-01-01']"),
    ] {
        let query =
            format!("{{xquery: 'for $e in //e where {test} return string($e/@n)', params: {{{values}}}}}");
        project.write("w.yaml", &format!("documents: log.xml\nqueries: [{query}]"));
        for (database, search) in [(&*project.url, "Index Cond"), ("new.db", "SEARCH")] {
            let options = [ADVISE, &["--strategy", "hybrid+indexes", "--db", database]].concat();
            ended(project.bare_command(&options).output().unwrap(), 0);
            let report: serde_json::Value = serde_json::from_str(&project.read("out/report.json")).unwrap();
            let plan = report["queries"][0]["plan"].as_str().unwrap();
            // SQLite reads a date in steps of one row each.
            let steps = ["CONSTANT ROW", "xml_text", "xml_year", "xml_date"];
            let is_scan =
                |line: &str| line.contains("SCAN") && !steps.iter().any(|step| line.ends_with(step));
            assert!(
                plan.contains(search) && !plan.contains("Seq Scan") && !plan.lines().any(is_scan),
                "{test}:\n{plan}"
            );
            let is_one_range = |line: &str| line.contains(search) && line.contains('>') && line.contains('<');
            assert!(!test.contains("$b") || plan.lines().any(is_one_range), "{test}:\n{plan}");
        }
    }
}

#[test]
fn the_table_of_every_node_is_indexed_if_the_role_may() {
    let Some(project) = Project::advised() else { return };
    project.write("1.xml", &parcels(1..3));
    project.run(LOAD, &["1.xml"]);
    let query = "count(//*[preceding::*[following::*[preceding::*[. = 'S1']]]])";
    let ask = || (project.run(&["query", "--explain", query], &[]), project.json(&[query]));
    let (plan, answer) = ask();
    assert!(plan.contains(" on xml_every_node") && !plan.contains("CTE xml_every_node"), "{plan}");
    // As libxml2 counts.
    assert_eq!(answer, 12);
    project.sql(&format!("REVOKE TEMPORARY ON DATABASE {0} FROM PUBLIC, {0}", project.database.name));
    let (plan, answer) = ask();
    assert_has(&plan, &["CTE xml_every_node"]);
    assert_eq!(answer, 12);
    assert_has(&ended(project.command(ADVISE, &[]).output().unwrap(), 1), &["TEMPORARY"]);
}

/// With constants the planner computes, and with subqueries the executor.
#[test]
fn arithmetic_is_that_of_doubles() {
    type Operation = fn(f64, f64) -> f64;
    let Some(database) = crate::server::database() else { return };
    let mut session = Postgres::open(&database.target(), Access::Read).unwrap();
    let sizes = [0.0, 5e-324, 1e-200, 0.1, 0.3, 1.0, 7.0, 1e17, 1e200, 1.5e308, f64::INFINITY];
    let numbers: Vec<f64> = sizes.into_iter().flat_map(|size| [size, -size]).chain([f64::NAN]).collect();
    let operations: BTreeMap<&str, (Function, Operation)> = BTreeMap::from([
        ("+", (Function::Add, (|a, b| a + b) as Operation)),
        ("-", (Function::Subtract, |a, b| a - b)),
        ("*", (Function::Multiply, |a, b| a * b)),
        ("div", (Function::Divide, |a, b| a / b)),
        ("mod", (Function::Modulo, |a, b| a % b)),
    ]);
    let hidden = |number: f64| Select::of([Expr::number(number)], Vec::new(), Vec::new()).scalar();
    for (sign, (function, compute)) in &operations {
        for &a in &numbers {
            let forms = |&b: &f64| {
                [
                    [Expr::number(a), Expr::number(b)],
                    [hidden(a), Expr::number(b)],
                    [Expr::number(a), hidden(b)],
                ]
                .map(|operands| Expr::Call(function.clone(), operands.into()))
            };
            let select = Select::of(numbers.iter().flat_map(forms), Vec::new(), Vec::new());
            let statement = Query::from(select).print(shredwise::engine::Engine::Postgres.dialect());
            let mut check = |row: &[shredwise::sql::Datum<'_>]| {
                for (cell, &b) in row.iter().zip(numbers.iter().flat_map(|b| [b; 3])) {
                    let wanted = Some(compute(a, b)).filter(|result| !result.is_nan());
                    assert_eq!(
                        cell.as_number().map(f64::to_bits),
                        wanted.map(f64::to_bits),
                        "{a:e} {sign} {b:e}"
                    );
                }
                Ok(())
            };
            session
                .query(&statement, &Arguments::new(), &mut check)
                .unwrap_or_else(|error| panic!("{a:e} {sign}: {error}"));
        }
    }
}
