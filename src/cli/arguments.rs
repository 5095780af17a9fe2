//! The top level of the command line, and its help. Each command's options are in its file in `commands/`.

use clap::{Parser, Subcommand};

use super::commands::{
    advise, calibrate, compare, describe, directory, export, load, migrate, profile, query, remove, tune,
};

/// Recommends a relational design for XML, then loads, queries and exports the data.
///
/// With no command, it reads a workload (a schema or sample documents, and weighted XPath queries), searches
/// for the tables, indexes and SQL that answer it fastest, and writes them into a folder with a report.
#[derive(Parser)]
#[command(
    name = "advise",
    version,
    max_term_width = 100,
    arg_required_else_help = true,
    subcommand_negates_reqs = true,
    override_usage = "advise --workload <FILE> [OPTIONS]\n       advise <COMMAND> [OPTIONS]",
    after_help = "Example:\n  advise --workload shop.yaml",
    after_long_help = "\
Examples:
  Start a workload from documents, and write its advice into reports/shop/
    advise profile orders/ --draft-workload shop.yaml
    advise --workload shop.yaml
  Load the documents, ask a query, and write them back
    advise load --design reports/shop --db shop.db
    advise query --db shop.db 'count(//order)'
    advise export --db shop.db --out copies
  Advise again from the deployed design, and move the data there
    advise --workload shop.yaml --baseline reports/shop --out next
    advise migrate --design next --db shop.db

Exit status:
  0  Done
  1  The database or the system failed
  2  Bad usage, bad input, or something unsupported
  3  --check recommends a change

Environment:
  NO_COLOR           Turns colour off
  XML_CATALOG_FILES  Catalogs in which to look for DTDs and schemas
  PGHOST, PGUSER...  Give what a postgres:// URL leaves out"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub advise: advise::Advise,
    /// Print no progress, summary or warning: only answers, errors and skipped files
    #[arg(short, long, global = true, display_order = 100)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    Load(load::Load),
    Query(query::Query),
    Export(export::Export),
    Remove(remove::Remove),
    Migrate(migrate::Migrate),
    Compare(compare::Compare),
    Calibrate(calibrate::Calibrate),
    Profile(profile::Arguments),
    Directory(directory::Arguments),
    Tune(tune::Tune),
    Completions(describe::Completions),
    Manual(describe::Manual),
    /// Print a JSON Schema of the workload file, for editors
    ///
    /// An editor with the YAML language server uses it for a workload whose first line is
    /// `# yaml-language-server: $schema=workload.schema.json`.
    #[command(after_long_help = "Example:\n  advise workload-schema > workload.schema.json")]
    WorkloadSchema,
}
