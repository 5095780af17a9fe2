//! `export`: the documents of a database, back as XML.

use std::path::PathBuf;

use clap::Args;
use shredwise::Result;
use shredwise::report::counted;

use crate::cli::options::DatabaseOptions;
use crate::cli::output::{Bar, Console};

/// Write the loaded documents back as XML
///
/// Each is written under its own file name, less any .gz, in place of a file of that name.
#[derive(Args)]
#[command(after_long_help = "Example:\n  advise export --db shop.db --out copies")]
pub struct Export {
    #[command(flatten)]
    database: DatabaseOptions,
    /// The folder to write into, which is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn export(arguments: Export, console: &mut Console) -> Result<()> {
    let bar = Bar::new(console);
    let files = arguments.database.database()?.on_progress(bar.follower()).export(&arguments.out)?;
    drop(bar);
    let documents = counted(files.len() as u64, "document");
    console.status(&format!("Wrote {documents} into {}.", arguments.out.display()));
    Ok(())
}
