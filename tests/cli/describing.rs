//! Help, completions, the manual, and the JSON Schema of the workload file.

use serde_json::{Value, json};
use shredwise::workload::Workload;

use crate::support::{Project, assert_has};

#[test]
fn every_command_has_examples_a_manual_page_and_completions() {
    let project = Project::with(&[]);
    let help = project.run(&["-h"], &[]).out;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names =
        listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
    let commands: Vec<&str> = names.filter(|name| *name != "help").collect();
    assert!(commands.len() >= 12, "{help}");

    project.run(&["manual", "--out", "man"], &[]);
    assert_has(&project.run(&["manual"], &[]).out, &[".TH advise 1", "baseline", ".SH EXIT STATUS\n.nf"]);
    let scripts = ["bash", "zsh", "fish"].map(|shell| project.run(&["completions", shell], &[]).out);
    for command in commands {
        assert_has(&project.run(&[command, "--help"], &[]).out, &["Example", &format!("advise {command}")]);
        assert_has(&project.read(&format!("man/advise-{command}.1")), &[".SH SYNOPSIS", ".SH EXAMPLE"]);
        scripts.iter().for_each(|script| assert_has(script, &[command, "time-limit"]));
    }
}

#[test]
fn a_word_in_the_wrong_place_gets_its_remedy() {
    let project = Project::with(&[
        ("doc.xml", "<birds><bird id='1'/></birds>"),
        (
            "w.yaml",
            "{documents: doc.xml, queries: {name: find, xpath: '//bird[@id = $id]', params: {id: 1}}}",
        ),
    ]);
    project.run(&["--workload", "w.yaml", "--strategy", "hybrid", "--out", "out"], &[]);
    project.run(&["load", "--design", "out", "--db", "data.db"], &[]);
    for (status, line, remedy) in [
        (2, "w.yaml", "put --workload before it"),
        (2, "doc.xml", "advise profile"),
        (2, "load --design w.yaml --db data.db", "name the folder"),
        (2, "--workload w.yaml --baseline data.db", "data.db is not a design"),
        (2, "query --db data.db", "--name <NAME>"),
        (0, "query --db data.db find", "--name find"),
        (2, "query --db data.db --name find --param number=1", "did you mean id?"),
    ] {
        assert_has(&project.exits(status, &line.split(' ').collect::<Vec<_>>(), &[]).err, &[remedy]);
    }
}

#[test]
fn the_json_schema_has_the_keys_and_words_that_the_reader_takes() {
    let project = Project::birds();
    let schema: Value = serde_json::from_str(&project.run(&["workload-schema"], &[]).out).unwrap();
    let parts = [
        ("", ""),
        ("/definitions/query", "/queries"),
        ("/definitions/write", "/writes"),
        ("/definitions/annotation", "/annotations"),
        ("/definitions/propagation", "/propagate"),
    ];
    // The reader lists what it takes, when it is given something that is like none of it.
    let offered = |place: &str, key: &str| {
        let mut workload = json!({
            "documents": "doc.xml", "queries": {"xpath": "/*"}, "writes": {"insert": "/*"},
            "annotations": {"path": "/*", "final": true}, "propagate": {"mode": "off"},
        });
        workload.pointer_mut(place).unwrap()[key] = json!("0000000000");
        let error = Workload::from_text(&project.path("w.yaml"), &workload.to_string()).unwrap_err();
        let remedy = error.notice().remedy.clone().unwrap();
        remedy.strip_prefix("use one of: ").unwrap().split(", ").map(String::from).collect::<Vec<_>>()
    };
    for (definition, place) in parts {
        let properties = schema.pointer(definition).unwrap()["properties"].as_object().unwrap();
        assert_eq!(properties.keys().cloned().collect::<Vec<_>>(), offered(place, "0000000000"));
        for (key, property) in properties.iter().filter(|(_, property)| property.get("enum").is_some()) {
            assert_eq!(property["enum"], json!(offered(place, key)), "{key}");
        }
    }
}
