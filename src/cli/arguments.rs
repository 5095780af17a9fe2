//! The commands and their options, with their help.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use shredwise::engine::Target;

use super::values::pair;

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
    pub advise: super::advise::Advise,
    /// Print no progress, summary or warning: only answers, errors and skipped files
    #[arg(short, long, global = true, display_order = 100)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    Load(Load),
    Query(Query),
    Export(Export),
    Remove(super::migrate::Remove),
    Migrate(super::migrate::Migrate),
    Compare(super::compare::Compare),
    Profile(super::profile::Arguments),
    Directory(super::directory::Arguments),
    Tune(super::tune::Tune),
    Completions(super::describe::Completions),
    Manual(super::describe::Manual),
    /// Print a JSON Schema of the workload file, for editors
    ///
    /// An editor with the YAML language server uses it for a workload whose first line is
    /// `# yaml-language-server: $schema=workload.schema.json`.
    #[command(after_long_help = "Example:\n  advise workload-schema > workload.schema.json")]
    WorkloadSchema,
}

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
    pub design: PathBuf,
    #[command(flatten)]
    pub database: Database,
    /// Let a document take the place of a loaded one with the same file name
    #[arg(long)]
    pub replace: bool,
    /// Widen the design where it cannot hold a document, and say how
    #[arg(long)]
    pub evolve: bool,
    /// Leave out, and list, documents that are malformed or that the design cannot hold
    #[arg(long)]
    pub skip_invalid: bool,
    /// Files, folders and globs [default: the workload's documents]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
}

/// Ask a loaded database an XPath or XQuery query
///
/// The query runs on each document in load order. A top-level count() or sum() covers all documents.
#[derive(Args)]
#[command(override_usage = "advise query [OPTIONS] --db <TARGET> (<XPATH> | --name <NAME>)")]
#[command(after_long_help = "\
Examples:
  advise query --db shop.db --name find_order --param number=X-104
  advise query --db shop.db --ns s=urn:example:shop '//s:order[s:total > 100]' --format xml
  advise query --db shop.db --name unpaid --explain")]
pub struct Query {
    #[command(flatten)]
    pub database: Database,
    /// The query: XPath, or XQuery if it starts with `for`, `let`, `<` or the like
    #[arg(required_unless_present = "name")]
    pub xpath: Option<String>,
    /// A query of the workload, by its name
    #[arg(long, conflicts_with = "xpath")]
    pub name: Option<String>,
    /// The value of the parameter $K
    ///
    /// It is text, unless the workload gives numbers for a parameter of this name. With --name, --sql and
    /// --explain take the workload's first typical value for a parameter that is left out.
    #[arg(long, value_name = "K=V", value_parser = pair)]
    pub param: Vec<(String, String)>,
    /// A namespace prefix for XPATH, beside those of the workload
    #[arg(long, value_name = "PREFIX=URI", value_parser = pair)]
    pub ns: Vec<(String, String)>,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Print the SQL instead of running it
    #[arg(long)]
    pub sql: bool,
    /// Print the choices, the rewrites, the SQL and the engine's plan instead of running it
    #[arg(long)]
    pub explain: bool,
    /// Add the query to this file, which a workload can name as its `log`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["sql", "explain"])]
    pub log: Option<PathBuf>,
}

/// Write the loaded documents back as XML
///
/// Each is written under its own file name, less any .gz, in place of a file of that name.
#[derive(Args)]
#[command(after_long_help = "Example:\n  advise export --db shop.db --out copies")]
pub struct Export {
    #[command(flatten)]
    pub database: Database,
    /// The folder to write into, which is made if need be
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
}

#[derive(Args)]
pub struct Database {
    /// The SQLite file, or a postgres:// URL
    #[arg(long, value_name = "TARGET")]
    db: String,
    /// The PostgreSQL schema of the tables [default: the first of the search path]
    #[arg(long, value_name = "NAME")]
    pg_schema: Option<String>,
}

impl Database {
    pub fn target(&self) -> shredwise::Result<Target> {
        self.pg_schema.as_deref().into_iter().try_fold(Target::parse(&self.db)?, Target::with_schema)
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    /// Aligned for reading; the only one that holds the whole answer in memory
    #[default]
    Table,
    /// One document, whose root is <results>
    Xml,
    /// One array, or one number
    Json,
    /// With headings; a cell that a spreadsheet would run gets a leading '
    Csv,
}
