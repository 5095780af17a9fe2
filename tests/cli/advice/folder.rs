//! The output folder: replaced whole, and never at the cost of another's file.

use std::fs;

use crate::support::{ADVISE, BIRDS, Project, assert_has, snapshot};

const OTHER_WORKLOAD: &str = "documents: [doc.xml]\nqueries: [{name: names, xpath: //name}]";

fn advised() -> Project {
    let project = Project::birds();
    project.run(ADVISE, &[]);
    project.write("w.yaml", OTHER_WORKLOAD);
    project
}

#[test]
fn a_second_advice_leaves_nothing_of_the_first_and_all_that_is_the_users() {
    for users_files in [&[][..], &["out/notes.txt", "out/queries/mine.sql", "out/old/schema.sql"]] {
        let (project, fresh) = (advised(), Project::with(&[("doc.xml", BIRDS), ("w.yaml", OTHER_WORKLOAD)]));
        fresh.run(ADVISE, &[]);
        for name in users_files {
            project.write(name, "mine");
            fresh.write(name, "mine");
        }
        project.run(ADVISE, &[]);
        assert_eq!(snapshot(&project.path("")), snapshot(&fresh.path("")));
    }
}

#[test]
fn the_working_folder_with_the_inputs_can_take_the_advice() {
    let project = Project::birds();
    for _ in 0..2 {
        project.run(&["--workload", "w.yaml", "--out", "."], &[]);
    }
    project.run(&["load", "--design", ".", "--db", "data.db"], &[]);
    assert_eq!(project.read("doc.xml"), BIRDS);
    project.exports("doc.xml", BIRDS);
}

#[test]
fn a_users_file_with_one_of_our_names_stops_the_advice() {
    let project = advised();
    project.write("out/queries/names.sql", "mine");
    let before = snapshot(&project.path(""));
    assert_has(&project.exits(2, ADVISE, &[]).err, &["names.sql", "not written by Shredwise"]);
    assert_eq!(snapshot(&project.path("")), before);
}

#[test]
fn an_edited_annotated_schema_that_is_the_input_is_not_replaced() {
    let project = advised();
    project.write(
        "out/schema.annotated.xsd",
        project.read("out/schema.annotated.xsd").replace("table=\"bird\"", "table=\"fowl\""),
    );
    project
        .append("w.yaml", "\nschema: out/schema.annotated.xsd\nannotations: [{path: //call, table: song}]");
    let before = snapshot(&project.path(""));
    assert_has(&project.exits(2, ADVISE, &[]).err, &["is an input"]);
    assert_eq!(snapshot(&project.path("")), before);
}

#[test]
fn a_record_that_points_outside_deletes_nothing() {
    let project = advised();
    project.write("precious.txt", "mine");
    project.append(
        "out/.shredwise-files",
        &format!("../precious.txt\n{}\n", project.path("precious.txt").display()),
    );
    project.run(ADVISE, &[]);
    assert_eq!(project.read("precious.txt"), "mine");
}

#[test]
fn a_design_that_moves_with_its_documents_still_finds_them() {
    let project = Project::with(&[("a/doc.xml", BIRDS), ("a/w.yaml", OTHER_WORKLOAD)]);
    project.run(&["--workload", "a/w.yaml", "--out", "a/deep/out"], &[]);
    fs::rename(project.path("a"), project.path("b")).unwrap();
    project.run(&["load", "--design", "b/deep/out", "--db", "data.db"], &[]);
    project.exports("doc.xml", BIRDS);
}

/// A limit on file size stands in for a full disk or, if its signal is not ignored, for a kill in mid-write.
#[cfg(unix)]
#[test]
fn a_write_that_fails_or_is_killed_leaves_the_old_advice() {
    for (is_shared, trap, status) in
        [(false, "''", Some(1)), (true, "''", Some(1)), (false, "-", None), (true, "-", None)]
    {
        let project = advised();
        if is_shared {
            project.write("out/notes.txt", "mine");
        }
        let before = snapshot(&project.path("out"));
        let script = format!("trap {trap} XFSZ; ulimit -c 0; ulimit -f 8; exec \"$@\"");
        let mut shell = std::process::Command::new("sh");
        shell
            .current_dir(project.path(""))
            .args(["-c", &script, "sh", env!("CARGO_BIN_EXE_advise")])
            .args(ADVISE);
        assert_eq!(shell.output().unwrap().status.code(), status);
        let mut after = snapshot(&project.path("out"));
        after.retain(|name, _| status.is_some() || !name.starts_with(".shredwise-staging-"));
        assert_eq!(after, before);
    }
}
