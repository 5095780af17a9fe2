//! What the search chooses, and why.

mod access_paths;
mod baseline;
mod choices;
mod command;
mod families;
mod legibility;
mod limits;
mod measuring;
mod methods;

use std::path::Path;

use shredwise::search::{Advice, Options, advise};
use shredwise::workload::Workload;

/// Advises on `workload`, with `files` beside it.
fn try_advice(files: &[(&str, &str)], workload: &str, options: &Options) -> shredwise::Result<Advice> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files.iter().chain([&("w.yaml", workload)]) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    advise(Workload::read(&folder.path().join(Path::new("w.yaml")))?, options, &())
}

fn advice(files: &[(&str, &str)], workload: &str) -> Advice {
    try_advice(files, workload, &Options::default()).unwrap()
}

/// A document of `count` records.
fn records(root: &str, count: usize, record: impl Fn(usize) -> String) -> String {
    format!("<{root}>{}</{root}>", (0..count).map(record).collect::<String>())
}

fn moves(advice: &Advice) -> Vec<&str> {
    advice.steps.iter().map(|step| step.cause.name()).collect()
}

fn tables(advice: &Advice) -> Vec<&str> {
    advice.chosen.tables.iter().map(|table| &*table.name).collect()
}

/// The indexes beyond those on keys.
fn indexes(advice: &Advice) -> Vec<String> {
    let chosen = advice.chosen.indexes.iter().filter(|index| !index.is_key);
    chosen.map(|chosen| advice.chosen.layout.index_target(&chosen.index)).collect()
}
