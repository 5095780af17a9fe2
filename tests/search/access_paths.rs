//! A selective query does work in proportion to its answer. SQLite's count of steps measures that without a clock.

use std::process::Command;

use rusqlite::StatementStatus;

use crate::command::Folder;
use crate::records;

/// Advises on `d.xml` and loads it.
fn loaded(xml: &str, query: &str, strategy: &str) -> Folder {
    let workload = format!(
        "documents: [d.xml]\nnamespaces: {{x: 'urn:x'}}\nscale: 100\nqueries: [{{name: q, {query}}}]"
    );
    let folder = Folder::with(&[("d.xml", xml), ("w.yaml", &workload)]);
    folder.run(&format!("--workload w.yaml --out out --strategy {strategy}"));
    folder.run("load --design out --db db");
    folder
}

/// The rows that the deployed statement gives for one parameter, and the steps that it takes.
fn work(folder: &Folder, parameter: impl rusqlite::ToSql) -> (usize, i32) {
    let database = rusqlite::Connection::open(folder.path("db")).unwrap();
    let mut statement = database.prepare(&folder.read("out/queries/q.sql")).unwrap();
    let rows = statement.query_map([parameter], |_| Ok(())).unwrap().count();
    (rows, statement.get_status(StatementStatus::VmStep))
}

#[test]
fn document_order_does_not_keep_a_range_from_its_index() {
    let xml = records("suite", 4000, |n| {
        format!("<test name='t{n}' time='{}'/>", if n % 100 == 0 { 250 } else { n % 3 })
    });
    for query in [
        "xpath: '//test[@time > $s]/@name', params: {s: [100]}",
        "xquery: 'for $t in //test where $t/@time > $s return string($t/@name)', params: {s: [100]}",
    ] {
        let (rows, steps) = work(&loaded(&xml, query, "hybrid+indexes"), 100);
        assert!(rows == 40 && steps < 4000, "{query}: {rows} rows in {steps} steps");
    }
}

#[test]
fn a_rare_value_below_two_descendant_steps_is_found_from_its_index() {
    let reading = |n: usize| format!("<group><panel><reading code='c{n}'/></panel><panel/></group>");
    let part = |n: usize| {
        format!("<part kind='k{}'>{}</part>", n % 2, (3 * n..3 * n + 3).map(reading).collect::<String>())
    };
    let xml = records("files", 500, |n| {
        format!("<file id='f{n}'><body>{}{}</body><body/></file>", part(2 * n), part(2 * n + 1))
    });
    let query = "xpath: '//file[.//part[@kind = \"k1\"]//reading/@code = $c]/@id', params: {c: [c9, c777]}";
    let folder = loaded(&xml, query, "hybrid+indexes");
    let (rows, steps) = work(&folder, "c9");
    assert!(rows == 1 && steps < 500, "{rows} rows in {steps} steps");
    assert_eq!(work(&folder, "c0").0, 0, "c0 is in a part of the other kind");
}

/// SQLite 3.40 would fill a Bloom filter from the whole table of nodes, to find the root's namespaces.
#[test]
fn fetching_an_element_in_a_namespace_reads_no_whole_table() {
    let xml = records("all", 300, |n| {
        format!("<doc id='p{n}'>{}<text><td/><td/></text><text/></doc>", "<!--c-->".repeat(20))
    });
    let xml = xml.replacen("<all", "<all xmlns='urn:x'", 1);
    let folder = loaded(&xml, "xpath: '//x:doc[@id = $k]/x:text', params: {k: [p7]}", "hybrid+indexes");
    assert!(work(&folder, "p7").1 < 1000);
    let explain = format!("EXPLAIN QUERY PLAN\n{}", folder.read("out/queries/q.sql"));
    let Ok(stock) = Command::new("sqlite3").arg(folder.path("db")).arg(explain).output() else {
        return assert!(std::env::var_os("SHREDWISE_REQUIRE_SQLITE3").is_none(), "sqlite3 is not installed");
    };
    let plan = String::from_utf8(stock.stdout).unwrap();
    assert!(plan.contains("SEARCH") && !plan.contains("BLOOM FILTER ON xml_node"), "{plan}");
}

#[test]
fn the_default_space_limit_leaves_room_for_an_index_on_small_elements() {
    let xml = records("l", 400, |n| format!("<e d='{}-01-01'/>", 1700 + n));
    let query = "xquery: 'for $e in /l/e where $e/@d >= $d return 1', params: {d: ['2095-01-01']}";
    let workload =
        format!("documents: [d.xml]\nengine: postgres\nscale: 10000\nqueries: [{{name: q, {query}}}]");
    let folder = Folder::with(&[("d.xml", &xml), ("w.yaml", &workload)]);
    folder.run("--workload w.yaml --out out");
    assert!(folder.read("out/indexes.sql").contains("ON e (d"), "{}", folder.read("out/indexes.sql"));
}
