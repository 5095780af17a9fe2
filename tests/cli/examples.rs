//! The examples, the checked-in report and the commands in the docs are what the program does today.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::support::{Project, snapshot};

const REFRESH: &str = "cargo run -- --workload workloads/lookups.yaml --out reports/example";

pub fn repository(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn pages() -> Vec<PathBuf> {
    let folders = ["docs", "docs/documents"].map(|folder| std::fs::read_dir(repository(folder)).unwrap());
    let docs = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    docs.filter(|page| page.extension().is_some_and(|extension| extension == "md"))
        .chain([repository("README.md")])
        .collect()
}

/// A copy of the examples, laid out as in the repository.
fn checkout() -> Project {
    let project = Project::with(&[]);
    for folder in ["schemas", "workloads"] {
        snapshot(&repository(folder))
            .iter()
            .for_each(|(name, text)| project.write(&format!("{folder}/{name}"), text));
    }
    project
}

/// Runs a line of the docs, if it is a command of ours that needs only the repository.
fn run_line(project: &Project, line: &str) -> bool {
    let starts = ["advise ", "cargo run -- ", "cargo run --release -- "];
    let Some(rest) = starts.iter().find_map(|start| line.strip_prefix(start)) else { return false };
    if line.contains("../shared") {
        return false;
    }
    let (words, status) = (shlex::split(rest).unwrap(), if line.ends_with("# exits with 3") { 3 } else { 0 });
    let words: Vec<&str> = words.iter().map(String::as_str).take_while(|word| *word != ">").collect();
    let printed = project.exits(status, &words, &[]);
    assert!(!printed.err.contains("warning") && !printed.out.contains("(0 rows)"), "{line}\n{}", printed.err);
    true
}

#[test]
fn the_checked_in_report_is_current() {
    let project = checkout();
    assert!(run_line(&project, REFRESH));
    let [written, kept] =
        [project.path("reports/example"), repository("reports/example")].map(|folder| snapshot(&folder));
    let stale: Vec<_> =
        written.keys().chain(kept.keys()).filter(|name| written.get(*name) != kept.get(*name)).collect();
    assert!(stale.is_empty(), "{stale:?} changed; if that is meant, run\n{REFRESH}");
}

#[test]
fn the_commands_in_the_docs_run() {
    let run_page = |page: &PathBuf| {
        let (project, text) = (checkout(), std::fs::read_to_string(page).unwrap());
        let blocks = text.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        blocks.flat_map(str::lines).filter(|line| run_line(&project, line)).count()
    };
    assert!(pages().par_iter().map(run_page).sum::<usize>() >= 40);
}

#[test]
fn the_plan_and_the_sql_in_the_architecture_are_those_of_its_query() {
    let (project, page) = (checkout(), std::fs::read_to_string(repository("docs/architecture.md")).unwrap());
    let block =
        |language: &str| page.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
    let run = |line: &str| {
        project.run(&shlex::split(line).unwrap()[1..].iter().map(String::as_str).collect::<Vec<_>>(), &[]).out
    };
    let explained = block("sh").lines().map(run).collect::<Vec<_>>().pop().unwrap();
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    for language in ["plan", "sql"] {
        assert!(words(&explained).contains(&words(block(language))), "{explained}");
    }
}

#[test]
fn the_links_in_the_docs_lead_somewhere() {
    let anchors = |text: &str| -> Vec<String> {
        let headings =
            text.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#').trim());
        let is_kept = |c: &char| c.is_alphanumeric() || "-_".contains(*c);
        headings
            .map(|heading| heading.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect())
            .collect()
    };
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = || anchors(&std::fs::read_to_string(&target).unwrap()).contains(&anchor.into());
            assert!(target.exists() && (anchor.is_empty() || has_anchor()), "{}: {link}", page.display());
        }
    }
}

#[test]
fn two_workloads_over_one_schema_get_different_tables() {
    let project = checkout();
    let [lookups, analytics] = ["lookups", "analytics"].map(|name| {
        project.run(&["--workload", &format!("workloads/{name}.yaml"), "--out", "out"], &[]);
        project.read("out/schema.sql")
    });
    assert_ne!(lookups, analytics);
}
