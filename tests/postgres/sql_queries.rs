//! SQL on the element views, planned by the server and answered in its types.

use serde_json::json;

use crate::support::{ADVISE, LOAD, Project, assert_has, parcels};

#[test]
fn a_statement_is_planned_by_the_server_and_its_values_keep_their_meaning() {
    let Some(project) = Project::new() else { return };
    let by_stop = "SELECT p.code, p.sent, p.kilos, p.kilos > 5 AS heavy, p.sent - :since::date AS days, 1e20::numeric + 1 AS long
        FROM v_parcel p JOIN v_stop s ON s.xml_parent = p.xml_id WHERE s.value = :stop AND p.sent >= :since
        GROUP BY p.xml_id, 1, 2, 3 ORDER BY p.xml_id LIMIT :rows";
    let query = json!({"name": "by_stop", "sql": by_stop, "params": {"stop": ["S7"], "since": ["1900-01-01"], "rows": [5]}});
    project.write("0.xml", &parcels(0..300));
    project.write("statements.csv", "query,calls\nSELECT code FROM v_parcel WHERE sent = $1 AND n > $2,3\n");
    let workload =
        json!({"documents": ["0.xml"], "scale": 1000, "queries": [query], "log": "statements.csv"});
    project.write("w.yaml", &workload.to_string());
    project.run(ADVISE, &["--verify"]);
    project.run(LOAD, &[]);
    assert_has(&project.read("out/indexes.sql"), &["ON stop ", "(sent"]);
    assert_has(
        &project.read("out/queries/by_stop.sql"),
        &["$1::date", "s.value = $2", "Parameter $3 is :rows"],
    );
    assert_eq!(
        project.json(&[
            "--name",
            "by_stop",
            "--param",
            "stop=S7",
            "--param",
            "since=1907-03-01",
            "--param",
            "rows=5"
        ]),
        json!([{"code": "P7", "sent": "1907-03-08", "kilos": 7.5, "heavy": true, "days": 7, "long": "100000000000000000001"}])
    );
}
