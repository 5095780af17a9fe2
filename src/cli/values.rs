//! The values that the options of several commands take.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueEnum;
use shredwise::workload::{expand_documents, folder_of};
use shredwise::xml::Resolver;
use shredwise::{Error, Result};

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

/// A file that exists is taken as it is named, even if its name looks like a glob or is not Unicode.
pub fn expand(names: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for name in names {
        if !name.exists() {
            files.extend(expand_documents(Path::new(""), &name.to_string_lossy())?);
        } else if name.is_dir() {
            files.extend(expand_documents(name, "")?);
        } else {
            files.push(name.clone());
        }
    }
    Ok(files)
}

/// It lets documents use the files in the folders of `schemas`.
pub fn resolver_for(schemas: &[PathBuf]) -> Result<Resolver> {
    let folder = |file: &PathBuf| match file.metadata() {
        Ok(_) => Ok(folder_of(file).to_owned()),
        Err(cause) => Err(Error::unreadable(file, &cause)),
    };
    Ok(Resolver::new(schemas.iter().map(folder).collect::<Result<_>>()?))
}
