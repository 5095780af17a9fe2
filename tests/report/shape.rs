//! `report.json` against `docs/report.md`, and against what the first release wrote.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{advised, ask, lookups};
use crate::support::ADVISE;

/// An object's path, one of its members, and that member's type.
type Member = (String, String, &'static str);

fn collect(value: &Value, path: &str, found: &mut BTreeSet<Member>) {
    value.as_array().into_iter().flatten().for_each(|item| collect(item, &format!("{path}[]"), found));
    for (name, member) in value.as_object().into_iter().flatten() {
        let kind = match member {
            Value::Null => "null",
            Value::Bool(_) => "boolean",
            Value::Number(number) if number.is_f64() => "number",
            Value::Number(_) => "integer",
            Value::String(_) => "string",
            Value::Array(_) => "array",
            Value::Object(_) => "object",
        };
        found.insert((path.into(), name.clone(), kind));
        collect(member, format!("{path}.{name}").trim_start_matches('.'), found);
    }
}

/// Of three reports that between them have every part.
fn written() -> BTreeSet<Member> {
    let mut workload = json!({
        "queries": ["//ship[@id = 7]/name", "//shop"],
        "writes": [{"insert": "//ship", "weight": 0.001}],
        "annotations": [{"path": "//from", "store": "outline"}],
    });
    let (project, mut found) = (advised(&workload, &["--verify"]), BTreeSet::new());
    collect(&project.report(), "", &mut found);
    (workload["queries"], workload["scale"]) = (lookups(), json!(2000));
    ask(&project, &workload);
    for options in [&["--horizon", "1"][..], &[]] {
        project.run(ADVISE, &[&["--baseline", "out"], options].concat());
        collect(&project.report(), "", &mut found);
    }
    project.run(ADVISE, &[]);
    collect(&project.report(), "", &mut found);
    found
}

/// The paths of the objects, a member's name, and its types.
fn documented() -> Vec<(Vec<&'static str>, &'static str, Vec<&'static str>)> {
    let quoted = |text: &'static str| text.split('`').skip(1).step_by(2).collect::<Vec<_>>();
    let (mut paths, mut members) = (vec![""], Vec::new());
    for line in include_str!("../../docs/report.md").split_once("### The top level").unwrap().1.lines() {
        if line.starts_with("### ") {
            paths = quoted(line);
        } else if let [_, names, types, ..] = line.split('|').collect::<Vec<_>>()[..] {
            let types: Vec<_> = types.trim().split(" or ").collect();
            members.extend(quoted(names).into_iter().map(|name| (paths.clone(), name, types.clone())));
        }
    }
    members
}

#[test]
fn it_has_the_documented_members_and_no_others_and_all_of_the_first_release() {
    let (written, documented) = (written(), documented());
    let describes = |(paths, name, types): &(Vec<&str>, &str, Vec<&str>), (path, member, kind): &Member| {
        paths.contains(&&**path) && name == member && types.contains(kind)
    };
    let unknown: Vec<_> =
        written.iter().filter(|member| !documented.iter().any(|row| describes(row, member))).collect();
    let absent: Vec<_> =
        documented.iter().filter(|row| !written.iter().any(|member| describes(row, member))).collect();
    assert!(unknown.is_empty() && absent.is_empty(), "not documented: {unknown:?}\nnot written: {absent:?}");

    let mut released = BTreeSet::new();
    let first = serde_json::from_str(include_str!("../fixtures/format-1/report.json")).unwrap();
    collect(&first, "", &mut released);
    released.retain(|member| !documented.iter().any(|row| describes(row, member)));
    assert_eq!(released, BTreeSet::new());
}
