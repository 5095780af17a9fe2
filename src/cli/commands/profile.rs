//! `profile`: what a collection holds, and a schema and a workload to start from.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use shredwise::directory::real_path;
use shredwise::profile::{DRAFT_HEADER, InferredSchema, Overview, Profile, draft_workload};
use shredwise::report::to_json;
use shredwise::workload::{Workload, expand_paths, folder_of, total_bytes};
use shredwise::{Error, Result, schema};

use crate::cli::draft_paths::{document_entries, relative};
use crate::cli::options::{Presentation, resolver_for};
use crate::cli::output::{self, Bar, Console};

/// Describe documents: their structure, values, patterns, and how they fit their schema
///
/// It reads each document once, as advising does.
#[derive(Args)]
#[command(override_usage = "advise profile [OPTIONS] (<FILE>... | --workload <FILE>)")]
#[command(after_long_help = "\
Examples:
  advise profile inbox/
  advise profile --workload shop.yaml --format json
  advise profile inbox/ --infer-schema inbox.xsd --draft-workload inbox.yaml")]
pub struct Arguments {
    /// Files, folders and globs
    #[arg(value_name = "FILE", required_unless_present = "workload")]
    files: Vec<PathBuf>,
    /// Take the documents and the schema from a workload
    #[arg(long, value_name = "FILE", conflicts_with_all = ["files", "schema"])]
    workload: Option<PathBuf>,
    /// A DTD or XSD to hold the documents against [default: those that they name]
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
    /// How to print the profile; a table cuts long lists short, and JSON does not
    #[arg(long, value_enum, default_value_t)]
    format: Presentation,
    /// Write an XSD that the documents satisfy, with a file beside it for each further namespace
    #[arg(long, value_name = "FILE")]
    infer_schema: Option<PathBuf>,
    /// Write a commented workload that runs as it is
    #[arg(long, value_name = "FILE")]
    draft_workload: Option<PathBuf>,
    /// Seed for drawing typical values
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
}

pub fn profile(arguments: Arguments, console: &mut Console) -> Result<()> {
    let (schemas, mut documents, names) = match &arguments.workload {
        Some(file) => {
            let Workload { schemas, documents, document_patterns, .. } = Workload::read(file)?;
            (schemas, documents, document_patterns.into_iter().map(PathBuf::from).collect())
        }
        None => (arguments.schema, expand_paths(&arguments.files)?, arguments.files),
    };
    let mut seen = BTreeSet::new();
    documents.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    if documents.is_empty() {
        return Err(Error::input("there is nothing to profile: the workload names no documents")
            .remedy("list some under `documents`"));
    }
    let resolver = resolver_for(&schemas)?;
    let loaded = schema::load(&schemas, &documents, &resolver)?;
    let bar = Bar::new(console);
    bar.begin_reading(total_bytes(&documents));
    let profile =
        Profile::gather(&documents, &loaded.schema, &resolver, arguments.seed, &|bytes| bar.advance(bytes))?;
    drop(bar);
    loaded.warnings.iter().for_each(|warning| console.warn(warning));

    let mut outputs = Vec::new();
    if let Some(file) = &arguments.infer_schema {
        let name = file.file_name().and_then(|name| name.to_str());
        let name = name.ok_or_else(|| Error::input(format!("{} is no name for a schema", file.display())))?;
        let inferred = InferredSchema::new(&profile, name);
        inferred.warnings.iter().for_each(|warning| console.warn(warning));
        let beside = |(name, text)| (file.with_file_name(name), text, InferredSchema::HEADER);
        outputs.extend(inferred.files.into_iter().map(beside));
    }
    if let Some(file) = &arguments.draft_workload {
        let base = real_path(folder_of(file));
        let schemas = schemas.iter().map(|path| relative(path, &base)).collect::<Result<Vec<_>>>()?;
        let origin = arguments.workload.as_deref().map_or(Path::new(""), folder_of);
        let text = draft_workload(&profile, &schemas, &document_entries(origin, &names, file)?);
        outputs.push((file.clone(), text, DRAFT_HEADER));
    }
    outputs.iter().try_for_each(|(file, _, header)| check_replaceable(file, header))?;
    for (file, text, _) in &outputs {
        let written = fs::create_dir_all(folder_of(file)).and_then(|()| fs::write(file, text));
        written.map_err(|cause| Error::unwritable(file, &cause))?;
        console.status(&format!("Wrote {}.", file.display()));
    }

    let overview = Overview::new(&profile, &loaded);
    console.print(&match arguments.format {
        Presentation::Table => output::profile::to_terminal(&overview),
        Presentation::Json => to_json(&overview)?,
    })
}

/// A slip such as `--infer-schema *.xml` must not cost a document.
fn check_replaceable(file: &Path, header: &str) -> Result<()> {
    let mut start = Vec::new();
    if file.is_file() {
        let read = File::open(file).and_then(|file| file.take(header.len() as u64).read_to_end(&mut start));
        read.map_err(|cause| Error::unreadable(file, &cause))?;
    }
    if start.is_empty() || start == header.as_bytes() {
        return Ok(());
    }
    Err(Error::input(format!("{} exists, and `advise profile` did not write it", file.display()))
        .remedy("name another file, or delete this one"))
}
