//! Advice for queries with dates, node operators and declared functions: the stored design answers them.

use serde_json::json;

use crate::support::{ADVISE, LOAD, Project, QUERY, assert_has};

const WORKLOAD: &str = r#"
documents: a.xml
queries:
  - {name: since, xpath: '//*:order[@n < 3][placed >= xs:date($from)]/@n', params: {from: ["2024-01-02"]}}
  - {name: month, xpath: 'count(//*:order[month-from-date(placed) = $m])', params: {m: [2]}}
  - {name: other, xpath: 'count(//*:order[month-from-date(placed) != $m])', params: {m: [1]}}
  - {name: latest, xquery: 'max(for $o in //order return xs:date($o/placed))'}
  - {name: refund, xquery: 'max(//order/total[. < 0])'}
  - name: gross
    weight: 100
    xquery: |
      declare function local:gross($order) as xs:decimal? { xs:decimal($order/total) * 1.19 };
      declare function local:find($n) { //order[@n = $n] except //order[@void] };
      for $o in local:find($n) return string-join((local:gross($o), $o/placed), " on ")
    params: {n: [1]}
"#;

#[test]
fn a_design_keeps_such_queries_and_their_views_right_through_a_load() {
    let order = |n: usize| {
        format!("<order n='{n}'><placed>2024-01-{:02}</placed><total>{n}.10</total></order>", 1 + n % 28)
    };
    let sample = format!("<shop>{}</shop>", (0..2000).map(order).collect::<String>());
    let later = "<shop><order n='1' void='y'><placed>2024-02-01+14:00</placed><total>-2</total></order><order n='2'/></shop>";
    let project = Project::with(&[("a.xml", &sample), ("b.xml", later), ("w.yaml", WORKLOAD)]);
    project.run(ADVISE, &[]);
    // The advisor has seen the path inside the function, and a view holds one of the answers.
    assert_has(&project.read("out/indexes.sql"), &["ON order_ (n", "CREATE TABLE view_latest"]);
    let answers = || {
        let calls: [&[&str]; 6] = [
            &["since", "--param", "from=2024-01-02"],
            &["month", "--param", "m=2"],
            &["other", "--param", "m=1"],
            &["latest"],
            &["refund"],
            &["gross", "--param", "n=1"],
        ];
        json!(calls.map(|call| project.json(&[&["--name"], call].concat())))
    };
    project.run(LOAD, &[]);
    assert_eq!(answers(), json!([["1", "2"], 0, 0, ["2024-01-28"], null, ["1.309 on 2024-01-02"]]));
    project.run(LOAD, &["--evolve", "b.xml"]);
    assert_eq!(answers(), json!([["1", "2", "1"], 1, 1, ["2024-02-01+14:00"], -2, ["1.309 on 2024-01-02"]]));

    let misspelt = project.run(QUERY, &["--name", "since", "--param", "from=2/1/2024"]);
    assert_has(&misspelt.err, &["\"2/1/2024\", which is no date"]);
}
