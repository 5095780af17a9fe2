//! The main job: from a workload to a folder of advice.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::Args;
use shredwise::Result;
use shredwise::engine::Target;
use shredwise::report::{self, Report};
use shredwise::search::{self, Options};
use shredwise::workload::Workload;

use super::console::Console;
use super::values::seconds;
use super::watcher::Watcher;

/// The exit status with which `--check` recommends a change.
const CHANGE: u8 = 3;

#[derive(Args, Default, PartialEq)]
pub struct Advise {
    /// The YAML file that names the XML and its queries
    #[arg(long, value_name = "FILE", required = true)]
    pub workload: Option<PathBuf>,
    /// The folder to write [default: reports/shop for shop.yaml]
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
    /// Build the finalists and hybrid+indexes on the sample, time them, and recommend the fastest
    ///
    /// Answers that differ between them are an error. The database is left as it is.
    #[arg(long)]
    pub verify: bool,
    /// Start from the deployed design in this folder, and recommend only what pays for moving the data
    ///
    /// Names stay as they are. The report tells what has changed, and migration.sql leads to the new design.
    #[arg(long, value_name = "DIR")]
    pub baseline: Option<PathBuf>,
    /// Exit with status 3 if a change to the deployed design is worth making
    ///
    /// Nothing is written, unless --out names a folder other than that of --baseline.
    #[arg(long, requires = "baseline")]
    pub check: bool,
    /// A change to the deployed design must pay for itself within this many queries and writes [default: 10000000]
    #[arg(long, value_name = "OPERATIONS", requires = "baseline", value_parser = clap::value_parser!(u64).range(1..))]
    pub horizon: Option<u64>,
    /// End the search after this long, with the best design so far
    ///
    /// Ctrl-C during the search does the same; a second one exits.
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// Seed for sampling the documents, and for the searches that draw [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

pub fn advise(arguments: Advise, console: &mut Console, status: &mut ExitCode) -> Result<()> {
    let mut options = Options::default();
    options.strategy = arguments.strategy.as_deref().map(str::parse).transpose()?.unwrap_or_default();
    options.target = arguments.db.as_deref().map(Target::parse).transpose()?;
    options.seed = arguments.seed.unwrap_or_default();
    options.time_limit = arguments.time_limit;
    options.verify = arguments.verify;
    options.deployed = arguments.baseline;
    options.horizon = arguments.horizon;
    let workload = Workload::read(&arguments.workload.unwrap_or_default())?;
    let usual = (!arguments.check).then(|| Path::new("reports").join(&workload.name));

    let watcher = Watcher::new(console, Some(options.stop.clone()));
    let advice = search::advise(workload, &options, &watcher)?;
    drop(watcher);

    advice.input.warnings.iter().for_each(|warning| console.warn(warning));
    let report = Report::new(&advice);
    let checked = advice.revision.as_ref().filter(|_| arguments.check);
    let folder =
        arguments.out.or(usual).filter(|out| checked.is_none_or(|own| !is_same_folder(out, &own.folder)));
    folder.iter().try_for_each(|folder| report::write(&advice, &report, folder))?;
    if checked.is_some_and(|revision| revision.reason.is_some()) {
        *status = CHANGE.into();
    }
    if !console.is_quiet() {
        console.print(&(report.to_terminal() + "\n"))?;
        console.finish()?;
    }
    if let Some(folder) = folder {
        console.status(&format!("The design is in {}, with its report in report.html.", folder.display()));
    }
    Ok(())
}

fn is_same_folder(a: &Path, b: &Path) -> bool {
    let [a, b] = [a, b].map(|path| Path::new(".").join(path).canonicalize().ok());
    a.is_some() && a == b
}
