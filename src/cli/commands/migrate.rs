//! `migrate`: another design for a loaded database.

use std::path::PathBuf;

use clap::Args;
use shredwise::report::{counted, printable};
use shredwise::{Design, MigrateOptions, Result};

use crate::cli::options::DatabaseOptions;
use crate::cli::output::{Bar, Console};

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
    database: DatabaseOptions,
    /// Print the plan, with the rows that it would move, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Widen the new design where it cannot hold a stored document
    #[arg(long)]
    evolve: bool,
}

pub fn migrate(arguments: Migrate, console: &mut Console) -> Result<()> {
    let bar = Bar::new(console);
    let database = arguments.database.database()?.on_progress(bar.follower());
    let options = MigrateOptions::new().dry_run(arguments.dry_run).evolve(arguments.evolve);
    let migrated = database.migrate_with(&Design::read(&arguments.design)?, options)?;
    drop(bar);

    console.widenings(&migrated.widenings);
    migrated.warnings.iter().for_each(|warning| console.warn(warning));
    let (steps, rows) = (&migrated.steps, counted(migrated.rows, "row"));
    if steps.is_empty() {
        let line = format!("{database} has the tables and indexes of this design already.");
        if arguments.dry_run {
            return console.print(&format!("{}\n", printable(&line)));
        }
        console.status(&line);
        return Ok(());
    } else if arguments.dry_run {
        let lines =
            (1..).zip(steps).map(|(number, step)| format!("{number:3}. {}\n", printable(&step.to_string())));
        return console
            .print(&format!("{}{rows} to be moved. Nothing was changed.\n", lines.collect::<String>()));
    }
    steps.iter().filter(|step| !step.is_auxiliary()).for_each(|step| console.status(step.description()));
    console.status(&format!("Migrated {database}, and moved {rows}."));
    Ok(())
}
