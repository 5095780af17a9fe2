//! `remove`: documents out of a database.

use std::path::PathBuf;

use clap::Args;
use shredwise::Result;
use shredwise::report::counted;

use crate::cli::options::DatabaseOptions;
use crate::cli::output::Console;

/// Remove documents from a database
///
/// All of them go, or on an error none.
#[derive(Args)]
#[command(after_long_help = "Example:\n  advise remove --db shop.db orders-2019.xml")]
pub struct Remove {
    #[command(flatten)]
    database: DatabaseOptions,
    /// The documents, by their file names, or by the paths that they were loaded from
    #[arg(value_name = "NAME", required = true)]
    names: Vec<PathBuf>,
}

pub fn remove(arguments: Remove, console: &mut Console) -> Result<()> {
    let database = arguments.database.database()?;
    let removed = database.remove(&arguments.names)?;
    console.status(&format!("Removed {} from {database}.", counted(removed as u64, "document")));
    Ok(())
}
