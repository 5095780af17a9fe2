//! `directory`: an index of a collection by the structure of its documents.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use indicatif::HumanCount;
use rayon::prelude::*;
use shredwise::directory::{
    Contents, Directory, DirectoryStorage, Document, DocumentSummary, Locator, real_path,
};
use shredwise::engine::{Access, DirectoryFile};
use shredwise::report::{Grid, counted, to_json};
use shredwise::workload::{expand_paths, total_bytes};
use shredwise::xml::Resolver;
use shredwise::xpath::{self, Expr};
use shredwise::{Error, Result};

use crate::cli::options::{Presentation, pair, resolver_for};
use crate::cli::output::{Bar, Console};

/// Documents are read this many at a time, which bounds the structures in memory.
const BATCH: usize = 1024;

/// A family's row names this many of the parts of its root.
const PARTS_SHOWN: usize = 6;

/// Index documents by their structure, and find those that a query can match
///
/// The index is a SQLite file. Each change is one transaction.
#[derive(Args)]
#[command(after_long_help = "\
Examples:
  advise directory add inbox/ --index inbox.index
  advise directory match '//order[gift]/address' --index inbox.index
  advise directory show --index inbox.index")]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
    /// The file that keeps the directory (required)
    #[arg(long, value_name = "FILE", global = true)]
    index: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Action {
    /// Add documents, or read them again after they have changed
    #[command(
        after_long_help = "Example:\n  advise directory add inbox/ 'archive/*.xml.gz' --index inbox.index"
    )]
    Add {
        /// Files, folders and globs
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        /// A DTD that the documents name and that lies outside their folders
        #[arg(long, value_name = "FILE")]
        schema: Vec<PathBuf>,
        /// Leave out, and list, documents that are malformed
        #[arg(long)]
        skip_invalid: bool,
    },
    /// Take documents out of the directory; their files are not touched, and need not exist
    #[command(after_long_help = "Example:\n  advise directory remove inbox/old.xml --index inbox.index")]
    Remove {
        /// Files, folders and globs
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Print the documents whose structure allows an answer to a query, one a line
    #[command(
        after_long_help = "Example:\n  advise directory match '//order[gift]/address' --index inbox.index"
    )]
    Match {
        /// The query; the values in it are not compared
        xpath: String,
        /// A namespace prefix for XPATH, beside those that the documents agree on
        #[arg(long, value_name = "PREFIX=URI", value_parser = pair)]
        ns: Vec<(String, String)>,
    },
    /// Print the families of documents
    #[command(after_long_help = "Example:\n  advise directory show --format json --index inbox.index")]
    Show {
        /// How to print them; JSON lists every document
        #[arg(long, value_enum, default_value_t)]
        format: Presentation,
    },
}

pub fn directory(Arguments { action, index }: Arguments, console: &mut Console) -> Result<()> {
    let index =
        index.ok_or_else(|| Error::input("the directory's file is not named").remedy("pass --index FILE"))?;
    match action {
        Action::Add { files, schema, skip_invalid } => {
            add(&index, &expand_paths(&files)?, &resolver_for(&schema)?, skip_invalid, console)
        }
        Action::Remove { files } => remove(&index, &files, console),
        Action::Match { xpath, ns } => {
            let (mut directory, mut locator) = (open(&index, Access::Read)?, Locator::new(&index));
            let query = parse(&xpath, ns, directory.storage())?;
            let matches = directory.matches(&query)?;
            matches.documents.iter().try_for_each(|document| console.print(&(locator.show(document) + "\n")))
        }
        Action::Show { format } => {
            let mut locator = Locator::new(&index);
            let contents = open(&index, Access::Read)?.contents(&mut |document| locator.show(document))?;
            console.print(&match format {
                Presentation::Table => to_terminal(&contents),
                Presentation::Json => to_json(&contents)?,
            })
        }
    }
}

fn open(index: &Path, access: Access) -> Result<Directory<DirectoryFile>> {
    Directory::open(DirectoryFile::open(index, access)?).map_err(|error| error.context(index.display()))
}

fn add(
    index: &Path,
    files: &[PathBuf],
    resolver: &Resolver,
    skip_invalid: bool,
    console: &mut Console,
) -> Result<()> {
    let (bar, mut locator) = (Bar::new(console), Locator::new(index));
    bar.begin_reading(total_bytes(files));
    // Opened late, so that a first document that is refused leaves no file behind.
    let mut opened = None;
    let (mut added, mut replaced, mut skipped) = (0, 0, Vec::new());
    for batch in files.chunks(BATCH) {
        let read = |file: &PathBuf| DocumentSummary::of_file(file, resolver, &|bytes| bar.advance(bytes));
        let mut documents = Vec::new();
        for (file, summary) in batch.iter().zip(batch.par_iter().map(read).collect::<Vec<_>>()) {
            match summary.and_then(|summary| Ok((locator.document(file)?, summary))) {
                Ok(document) => documents.push(document),
                Err(error) if skip_invalid => skipped.push((file, error)),
                Err(error) => return Err(error),
            }
        }
        let directory = match &mut opened {
            Some(directory) => directory,
            none => none.insert(open(index, Access::Write)?),
        };
        for (document, summary) in &documents {
            replaced += u64::from(directory.add(document, summary)?);
            added += 1;
        }
    }
    opened.map_or(Ok(()), Directory::save)?;
    drop(bar);
    skipped.iter().for_each(|(file, error)| console.skip(file, error));
    let again = if replaced > 0 { format!("; {replaced} read again") } else { String::new() };
    console.status(&format!("Added {} to {}{again}.", counted(added, "document"), index.display()));
    Ok(())
}

fn remove(index: &Path, names: &[PathBuf], console: &mut Console) -> Result<()> {
    // Reading refuses a file that is not there, where writing would make it.
    DirectoryFile::open(index, Access::Read)?;
    let (mut directory, mut locator) = (open(index, Access::Write)?, Locator::new(index));
    let known = directory.storage().documents(None)?;
    let known: BTreeMap<PathBuf, Document> =
        known.into_iter().map(|document| (locator.path(&document), document)).collect();
    let mut keys = BTreeSet::new();
    for name in names {
        let named = known
            .get(&locator.absolute(name))
            .map_or_else(|| within(name, &known), |document| vec![document]);
        if named.is_empty() {
            return Err(Error::input(format!("{} names no document of {}", name.display(), index.display()))
                .remedy("nothing was removed; `advise directory match /` lists the documents"));
        }
        keys.extend(named.into_iter().map(|document| &document.key));
    }
    keys.iter().try_for_each(|key| directory.remove(key).map(drop))?;
    directory.save()?;
    console.status(&format!("Removed {} from {}.", counted(keys.len() as u64, "document"), index.display()));
    Ok(())
}

/// The documents that a folder or a glob names. The files may be gone, so the disk is not asked.
fn within<'a>(name: &Path, known: &'a BTreeMap<PathBuf, Document>) -> Vec<&'a Document> {
    let is_plain = |path: &&Path| !path.to_string_lossy().contains(['*', '?', '[']);
    let start = name.ancestors().find(is_plain).unwrap_or(Path::new(""));
    let pattern =
        name.strip_prefix(start).ok().and_then(|rest| glob::Pattern::new(&rest.to_string_lossy()).ok());
    let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
    let (folder, start) = (real_path(name), real_path(start));
    let is_named = |path: &Path| {
        let fits =
            |rest: &Path| pattern.as_ref().is_some_and(|pattern| pattern.matches_path_with(rest, options));
        path.starts_with(&folder) || path.strip_prefix(&start).is_ok_and(|rest| rest.ancestors().any(fits))
    };
    known.iter().filter(|(path, _)| is_named(path)).map(|(_, document)| document).collect()
}

/// A prefix that the user has not bound means what it means in the documents, if they agree.
fn parse(text: &str, given: Vec<(String, String)>, storage: &mut dyn DirectoryStorage) -> Result<Expr> {
    let given = BTreeMap::from_iter(given);
    if let Ok(query) = xpath::parse(text, &given) {
        return Ok(query);
    }
    let mut meanings: BTreeMap<String, Vec<String>> = BTreeMap::new();
    storage.prefixes()?.into_iter().for_each(|(prefix, uri)| meanings.entry(prefix).or_default().push(uri));
    meanings.retain(|prefix, _| !given.contains_key(prefix));
    let without = |left_out: Option<&String>| {
        let taken = meanings.iter().filter(|(prefix, _)| Some(*prefix) != left_out);
        let taken = taken.map(|(prefix, uris)| (prefix.clone(), uris[0].clone()));
        xpath::parse(text, &taken.chain(given.clone()).collect())
    };
    let query = without(None)?;
    match meanings.iter().find(|(prefix, uris)| uris.len() > 1 && without(Some(prefix)).is_err()) {
        Some((prefix, uris)) => Err(Error::input(format!(
            "the documents bind the prefix `{prefix}` to {}",
            uris.join(" and to ")
        ))
        .remedy(format!("choose one with --ns {prefix}=URI"))),
        None => Ok(query),
    }
}

fn to_terminal(contents: &Contents) -> String {
    let figure = |count: usize| HumanCount(count as u64).to_string();
    let headings = ["Family", "Documents", "Structures", "Paths", "In all", "Parts", "Example"];
    let mut grid = Grid::new(&headings, 1..5);
    for family in &contents.families {
        let more = family.parts.len().checked_sub(PARTS_SHOWN).filter(|&more| more > 0);
        let parts =
            family.parts.iter().take(PARTS_SHOWN).cloned().chain(more.map(|more| format!("{more} more")));
        grid.push([
            format!("{}\n{}", family.root, family.namespace).trim_end().to_owned(),
            figure(family.documents.len()),
            figure(family.structures),
            figure(family.paths),
            figure(family.common_paths),
            textwrap::fill(&parts.collect::<Vec<_>>().join(", "), 40),
            family.documents.first().cloned().unwrap_or_default(),
        ]);
    }
    let families = contents.families.len();
    format!(
        "{} of {} in {} {}.\n{}",
        counted(contents.documents as u64, "document"),
        counted(contents.structures as u64, "structure"),
        figure(families),
        if families == 1 { "family" } else { "families" },
        if families == 0 { String::new() } else { format!("\n{}", grid.to_terminal()) },
    )
}
