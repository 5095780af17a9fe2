//! `calibrate`: what each kind of work takes on a server.

use clap::Args;
use shredwise::Error;
use shredwise::Result;
use shredwise::engine::Target;

use crate::cli::output::Console;

/// Measure a PostgreSQL server's prices, and print them for a workload
///
/// It times a few statements on a temporary table for about a second, and leaves the database as it is. With the
/// printed `prices` in a workload, its advice and estimates are for this server, and still the same in every run.
#[derive(Args)]
#[command(after_long_help = "Example:\n  advise calibrate --db postgres://localhost/shop >> shop.yaml")]
pub struct Calibrate {
    /// A postgres:// URL
    #[arg(long, value_name = "TARGET")]
    db: String,
}

pub fn calibrate(arguments: Calibrate, console: &mut Console) -> Result<()> {
    let target = Target::parse(&arguments.db)?;
    let prices = target.calibrate()?.ok_or_else(|| {
        Error::unsupported(format!("the prices of {} are built in", target.engine().name()))
            .remedy("give --db a postgres:// URL")
    })?;
    // The first line break ends a workload's last line, if that has none.
    console.print(&format!("\n# Nanoseconds, as `advise calibrate` measured them.\n{prices}"))
}
