//! The options that several commands share, and the parsers of their values.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use shredwise::workload::folder_of;
use shredwise::xml::Resolver;
use shredwise::{Database, Error, Result};

#[derive(Args)]
pub struct DatabaseOptions {
    /// The SQLite file, or a postgres:// URL
    #[arg(long, value_name = "TARGET")]
    db: String,
    /// The PostgreSQL schema of the tables [default: the first of the search path]
    #[arg(long, value_name = "NAME")]
    pg_schema: Option<String>,
}

impl DatabaseOptions {
    pub fn database(&self) -> Result<Database> {
        self.pg_schema.as_deref().into_iter().try_fold(Database::new(&self.db)?, Database::pg_schema)
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Presentation {
    #[default]
    Table,
    Json,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, such as 30 or 0.5")
}

pub fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected a name, `=` and a value")?;
    Ok((name.to_owned(), value.to_owned()))
}

/// A resolver that lets documents use the files in the folders of `schemas`.
pub fn resolver_for(schemas: &[PathBuf]) -> Result<Resolver> {
    let folder = |file: &PathBuf| match file.metadata() {
        Ok(_) => Ok(folder_of(file).to_owned()),
        Err(cause) => Err(Error::unreadable(file, &cause)),
    };
    Ok(Resolver::new(schemas.iter().map(folder).collect::<Result<_>>()?))
}
