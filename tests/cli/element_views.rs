//! The element views, as a stock client sees them. `tests/central` holds them to random documents and designs.

use rusqlite::types::Value;

use crate::support::{ADVISE, LOAD, Project, assert_has};

const SHOP: &str = r#"<shop xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <order id="1"><to><city>Oslo</city></to><gift/><note>soon</note><line n="2">nail</line><line n="3">glue</line></order>
  <order id="2"><to><city>Bern</city></to><note xsi:nil="true"/><line n="5">tape</line></order>
  <returned><line n="1">nail</line></returned>
</shop>"#;

fn shop(more: &str) -> Project {
    let workload = format!("documents: [doc.xml]\nqueries: ['//order[@id = 1]/line']\n{more}");
    Project::with(&[("doc.xml", SHOP), ("w.yaml", &workload)])
}

impl Project {
    /// Each row with `|` between its cells.
    #[track_caller]
    pub fn rows(&self, sql: &str) -> Vec<String> {
        let database = self.database();
        let mut statement = database.prepare(sql).unwrap();
        let width = statement.column_count();
        let cell = |value| match value {
            Value::Integer(number) => number.to_string(),
            Value::Real(number) => number.to_string(),
            Value::Text(text) => text,
            Value::Null | Value::Blob(_) => "NULL".into(),
        };
        let row =
            |row: &rusqlite::Row| (0..width).map(|at| row.get(at).map(cell)).collect::<Result<Vec<_>, _>>();
        statement.query_map([], row).unwrap().map(|row| row.unwrap().join("|")).collect()
    }
}

#[test]
fn every_strategy_has_the_same_views_with_the_same_rows() {
    for strategy in ["it-gp", "hybrid", "basic", "xregion", "edge", "xrel", "xparent"] {
        let project = shop("");
        project.run(ADVISE, &["--strategy", strategy]);
        project.run(LOAD, &[]);
        assert_eq!(
            project.rows("SELECT * FROM v_order ORDER BY xml_id"),
            ["3|9|2|doc.xml|/shop/order|1|Oslo||soon|NULL", "10|14|2|doc.xml|/shop/order|2|Bern|NULL|NULL|1"],
            "{strategy}"
        );
        assert_eq!(
            project.rows(
                "SELECT xml_parent, xml_path, value, typeof(n) FROM v_line WHERE n < 3 ORDER BY xml_id"
            ),
            ["3|/shop/order/line|nail|integer", "15|/shop/returned/line|nail|integer"],
            "{strategy}"
        );
        assert_eq!(
            project
                .rows("SELECT column_name, path FROM xml_columns WHERE view_name = 'v_order' AND path <> ''"),
            [
                "id|@id",
                "to_city|to/city",
                "gift|gift",
                "note|note",
                "note_nil|note/@Q{http://www.w3.org/2001/XMLSchema-instance}nil"
            ]
        );
    }
}

#[test]
fn a_filter_and_a_join_reach_the_indexes_of_every_branch() {
    let orders: String =
        (0..400).map(|id| format!(r#"<order id="k{id}"><line n="1"/><line n="2"/></order>"#)).collect();
    let project = Project::asking(&format!("<shop>{orders}</shop>"), &[]);
    let workload =
        "documents: [doc.xml]\nqueries: [{name: q, xpath: '//order[@id = $id]/line/@n', params: {id: [k7]}}]";
    project.write("w.yaml", workload);
    project.run(ADVISE, &["--strategy", "hybrid+indexes"]);
    project.run(LOAD, &[]);
    // A widening adds a branch in general storage.
    project.write("new.xml", r#"<shop><spare><order id="k7"><line n="4"/></order></spare></shop>"#);
    project.run(LOAD, &["--evolve", "new.xml"]);
    let sql = "SELECT l.n FROM v_order o JOIN v_line l ON l.xml_parent = o.xml_id WHERE o.id = 'k7'";
    assert_eq!(project.rows(&format!("{sql} ORDER BY l.xml_id")), ["1", "2", "4"]);
    let plan = project.rows(&format!("EXPLAIN QUERY PLAN {sql}")).join("\n");
    assert_has(&plan, &["(id=?)", "(xml_parent=?)"]);
    assert!(!plan.contains("MATERIALIZE") && !plan.contains("SCAN order_"), "{plan}");
}

/// Both keys are computed, so no index of a table can serve. Comparing every pair of rows would never end on real data.
#[test]
fn a_join_through_an_inlined_element_gets_an_index_of_its_own() {
    let order = r#"<order><lines><line><tax/><tax/></line><line/></lines><tags><tag/><tag/></tags><to><at a="1"/></to></order>"#;
    let project =
        Project::asking(&format!("<shop>{}</shop>", order.repeat(500)), &["/shop"]).loaded_as_hybrid();
    for (parent, child, rows) in
        [("v_lines", "v_line", 1000), ("v_tags", "v_tag", 1000), ("v_to", "v_at", 500)]
    {
        let sql = format!("SELECT c.xml_id FROM {parent} p JOIN {child} c ON c.xml_parent = p.xml_id");
        assert_eq!(project.rows(&sql).len(), rows);
        assert_has(&project.rows(&format!("EXPLAIN QUERY PLAN {sql}")).join("\n"), &["AUTOMATIC"]);
    }
}

#[test]
fn schema_sql_makes_the_views_and_a_widening_adds_to_them_under_the_users_own() {
    let project = shop("");
    project.run(ADVISE, &["--strategy", "hybrid"]);
    let mine = "CREATE VIEW mine AS SELECT id, to_city FROM v_order; CREATE TABLE asked (id);
        CREATE TRIGGER ask INSTEAD OF DELETE ON v_order BEGIN INSERT INTO asked VALUES (old.id); END";
    project.database().execute_batch(&(project.read("out/schema.sql") + mine)).unwrap();
    project.run(LOAD, &[]);
    project.write(
        "new.xml",
        r#"<shop><order id="3" via="air"><to><city>A</city><city>B</city></to><tag k="x"/></order></shop>"#,
    );
    project.run(LOAD, &["--evolve", "new.xml"]);
    assert_eq!(project.rows("SELECT * FROM mine ORDER BY id"), ["1|Oslo", "2|Bern", "3|A"]);
    assert_eq!(project.rows("SELECT via, tag_k FROM v_order WHERE id = 3"), ["air|x"]);
    assert_eq!(project.rows("SELECT value FROM v_city ORDER BY xml_id"), ["Oslo", "Bern", "A", "B"]);

    // A design from a sample that lacks most of this takes nothing away.
    let listed = project.rows("SELECT * FROM xml_columns");
    project.write("doc.xml", r#"<shop><order id="x"/></shop>"#);
    project.run(ADVISE, &["--strategy", "edge"]);
    project.migrate(0, "out", &[]);
    let now = project.rows("SELECT * FROM xml_columns");
    assert!(listed.iter().all(|column| now.contains(column)), "{now:?}");
    assert_eq!(project.rows("SELECT sum(id), max(to_city) FROM mine"), ["6|Oslo"]);
    project.database().execute_batch("DELETE FROM v_order WHERE id = 2").unwrap();
    assert_eq!(project.rows("SELECT * FROM asked"), ["2"]);
}

#[test]
fn advice_from_a_baseline_keeps_every_view_and_column() {
    let project = shop("").loaded_as_hybrid();
    project.write("doc.xml", r#"<shop><order id="7" Note="new"/></shop>"#);
    project.run(&["--workload", "w.yaml", "--baseline", "out", "--out", "next"], &[]);
    let design = shredwise::store::Design::read(&project.path("next")).unwrap();
    let columns = &design.element_views.as_ref().unwrap().named("v_order").unwrap().columns;
    let names: Vec<&str> = columns.iter().map(|column| &*column.name).collect();
    assert_eq!(names, ["id", "to_city", "gift", "note", "note_nil", "note_attribute"]);
}

#[test]
fn no_table_takes_the_name_of_a_view() {
    let project = Project::asking(r#"<r><vCard a="1"/><vCard a="2"/><card b="3"/></r>"#, &["//vCard"])
        .loaded_as_hybrid();
    assert_eq!(project.rows("SELECT b FROM v_card"), ["3"]);
    assert_eq!(project.rows("SELECT sum(a) FROM v_v_card"), ["3"]);

    let project = shop("annotations: [{path: //order, table: V_line}]");
    assert_has(&project.exits(2, ADVISE, &[]).err, &["w.yaml:3", "V_line", "the view of <line>"]);
}

#[test]
fn the_report_says_what_a_view_lacks() {
    let project =
        shop("annotations: [{path: //to, store: clob}, {path: //returned, store: clob}]").loaded_as_hybrid();
    assert_eq!(project.rows("SELECT to_city FROM v_order"), ["NULL", "NULL"]);
    assert_eq!(project.rows("SELECT count(*) FROM v_line"), ["3"]);
    let risks = project.report()["risks"].to_string();
    assert_has(&risks, &["clob", "v_order.to_city", "rows of v_line"]);
    assert_has(
        &project.read("out/report.html"),
        &["id=\"view-v_order\"", "NULL where it is in clob storage"],
    );

    let project =
        shop("annotations: [{path: //to, store: clob}, {path: //order, store: edge, redundant: true}]");
    let project = project.loaded_as_hybrid();
    assert_eq!(project.rows("SELECT to_city FROM v_order ORDER BY id"), ["Oslo", "Bern"]);
    assert!(!project.report()["risks"].to_string().contains("clob"));
}
