//! `migrate` and `remove`: changes to a loaded database.

use std::path::PathBuf;

use clap::Args;
use shredwise::Result;
use shredwise::report::{counted, printable};
use shredwise::store::{self, Design, MigrateOptions};

use super::arguments::Database;
use super::console::Console;

/// Give a loaded database another design
///
/// Only the tables that differ are touched. A migration is one transaction, which checks row counts and content
/// before it commits: if it fails or is killed, the database is as it was.
#[derive(Args)]
#[command(after_long_help = "\
Examples:
  advise migrate --design reports/shop-2 --db shop.db --dry-run
  advise migrate --design reports/shop-2 --db shop.db")]
pub struct Migrate {
    /// The folder of the design that the database is to have
    #[arg(long, value_name = "DIR")]
    design: PathBuf,
    #[command(flatten)]
    database: Database,
    /// Print the plan, with the rows that it would move, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Widen the new design where it cannot hold a stored document
    #[arg(long)]
    evolve: bool,
}

/// Remove documents from a database
///
/// All of them go, or on an error none.
#[derive(Args)]
#[command(after_long_help = "Example:\n  advise remove --db shop.db orders-2019.xml")]
pub struct Remove {
    #[command(flatten)]
    database: Database,
    /// The documents, by their file names, or by the paths that they were loaded from
    #[arg(value_name = "NAME", required = true)]
    names: Vec<PathBuf>,
}

pub fn migrate(arguments: Migrate, console: &mut Console) -> Result<()> {
    let (target, mut options) = (arguments.database.target()?, MigrateOptions::default());
    (options.dry_run, options.evolve) = (arguments.dry_run, arguments.evolve);
    let migrated = store::migrate(&target, &Design::read(&arguments.design)?, options)?;
    let plan = &migrated.plan;
    tell_widenings(&migrated.widenings, console);
    migrated.warnings.iter().for_each(|warning| console.warn(warning));
    let rows = counted(plan.rows(), "row");
    if plan.is_empty() {
        let line = format!("{target} has the tables and indexes of this design already.");
        if arguments.dry_run {
            return console.print(&format!("{}\n", printable(&line)));
        }
        console.status(&line);
        return Ok(());
    } else if arguments.dry_run {
        let steps = (1..)
            .zip(&plan.steps)
            .map(|(number, step)| format!("{number:3}. {}\n", printable(&step.to_string())));
        return console
            .print(&format!("{}{rows} to be moved. Nothing was changed.\n", steps.collect::<String>()));
    }
    plan.steps.iter().filter(|step| !step.is_auxiliary()).for_each(|step| console.status(&step.description));
    console.status(&format!("Migrated {target}, and moved {rows}."));
    Ok(())
}

pub fn remove(arguments: Remove, console: &mut Console) -> Result<()> {
    let target = arguments.database.target()?;
    let removed = store::remove(&target, &arguments.names)?;
    console.status(&format!("Removed {} from {target}.", counted(removed as u64, "document")));
    Ok(())
}

pub fn tell_widenings(widenings: &[String], console: &Console) {
    if !widenings.is_empty() {
        console.status("Widened the design:");
        widenings.iter().for_each(|change| console.status(&format!("  {change}.")));
    }
}
