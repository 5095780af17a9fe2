//! `query`: the answer to a query, its SQL, or an explanation of that SQL.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::Args;
use shredwise::{Error, Parameter, Result};

use crate::cli::options::{DatabaseOptions, pair};
use crate::cli::output::{Console, Format, printer, unprintable};

/// Ask a loaded database an XPath, XQuery or SQL query
///
/// The query runs on each document in load order. A top-level count() or sum() covers all documents, and
/// collection() and doc("NAME") reach across them.
#[derive(Args)]
#[command(override_usage = "advise query [OPTIONS] --db <TARGET> (<XPATH> | --name <NAME>)")]
#[command(after_long_help = "\
Examples:
  advise query --db shop.db --name find_order --param number=X-104
  advise query --db shop.db --ns s=urn:example:shop '//s:order[s:total > 100]' --format xml
  advise query --db shop.db --name unpaid --explain")]
pub struct Query {
    #[command(flatten)]
    database: DatabaseOptions,
    /// The query: XPath; XQuery if it starts with `for`, `let`, `<` or the like; or a SELECT
    #[arg(required_unless_present = "name")]
    xpath: Option<String>,
    /// A query of the workload, by its name
    #[arg(long, conflicts_with = "xpath")]
    name: Option<String>,
    /// The value of the parameter $K
    ///
    /// It is text, unless the workload gives numbers for a parameter of this name. With --name, --sql and
    /// --explain take the workload's first typical value for a parameter that is left out.
    #[arg(long, value_name = "K=V", value_parser = pair)]
    param: Vec<(String, String)>,
    /// A namespace prefix for XPATH, beside those of the workload
    #[arg(long, value_name = "PREFIX=URI", value_parser = pair)]
    ns: Vec<(String, String)>,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Print the SQL instead of running it
    #[arg(long)]
    sql: bool,
    /// Print the choices, the rewrites, the SQL and the engine's plan instead of running it
    #[arg(long)]
    explain: bool,
    /// Add the query to this file, which a workload can name as its `log`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["sql", "explain"])]
    log: Option<PathBuf>,
}

pub fn query(arguments: Query, console: &mut Console) -> Result<()> {
    let (database, query) = (arguments.database.database()?, to_query(&arguments)?);
    if arguments.explain {
        let explanation = database.explain(&query)?;
        explanation.sql.warnings.iter().for_each(|warning| console.warn(warning));
        return console.print(&explanation.to_string());
    } else if arguments.sql {
        let sql = database.sql(&query)?;
        sql.warnings.iter().for_each(|warning| console.warn(warning));
        return console.print(&format!("{};\n", sql.text));
    }
    let query = query.comments_as_xml(matches!(arguments.format, Format::Xml));
    if !console.is_quiet() {
        database.warnings(&query)?.iter().for_each(|warning| console.warn(warning));
    }
    let rows = database.rows(&query)?;
    let shape = rows.shape().clone();
    let mut printer = printer(arguments.format, &shape, console).map_err(unprintable)?;
    for row in rows {
        printer.row(&row?).map_err(unprintable)?;
    }
    printer.finish().map_err(unprintable)
}

fn to_query(arguments: &Query) -> Result<shredwise::Query> {
    check_distinct(&arguments.param, "--param")?;
    check_distinct(&arguments.ns, "--ns")?;
    let mut query = match &arguments.name {
        Some(name) => shredwise::Query::named(name),
        None => shredwise::Query::new(arguments.xpath.clone().unwrap_or_default()),
    };
    for (name, value) in &arguments.param {
        query = query.param(name, Parameter::Untyped(value.clone()));
    }
    for (prefix, uri) in &arguments.ns {
        query = query.namespace(prefix, uri);
    }
    Ok(arguments.log.iter().fold(query, shredwise::Query::log))
}

fn check_distinct(pairs: &[(String, String)], option: &str) -> Result<()> {
    let mut names = BTreeSet::new();
    match pairs.iter().find(|(name, _)| !names.insert(name)) {
        Some((name, _)) => {
            Err(Error::input(format!("{option} gives {name} twice")).remedy("give it one value"))
        }
        None => Ok(()),
    }
}
