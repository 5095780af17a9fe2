//! A command that is killed, or meets a full disk, leaves the old state or the new one, whole.
//!
//! A limit on the size of files kills a program at the write that passes it, or fails that write if the
//! program ignores the signal.

#![cfg(unix)]

use std::collections::BTreeMap;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::migrating::OUTLINED;
use crate::support::Project;

const POINTS: u32 = 10;

/// Every definition and every row.
type State = BTreeMap<String, Vec<String>>;

fn flock(count: usize, extra: &str) -> String {
    let bird =
        |n| format!("<bird id='{n}'><name>{}</name><call>{n}</call>{extra}</bird>", "Tern ".repeat(60));
    format!("<birds>{}</birds>", (0..count).map(bird).collect::<String>())
}

fn state(project: &Project) -> State {
    // The program itself must be the one that recovers.
    project.json(&["count(//bird)"]);
    let database = project.database();
    let rows = |sql: &str| -> Vec<String> {
        let mut statement = database.prepare(sql).unwrap();
        let width = statement.column_count();
        let row = |row: &rusqlite::Row| {
            Ok((0..width)
                .map(|at| format!("{:?}", row.get_unwrap::<_, rusqlite::types::Value>(at)))
                .collect())
        };
        statement.query_map([], row).unwrap().map(Result::unwrap).collect()
    };
    assert_eq!(rows("PRAGMA integrity_check"), ["Text(\"ok\")"]);
    let mut names = database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").unwrap();
    let names =
        names.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).chain(["sqlite_schema".into()]);
    names.map(|name: String| (name.clone(), rows(&format!("SELECT * FROM {name}")))).collect()
}

fn survives(words: &[&str]) {
    let project = Project::birds().loaded_as_hybrid();
    project.design("new", OUTLINED);
    project.write("first.xml", flock(400, ""));
    project.write("second.xml", flock(600, ""));
    project.write("wider.xml", flock(600, "<nest/>"));
    project.run(crate::support::LOAD, &["first.xml"]);
    let (bytes, old, start) = (project.bytes(), state(&project), Instant::now());
    project.run(words, &["--db", "data.db"]);
    let (time, size, new) = (start.elapsed(), project.bytes().len() as u32, state(&project));
    assert!(old != new);

    let mut undone = [0; 3];
    for point in 1..=POINTS {
        for (way, trap) in ["", "trap '' XFSZ;"].into_iter().enumerate() {
            project.write("data.db", &bytes);
            let script = format!(
                "ulimit -c 0; ulimit -f {}; {trap} exec \"$@\" --db data.db",
                size / 512 * point / POINTS
            );
            let mut command = Command::new("sh");
            command.current_dir(project.path("")).args(["-c", &script, "sh", env!("CARGO_BIN_EXE_advise")]);
            let status = command.args(words).output().unwrap().status;
            assert!(status.success() || status.code() == [None, Some(1)][way], "{status} at {point}");
            let found = state(&project);
            let is_right = match status.code() {
                Some(0) => found == new,
                Some(_) => found == old,
                // It may be killed after its commit, while it copies the write-ahead log into the file.
                None => found == old || found == new,
            };
            assert!(is_right, "{status} at {point}");
            undone[way] += u32::from(found == old);
        }
        project.write("data.db", &bytes);
        let mut child = project.command(words, &["--db", "data.db"]).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(time * (point - 1) / (POINTS - 1));
        child.kill().and_then(|()| child.wait()).unwrap();
        let found = state(&project);
        assert!(found == old || found == new, "killed at {point}");
        undone[2] += u32::from(found == old);
    }
    assert!(undone[0] >= POINTS / 2 && undone[1] >= POINTS / 2 && undone[2] > 0, "{undone:?}");
}

#[test]
fn a_load_is_whole_or_undone() {
    survives(&["load", "--design", "out", "--replace", "second.xml", "first.xml"]);
}

#[test]
fn a_load_that_widens_is_whole_or_undone() {
    survives(&["load", "--design", "out", "--evolve", "wider.xml"]);
}

#[test]
fn a_migration_is_whole_or_undone() {
    survives(&["migrate", "--design", "new"]);
}
