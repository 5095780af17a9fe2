//! SQL on the element views, in the workload, in a log and on the command line.

use serde_json::{Value, json};

use crate::support::{ADVISE, Project, QUERY, assert_has};

const SPEND: &str = "SELECT o.customer, sum(l.price) AS spent FROM v_order o JOIN v_line l ON l.xml_parent = o.xml_id \
    WHERE o.customer = :who GROUP BY 1";

/// A `line` lies in orders and in refunds.
fn shop(queries: Value) -> Project {
    let record = |n: usize| {
        let (kind, lines) = (
            ["order", "refund"][usize::from(n % 10 == 9)],
            format!("<line sku='s{n}' price='2'/><line sku='t{n}' price='3'/>"),
        );
        format!("<{kind} number='{n}' code='0{n}'><customer>c{}</customer>{lines}</{kind}>", n % 200)
    };
    let workload = json!({"documents": ["doc.xml"], "scale": 100, "queries": queries});
    let document = format!("<shop>{}</shop>", (0..400).map(record).collect::<String>());
    Project::with(&[("doc.xml", &document), ("w.yaml", &workload.to_string())])
}

fn plan(project: &Project, name: &str) -> String {
    let explained = project.run(QUERY, &["--name", name, "--explain"]).out;
    explained.split_once("\nPlan\n").unwrap().1.to_owned()
}

#[test]
fn a_statement_gets_its_indexes_and_runs_as_it_was_written() {
    let project = shop(json!([
        {"name": "spend", "sql": SPEND, "params": {"who": ["c7"]}},
        {"name": "owner", "params": {"sku": ["s8"]}, "sql": "WITH hit AS (SELECT xml_parent FROM v_line WHERE sku = :sku)
            SELECT number FROM v_order WHERE xml_id IN (SELECT xml_parent FROM hit) ORDER BY number LIMIT 5; -- few"},
    ]))
    .loaded();
    assert_eq!(
        project.json(&["--name", "spend", "--param", "who=c7"]),
        json!([{"customer": "c7", "spent": 10}])
    );
    assert_eq!(project.json(&["--name", "owner", "--param", "sku=t8"]), json!([{"number": 8}]));
    assert!(project.read("out/queries/spend.sql").ends_with(&format!("{SPEND};\n")));
    assert_has(&plan(&project, "spend"), &["(customer=?"]);
    assert_has(&plan(&project, "owner"), &["(sku=?"]);
    let report = project.report();
    assert!(
        report["queries"]
            .as_array()
            .unwrap()
            .iter()
            .all(|query| query["estimated_ns"].as_u64().unwrap() < 200_000)
    );
    project.run(&["--workload", "w.yaml", "--baseline", "out", "--check"], &[]);
    project.run(&["compare", "--workload", "w.yaml", "--strategies", "it-gp,edge,xregion"], &[]);
}

#[test]
fn an_ad_hoc_statement_types_its_parameters_by_their_columns() {
    let project = shop(json!(["count(//line)"])).loaded_as_hybrid();
    let statement = "select number / :two AS half, 9007199254740993 AS long, NULL AS none from v_order where code = :code";
    assert_eq!(
        project.json(&[statement, "--param", "two=2", "--param", "code=07"]),
        json!([{"half": 3, "long": "9007199254740993", "none": null}])
    );
    assert_has(&project.exits(2, QUERY, &["WITH a AS (SELECT 1) DELETE FROM line"]).err, &["single SELECT"]);
    project.answers("count(//line)", json!(800));
}

#[test]
fn a_mistake_is_refused_with_its_place_and_a_remedy() {
    for (statement, wanted) in [
        ("SELECT custmer FROM v_order", &["no column custmer in v_order", "did you mean customer?"][..]),
        ("SELECT 1 FROM v_ordr", &["no element view v_ordr", "did you mean v_order?"]),
        ("SELECT 1 FROM v_order WHERE (", &["the SQL cannot be read"]),
        ("SELECT 1; SELECT 2", &["single SELECT"]),
        ("UPDATE v_order SET code = 1", &["single SELECT"]),
        ("SELECT 1 FROM v_order WHERE code = ?", &["has no name", ":name"]),
        ("SELECT 1 FROM v_order WHERE code = :code", &["has no typical values"]),
        ("SELECT nonesuch(code) FROM v_order", &["no such function"]),
    ] {
        let said = shop(json!([{"sql": statement}])).command(ADVISE, &[]).output().unwrap();
        assert!(!said.status.success(), "{statement}");
        assert_has(&String::from_utf8_lossy(&said.stderr), &[wanted, &["w.yaml:1"]].concat());
    }
}

#[test]
fn what_cannot_be_analysed_is_run_and_reported_with_a_warning() {
    let project = shop(json!([
        {"name": "ranked", "sql": "SELECT rank() OVER (ORDER BY number DESC) AS place FROM v_order ORDER BY number LIMIT 1"},
        {"name": "mine", "sql": "SELECT note FROM v_order JOIN notes USING (number) WHERE customer = 'c7'"},
        {"name": "depth", "sql": "WITH RECURSIVE up(id, n) AS (SELECT xml_id, 0 FROM v_shop UNION ALL
            SELECT o.xml_id, n + 1 FROM up JOIN v_order o ON o.xml_parent = id) SELECT max(n) AS n FROM up"},
    ]));
    assert_has(
        &project.run(ADVISE, &[]).err,
        &["a window function", "notes is no element view", "recursion"],
    );
    let project = project.loaded();
    project
        .database()
        .execute_batch("CREATE TABLE notes (number, note); INSERT INTO notes VALUES (7, 'late')")
        .unwrap();
    assert_eq!(project.json(&["--name", "ranked"]), json!([{"place": 360}]));
    assert_eq!(project.json(&["--name", "mine"]), json!([{"note": "late"}]));
    assert_eq!(project.json(&["--name", "depth"]), json!([{"n": 1}]));
}

#[test]
fn logs_and_exports_of_statements_become_weighted_queries() {
    let project = shop(json!(["count(//line)"])).loaded_as_hybrid();
    project.run(QUERY, &["SELECT code FROM v_order WHERE number = :n", "--param", "n=3", "--log", "q.log"]);
    project.append(
        "q.log",
        "select price from v_line where sku = 's1'\nSELECT price  FROM v_line WHERE sku='s2'\n",
    );
    project.write(
        "statements.csv",
        "calls,query\n70,\"SELECT number\n FROM v_order WHERE customer = $1 LIMIT $2\"\n9,BEGIN\n5,SELECT * FROM pg_class\n",
    );
    project.write("w.yaml", "documents: [doc.xml]\nscale: 100\nlog: [q.log, statements.csv]");
    assert!(!project.run(ADVISE, &[]).err.contains("warning"));
    let queries = project.report()["queries"].as_array().unwrap().clone();
    let facts: Vec<Value> =
        queries.iter().map(|query| json!([query["name"], query["weight"], query["sql"]])).collect();
    assert_eq!(
        facts,
        [
            json!([
                "order_by_customer",
                70.0,
                "SELECT number\n FROM v_order WHERE customer = :customer LIMIT :value"
            ]),
            json!(["line_by_sku", 2.0, "select price from v_line where sku = :sku"]),
            json!(["order_by_n", 1.0, "SELECT code FROM v_order WHERE number = :n"]),
        ]
    );
    assert!(queries[0]["parameters"][0]["typical"][0].as_str().unwrap().starts_with('c'));
    assert_eq!(queries[1]["parameters"][0]["typical"], json!(["s1", "s2"]));
    assert_has(&project.read("out/indexes.sql"), &["(customer"]);
}
