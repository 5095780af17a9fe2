//! `compare`: strategies side by side, measured.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use shredwise::{Advisor, Result};

use crate::cli::options::{Presentation, seconds};
use crate::cli::output::{Bar, Console};

/// Build the designs of several strategies on the sample, and measure them
///
/// It prints each strategy's search time, load time, size and time per query, with the estimates in brackets.
/// Answers that differ between designs are an error. Nothing is written, and the database is left as it is.
#[derive(Args)]
#[command(after_long_help = "\
Examples:
  advise compare --workload shop.yaml
  advise compare --workload shop.yaml --strategies it-gp,it-gr,edge+indexes --format json")]
pub struct Compare {
    /// The YAML file that names the XML and its queries
    #[arg(long, value_name = "FILE")]
    workload: PathBuf,
    /// The database whose engine is measured [default: a temporary SQLite file]
    ///
    /// With a postgres:// URL, the designs are built in temporary tables, in a transaction that is never committed.
    #[arg(long, value_name = "TARGET")]
    db: Option<String>,
    /// The strategies, as `advise --help` lists them
    #[arg(
        long,
        value_name = "A,B,...",
        value_delimiter = ',',
        default_value = "it-gp,hybrid+indexes,hybrid"
    )]
    strategies: Vec<String>,
    /// Give no design a materialised view
    #[arg(long)]
    no_stored_answers: bool,
    /// End each search after this long, with the best design so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Seed for sampling the documents, and for the searches that draw
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How to print the figures
    #[arg(long, value_enum, default_value_t)]
    format: Presentation,
}

pub fn compare(arguments: Compare, console: &mut Console) -> Result<()> {
    let bar = Bar::new(console);
    let mut advisor = Advisor::new(arguments.workload).seed(arguments.seed);
    advisor = advisor.stored_answers(!arguments.no_stored_answers);
    advisor = arguments.db.into_iter().fold(advisor, Advisor::db);
    advisor = arguments.time_limit.into_iter().fold(advisor, Advisor::time_limit);
    let comparison =
        advisor.on_progress(bar.follower()).on_warning(bar.warner()).compare(&arguments.strategies)?;
    drop(bar);

    comparison.warnings().iter().for_each(|warning| console.warn(warning));
    console.print(&match arguments.format {
        Presentation::Table => comparison.to_string(),
        Presentation::Json => comparison.to_json()?,
    })
}
