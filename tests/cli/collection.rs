//! Queries across documents: their indexes and views, their warnings, and their SQL after later loads.

use serde_json::json;

use crate::support::{ADVISE, LOAD, Project, QUERY, assert_has};

const JOIN: &str = "for $u in doc('users.xml')/users/row[@name = $name], $p in doc('posts.xml')/posts/row \
                    where $p/@owner = $u/@id return string($p/@title)";

fn site(queries: serde_json::Value) -> Project {
    let users: String = (0..500).map(|n| format!("<row id='{n}' name='user {n}'/>")).collect();
    let posts: String =
        (0..2000).map(|n| format!("<row id='{n}' owner='{}' title='post {n}'/>", n % 500)).collect();
    let workload = json!({"documents": ["posts.xml", "users.xml"], "queries": queries});
    Project::with(&[
        ("users.xml", &format!("<users>{users}</users>")),
        ("posts.xml", &format!("<posts>{posts}</posts>")),
        ("w.yaml", &workload.to_string()),
    ])
}

/// The first column of the design's file for a query, run by a stock client.
fn deployed(project: &Project, name: &str, arguments: &[&str]) -> Vec<String> {
    let database = project.database();
    let mut statement = database.prepare(&project.read(&format!("out/queries/{name}.sql"))).unwrap();
    let rows = statement.query_map(rusqlite::params_from_iter(arguments), |row| row.get(0));
    rows.unwrap().map(Result::unwrap).collect()
}

#[test]
fn a_join_of_two_files_is_served_by_indexes() {
    let project = site(json!([{"name": "titles", "xquery": JOIN, "params": {"name": ["user 7"]}}]));
    assert!(!project.run(ADVISE, &[]).err.contains("warning"));
    project.run(LOAD, &[]);
    assert_eq!(deployed(&project, "titles", &["user 7"]), ["post 7", "post 507", "post 1007", "post 1507"]);
    let explained = project.run(QUERY, &["--name", "titles", "--explain"]);
    let plan = explained.out.split("\nPlan\n").nth(1).unwrap();
    assert_has(plan, &["(name=?", "(owner=?"]);
    let scans_rows = plan.lines().any(|line| line.contains("SCAN") && !line.contains("document"));
    assert!(!scans_rows && !plan.contains("AUTOMATIC") && explained.err.is_empty(), "{plan}");
}

#[test]
fn deployed_sql_and_views_follow_later_loads_and_removals() {
    let workload = json!({"documents": ["a.xml"], "queries": [
        {"name": "named", "xpath": "doc('b.xml')//item/@id"},
        {"name": "given", "xpath": "doc($file)//item/@id", "params": {"file": ["a.xml"]}},
        {"name": "known", "xpath": "//item[@id = $id][@ref = collection()//item/@id]/@id", "params": {"id": ["a1"]}},
        {"name": "groups", "xquery": "for $i in //item group by $k := $i/@ref return concat($k, ' ', count($i))"},
    ]});
    let items = |file: &str| {
        let item = |n| format!("<item id='{file}{n}' ref='b1'/>");
        format!("<list>{}{}</list>", item(1), item(2))
    };
    let project =
        Project::with(&[("a.xml", &items("a")), ("b.xml", &items("b")), ("w.yaml", &workload.to_string())]);
    assert_has(&project.run(ADVISE, &[]).err, &["query named: the workload has no document named \"b.xml\""]);
    let answers = || {
        let calls = [("named", &[][..]), ("given", &["a.xml"]), ("known", &["a1"]), ("groups", &[])];
        calls.map(|(name, arguments)| deployed(&project, name, arguments).join("|"))
    };
    let warning = || project.run(QUERY, &["--name", "named"]).err;

    project.run(LOAD, &[]);
    assert_eq!(answers(), ["a1|a2", "a1|a2", "", "b1 2"]);
    assert_has(&warning(), &["the database has no document named \"b.xml\", so doc() means `/`"]);
    project.run(LOAD, &["b.xml"]);
    assert_eq!(answers(), ["b1|b2", "a1|a2", "a1", "b1 4"]);
    assert_eq!(warning(), "");
    project.run(&["remove", "--db", "data.db", "b.xml"], &[]);
    assert_eq!(answers(), ["a1|a2", "a1|a2", "", "b1 2"]);
}

#[test]
fn a_join_that_no_document_can_match_is_warned_of() {
    let local = "for $p in /posts/row, $u in /users/row where $p/@owner = $u/@id return $u/@name";
    let project =
        site(json!([local, "/posts/row[@owner = /users/row/@id]", "/posts/row[@id = /posts/row/@owner]"]));
    let said = project.run(ADVISE, &["--strategy", "hybrid"]).err;
    assert_has(&said, &["q1: `$p/@owner = $u/@id` never matches", "write collection()/users/row or", "q2: "]);
    assert!(!said.contains("q3: "), "{said}");

    // Here the schema allows a match, and only the documents tell that there is none.
    let join = "for $c in //call, $s in //stop where $s/@id = $c/@ref return string($s/@id)";
    let project = Project::with(&[
        ("line.xml", "<net><call ref='s1'/></net>"),
        ("stops.xml", "<net><stop id='s1'/></net>"),
        ("both.xml", "<net><stop id='s2'/><call ref='s2'/></net>"),
        ("w.yaml", "documents: [line.xml, stops.xml]\nqueries: [//call]"),
    ])
    .loaded_as_hybrid();
    assert_has(
        &project.run(QUERY, &[join]).err,
        &["no document has both //call and //stop", "collection()//stop"],
    );
    let across = join.replace("//stop", "collection()//stop");
    assert_eq!(project.run(QUERY, &[&across]).err, "");
    project.answers(&across, json!(["s1"]));
    project.run(LOAD, &["both.xml"]);
    assert_eq!(project.run(QUERY, &[join]).err, "");
    assert_has(
        &project.run(QUERY, &[&join.replace("//call", "doc('line.xml')//call")]).err,
        &["never matches"],
    );
}

#[test]
fn xpath_that_starts_like_xquery_stays_xpath_in_the_design() {
    let workload = json!({"documents": ["a.xml"], "queries": [
        {"name": "less", "xpath": "doc('a.xml')//n[@a < @b]", "columns": {"a": "@a", "file": "base-uri()"}},
    ]});
    let project = Project::with(&[
        ("a.xml", "<r><n a='9' b='10'/><n a='10' b='9'/></r>"),
        ("w.yaml", &workload.to_string()),
    ]);
    assert_eq!(project.loaded_as_hybrid().json(&["--name", "less"]), json!([{"a": "9", "file": "a.xml"}]));
}
