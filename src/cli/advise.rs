//! The main job: from a workload to a folder of advice.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use shredwise::Result;
use shredwise::engine::Target;
use shredwise::report::{self, Report};
use shredwise::search::{self, Options};
use shredwise::workload::Workload;

use super::console::Console;
use super::watcher::Watcher;

#[derive(Args, Default, PartialEq)]
pub struct Advise {
    /// The YAML file that names the XML and its queries
    #[arg(long, value_name = "FILE", required = true)]
    pub workload: Option<PathBuf>,
    /// The folder to write [default: reports/<workload name>]
    ///
    /// An earlier advice in it is replaced. Other files in it are kept.
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The database to advise for, which is left as it is [default: the workload's engine, or SQLite]
    ///
    /// With a postgres:// URL, that server plans the queries on a sample in temporary tables.
    #[arg(long, value_name = "TARGET")]
    pub db: Option<String>,
    /// How to arrive at the design [default: it-gp]
    ///
    /// `it-gp` searches for tables, SQL and indexes together. The other searches are `it-gr`, `it-bt`, `nv-gr`,
    /// `nv-bt`, `chaudhuri`, `greedy`, `hill-climb`, `genetic` and `significance`.
    ///
    /// The fixed strategies are `basic`, `shared`, `hybrid`, `xregion`, `edge`, `attribute`, `universal`, `xparent`,
    /// `xrel`, `monet` and `clob`. Each has only its keys indexed, and `NAME+indexes` adds the index search.
    /// `hybrid+indexes` is the baseline of every report.
    #[arg(long, value_name = "NAME")]
    pub strategy: Option<String>,
    /// Build the finalists and the baseline on the sample, time them, and recommend the fastest
    ///
    /// Answers that differ between them are an error. The database is left as it is.
    #[arg(long)]
    pub verify: bool,
    /// End the search after this long, with the best design so far
    ///
    /// Ctrl-C during the search does the same; a second one exits.
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// Seed for sampling the documents, and for the searches that draw [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

pub fn advise(arguments: Advise, console: &mut Console) -> Result<()> {
    let mut options = Options::default();
    options.strategy = arguments.strategy.as_deref().map(str::parse).transpose()?.unwrap_or_default();
    options.target = arguments.db.as_deref().map(Target::parse).transpose()?;
    options.seed = arguments.seed.unwrap_or_default();
    options.time_limit = arguments.time_limit;
    options.verify = arguments.verify;
    let workload = Workload::read(&arguments.workload.unwrap_or_default())?;
    let folder = arguments.out.unwrap_or_else(|| Path::new("reports").join(&workload.name));

    let watcher = Watcher::new(console, Some(options.stop.clone()));
    let advice = search::advise(workload, &options, &watcher)?;
    drop(watcher);

    report::warnings(&advice).iter().for_each(|warning| console.warn(warning));
    let report = Report::new(&advice);
    report::write(&advice, &report, &folder)?;
    if !console.is_quiet() {
        console.print(&(report.to_terminal() + "\n"))?;
        console.finish()?;
    }
    console.status(&format!("The design is in {}, with its report in report.html.", folder.display()));
    Ok(())
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, such as 30 or 0.5")
}
