//! `load`: documents into a database.

use std::path::PathBuf;

use clap::Args;
use shredwise::report::counted;
use shredwise::{Design, LoadOptions, Result};

use crate::cli::options::DatabaseOptions;
use crate::cli::output::{Bar, Console};

/// Load documents into a database
///
/// The database and its tables are made if need be. A load is one transaction: if it fails or is killed, the
/// database is as it was.
#[derive(Args)]
#[command(after_long_help = "\
Examples:
  advise load --design reports/shop --db shop.db
  advise load --design reports/shop --db shop.db --skip-invalid inbox/ 'archive/**/*.xml.gz'")]
pub struct Load {
    /// The folder that `advise --workload` wrote
    #[arg(long, value_name = "DIR")]
    design: PathBuf,
    #[command(flatten)]
    database: DatabaseOptions,
    /// Let a document take the place of a loaded one with the same file name
    #[arg(long)]
    replace: bool,
    /// Widen the design where it cannot hold a document, and say how
    #[arg(long)]
    evolve: bool,
    /// Leave out, and list, documents that are malformed or that the design cannot hold
    #[arg(long)]
    skip_invalid: bool,
    /// Files, folders and globs [default: the workload's documents]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn load(arguments: Load, console: &mut Console) -> Result<()> {
    let bar = Bar::new(console);
    let database = arguments.database.database()?.on_progress(bar.follower());
    let options = LoadOptions::new()
        .replace(arguments.replace)
        .evolve(arguments.evolve)
        .skip_invalid(arguments.skip_invalid);
    let loaded = database.load_with(&Design::read(&arguments.design)?, &arguments.files, options)?;
    drop(bar);

    console.widenings(&loaded.widenings);
    loaded.warnings.iter().for_each(|warning| console.warn(warning));
    loaded.skipped.iter().for_each(|(file, error)| console.skip(file, error));
    let other_counts: String = [(loaded.replaced, "replaced"), (loaded.skipped.len(), "skipped")]
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("; {count} {what}"))
        .collect();
    let (documents, rows) = (counted(loaded.documents as u64, "document"), counted(loaded.rows, "row"));
    console.status(&format!("Loaded {documents} into {database} as {rows}{other_counts}."));
    Ok(())
}
