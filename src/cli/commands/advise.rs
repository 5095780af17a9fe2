//! `advise` with no command: from a workload to a folder of advice.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};
use std::time::Duration;

use clap::Args;
use shredwise::{Advisor, Progress, Result, Stage};
use signal_hook::consts::SIGINT;

use crate::cli::options::seconds;
use crate::cli::output::{Bar, Console};

/// The exit status with which `--check` recommends a change.
const CHANGE_RECOMMENDED: u8 = 3;

#[derive(Args, Default, PartialEq)]
pub struct Advise {
    /// The YAML file that names the XML and its queries
    #[arg(long, value_name = "FILE", required = true)]
    workload: Option<PathBuf>,
    /// The folder to write [default: reports/shop for shop.yaml]
    ///
    /// An earlier advice in it is replaced. Other files in it are kept.
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The database to advise for, which is left as it is [default: the workload's engine, or SQLite]
    ///
    /// With a postgres:// URL, that server plans the queries on a sample in temporary tables.
    #[arg(long, value_name = "TARGET")]
    db: Option<String>,
    /// How to arrive at the design [default: it-gp]
    ///
    /// `it-gp` searches for tables, SQL and indexes together. The other searches are `it-gr`, `it-bt`, `nv-gr`,
    /// `nv-bt`, `chaudhuri`, `greedy`, `hill-climb`, `genetic` and `significance`.
    ///
    /// The fixed strategies are `basic`, `shared`, `hybrid`, `xregion`, `edge`, `attribute`, `universal`, `xparent`,
    /// `xrel`, `monet` and `clob`. Each has only its keys indexed, and `NAME+indexes` adds the index search.
    /// `hybrid+indexes` is the baseline of every report.
    #[arg(long, value_name = "NAME")]
    strategy: Option<String>,
    /// Build the finalists and hybrid+indexes on the sample, time them, and recommend the fastest
    ///
    /// Answers that differ between them are an error. The database is left as it is.
    #[arg(long)]
    verify: bool,
    /// Recommend no materialised view, so that every query reads the tables
    #[arg(long)]
    no_stored_answers: bool,
    /// Start from the deployed design in this folder, and recommend only what pays for moving the data
    ///
    /// Names stay as they are. The report tells what has changed, and migration.sql leads to the new design.
    #[arg(long, value_name = "DIR")]
    baseline: Option<PathBuf>,
    /// Exit with status 3 if a change to the deployed design is worth making
    ///
    /// Nothing is written, unless --out names a folder other than that of --baseline.
    #[arg(long, requires = "baseline")]
    check: bool,
    /// A change to the deployed design must pay for itself within this many queries and writes [default: 10000000]
    #[arg(long, value_name = "OPERATIONS", requires = "baseline", value_parser = clap::value_parser!(u64).range(1..))]
    horizon: Option<u64>,
    /// End the search after this long, with the best design so far
    ///
    /// Ctrl-C during the search does the same; a second one exits.
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Seed for sampling the documents, and for the searches that draw [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

pub fn advise(arguments: Advise, console: &mut Console, status: &mut ExitCode) -> Result<()> {
    let (bar, stop) = (Bar::new(console), Arc::new(AtomicBool::new(false)));
    let (show, handle_ctrl_c) = (bar.follower(), ctrl_c_handler(stop.clone()));
    let advisor = to_advisor(&arguments).stop_early(stop.into()).on_warning(bar.warner());
    let advisor = advisor.on_progress(move |progress| {
        handle_ctrl_c(progress);
        show(progress);
    });
    let advice = advisor.advise()?;
    drop(bar);

    advice.warnings().iter().for_each(|warning| console.warn(warning));
    // `--check` has no default folder, and never overwrites the design that it checks.
    let default_folder = (!arguments.check).then(|| Path::new("reports").join(advice.name()));
    let folder_of_design = |path: PathBuf| if path.is_file() { path.with_file_name("") } else { path };
    let checked = arguments.baseline.filter(|_| arguments.check).map(folder_of_design);
    let is_writable = |out: &PathBuf| checked.as_ref().is_none_or(|baseline| !is_same_folder(out, baseline));
    let folder = arguments.out.or(default_folder).filter(is_writable);
    folder.iter().try_for_each(|folder| advice.write(folder))?;
    if arguments.check && advice.recommends_change() == Some(true) {
        *status = CHANGE_RECOMMENDED.into();
    }
    if !console.is_quiet() {
        console.print(&format!("{advice}\n"))?;
        console.finish()?;
    }
    if let Some(folder) = folder {
        console.status(&format!("The design is in {}, with its report in report.html.", folder.display()));
    }
    Ok(())
}

fn to_advisor(arguments: &Advise) -> Advisor {
    let mut advisor = Advisor::new(arguments.workload.clone().unwrap_or_default()).verify(arguments.verify);
    advisor = advisor.stored_answers(!arguments.no_stored_answers);
    advisor = arguments.strategy.iter().fold(advisor, Advisor::strategy);
    advisor = arguments.db.iter().fold(advisor, Advisor::db);
    advisor = arguments.baseline.iter().fold(advisor, Advisor::baseline);
    advisor = arguments.horizon.into_iter().fold(advisor, Advisor::horizon);
    advisor = arguments.time_limit.into_iter().fold(advisor, Advisor::time_limit);
    arguments.seed.into_iter().fold(advisor, Advisor::seed)
}

/// During the search, the first Ctrl-C sets `stop` and a second exits. Before the search there is no design to keep, and
/// after it nothing to cut short, so the first exits.
fn ctrl_c_handler(stop: Arc<AtomicBool>) -> impl Fn(&Progress) {
    let installed = Once::new();
    move |progress| match progress.stage {
        Stage::Searching { .. } => installed.call_once(|| {
            // If this fails, Ctrl-C simply exits.
            _ = signal_hook::flag::register_conditional_default(SIGINT, stop.clone())
                .and_then(|_| signal_hook::flag::register(SIGINT, stop.clone()));
        }),
        Stage::Measuring => stop.store(true, Ordering::Relaxed),
        _ => {}
    }
}

fn is_same_folder(a: &Path, b: &Path) -> bool {
    let [a, b] = [a, b].map(|path| Path::new(".").join(path).canonicalize().ok());
    a.is_some() && a == b
}
