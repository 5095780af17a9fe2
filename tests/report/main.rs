//! What the report says, its documented shape, and how a browser shows it.

mod browser;
mod content;
mod risks;
mod shape;
#[allow(dead_code, reason = "the command's own tests use the rest")]
#[path = "../cli/support.rs"]
mod support;

use serde_json::{Value, json};

use crate::support::{ADVISE, Project};

/// `from` and `to` are alike, one ship has a tonnage that is no number, and none has a `wreck`.
fn fleet(workload: &Value) -> Project {
    let stop = |name: &str, n: usize| format!("<{name}><port>p{n}</port><quay>q{n}</quay></{name}>");
    let ship = |n: usize| {
        let (from, to, flag) = (stop("from", n + 1), stop("to", n), ["red", "blue"][n % 2]);
        let tons = if n == 9 { "unknown".into() } else { (n * 7).to_string() };
        let log = format!("<day>d{n}</day><day>d{}</day>", n % 9);
        format!("<ship id='{n}' flag='{flag}'><name>s{n}</name><tons>{tons}</tons>{from}{to}{log}</ship>")
    };
    let schema = "<!ELEMENT ships (ship*)> <!ELEMENT ship (name, tons, from, to, day*, wreck?)>
        <!ATTLIST ship id CDATA #REQUIRED flag CDATA #REQUIRED> <!ELEMENT from (port, quay)> <!ELEMENT to (port, quay)>
        <!ELEMENT charts (chart*)> <!ELEMENT chart (#PCDATA)>"
        .to_owned();
    let leaves =
        ["name", "tons", "port", "quay", "day", "wreck"].map(|name| format!("<!ELEMENT {name} (#PCDATA)>"));
    let project = Project::with(&[
        ("fleet.dtd", &(schema + &leaves.concat())),
        ("ships.xml", &format!("<ships>{}</ships>", (0..300).map(ship).collect::<String>())),
        ("charts.xml", "<charts><chart>Solent</chart><chart>Minch</chart></charts>"),
    ]);
    ask(&project, workload);
    project
}

fn ask(project: &Project, workload: &Value) {
    let mut whole = json!({"schema": "fleet.dtd", "documents": ["ships.xml", "charts.xml"], "scale": 1000});
    whole.as_object_mut().unwrap().extend(workload.as_object().unwrap().clone());
    project.write("w.yaml", whole.to_string());
}

fn advised(workload: &Value, options: &[&str]) -> Project {
    let project = fleet(workload);
    project.run(ADVISE, options);
    project
}

/// The first gains by a move, and the others by an index each.
fn lookups() -> Value {
    json!([
        {"name": "first_day", "xpath": "//ship[day[1] = $d]/name/text()", "params": {"d": ["d77"]}},
        {"name": "by_port", "xpath": "//ship[to/port = 'p7']", "columns": {"name": "name", "days": "count(day)"}},
        {"name": "by_day", "xpath": "//ship[day = 'd50']/@id"},
    ])
}

fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}
