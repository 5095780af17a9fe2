//! Loading: one thread reads and shreds, the other writes, and all of it is one transaction.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use super::migration::References;
use super::widener::Widener;
use super::{Design, Store};
use crate::engine::Target;
use crate::error::{ErrorKind, Location};
use crate::mapping::Layout;
use crate::shred::Shredder;
use crate::sql::Batch;
use crate::xml::{Resolver, read_document_with_progress};
use crate::{Error, Result};

/// Batches on their way to the writer: enough to keep it busy, few enough to bound memory.
const QUEUE: usize = 8;

#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct LoadOptions<'a> {
    /// A document whose name is loaded already takes the old one's place, at the end of the load order.
    pub replace: bool,
    /// A document that is malformed, or that the design cannot hold, is left out and the others are loaded.
    pub skip_invalid: bool,
    /// The design is widened where it cannot hold a document.
    pub evolve: bool,
    /// Told of each further number of bytes read from the files.
    pub progress: Option<&'a (dyn Fn(u64) + Sync)>,
}

/// What a load did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Loaded {
    pub documents: usize,
    pub replaced: usize,
    pub rows: u64,
    pub skipped: Vec<(PathBuf, Error)>,
    /// Each way in which the design was widened, as a sentence without its full stop.
    pub widenings: Vec<String>,
}

enum Message {
    Rows(Batch),
    /// The file at this index is read.
    Done(usize),
    /// It is not, and the rows with these numbers must go.
    Failed(usize, Error, i64, i64),
}

/// Loads `files` into `target`, which is made if need be. On an error it is left as it was.
pub fn load(
    target: &Target,
    design: &Design,
    files: &[PathBuf],
    options: LoadOptions<'_>,
) -> Result<(Store, Loaded)> {
    let names = document_names(files)?;
    let (resolver, mut loaded) = (Resolver::new(design.schema_folders.clone()), Loaded::default());
    let (mut store, foreign_keys) = Store::prepare(target, design, &mut |design| {
        if !options.evolve {
            return Ok(None);
        }
        let (widened, widenings) = widen(design, files, &resolver, options.skip_invalid)?;
        loaded.widenings = widenings;
        Ok((!loaded.widenings.is_empty()).then_some(widened))
    })?;
    let entries = store.entries()?;
    let first_id = entries.iter().map(|entry| entry.last).max().unwrap_or(0) + 1;
    let existing: BTreeMap<&str, _> = entries.iter().map(|entry| (&*entry.name, entry)).collect();
    if let Some((file, name)) =
        files.iter().zip(&names).find(|(_, name)| !options.replace && existing.contains_key(name.as_str()))
    {
        let error = Error::input(format!("a document named {name} is loaded already"));
        return Err(error
            .at(Location::file(file))
            .remedy("pass --replace if it is a new version of that one; otherwise rename the file"));
    }

    let (design, database) = (&store.design, &mut *store.database);
    let tables = design.layout.definitions();
    let references =
        if options.replace { References::find(database, &tables)? } else { References::default() };
    std::thread::scope(|scope| -> Result<()> {
        let (sender, receiver) = mpsc::sync_channel(QUEUE);
        let (names, resolver) = (&names, &resolver);
        scope.spawn(move || shred_all(&design.layout, files, names, first_id, resolver, options, &sender));
        let mut rows = 0;
        for message in receiver {
            let unwanted = match message {
                Message::Rows(batch) => {
                    rows += batch.rows().count() as u64;
                    // The old document gives up its name before the new one's own row, which comes last, takes it.
                    for (_, mut row) in batch.rows().filter(|(table, _)| *table == 0) {
                        let name = row.find_map(|datum| datum.as_text());
                        if let Some(old) = name.and_then(|name| existing.get(name)) {
                            tables.iter().try_for_each(|table| {
                                database.execute(&table.delete_between(old.first, old.last))
                            })?;
                        }
                    }
                    database.insert(&tables, &batch)?;
                    continue;
                }
                Message::Done(index) => {
                    loaded.documents += 1;
                    loaded.replaced += usize::from(existing.contains_key(names[index].as_str()));
                    loaded.rows += std::mem::take(&mut rows);
                    continue;
                }
                Message::Failed(index, error, first, last)
                    if options.skip_invalid && error.kind() != ErrorKind::System =>
                {
                    loaded.skipped.push((files[index].clone(), error));
                    (first, last)
                }
                Message::Failed(_, error, ..) => return Err(error),
            };
            rows = 0;
            tables
                .iter()
                .try_for_each(|table| database.execute(&table.delete_between(unwanted.0, unwanted.1)))?;
        }
        Ok(())
    })?;

    references.check(database)?;
    database.check_keys()?;
    design.keep_up(database, &tables)?;
    foreign_keys.iter().try_for_each(|statement| database.execute(statement))?;
    database.commit()?;
    Ok((store, loaded))
}

/// Reads the files once before they are loaded. One that cannot be read changes nothing.
fn widen(
    design: &Design,
    files: &[PathBuf],
    resolver: &Resolver,
    skip_invalid: bool,
) -> Result<(Design, Vec<String>)> {
    let mut widener = Widener::new(design.layout.schema.clone(), false);
    for file in files {
        if file.metadata().is_ok_and(|found| !found.is_file()) {
            let error =
                Error::unsupported("--evolve reads each document twice, and this is not a plain file");
            return Err(error.at(Location::file(file)).remedy("save it as a file"));
        }
        let mut trial = widener.clone();
        trial.restart();
        match read_document_with_progress(file, resolver, &mut trial, &|_| {}) {
            Ok(_) => widener = trial,
            Err(_) if skip_invalid => {}
            Err(error) => return Err(error.at(Location::file(file))),
        }
    }
    Ok(widener.apply(design))
}

/// Ends early if the writer hangs up.
fn shred_all(
    layout: &Layout,
    files: &[PathBuf],
    names: &[String],
    mut next_id: i64,
    resolver: &Resolver,
    options: LoadOptions<'_>,
    sender: &mpsc::SyncSender<Message>,
) {
    let mut deliver =
        |batch| sender.send(Message::Rows(batch)).map_err(|_| Error::system("the load has ended"));
    let mut shredder = Shredder::new(layout, "", next_id, &mut deliver);
    for (index, (file, name)) in files.iter().zip(names).enumerate() {
        shredder.restart(name, next_id);
        let read =
            read_document_with_progress(file, resolver, &mut shredder, options.progress.unwrap_or(&|_| {}));
        let message = match read.and_then(|_| shredder.finish()) {
            Ok(()) => Message::Done(index),
            Err(error) => Message::Failed(index, error.at(Location::file(file)), next_id, shredder.next_id()),
        };
        if matches!(message, Message::Done(_)) {
            next_id = shredder.next_id();
        }
        if sender.send(message).is_err() {
            return;
        }
    }
}

/// Each file's name, less any `.gz`. Export writes them all into one folder, so they must differ.
pub fn document_names(files: &[PathBuf]) -> Result<Vec<String>> {
    let mut seen: BTreeMap<String, &Path> = BTreeMap::new();
    let name = |file| {
        let whole = Path::file_name(file).unwrap_or_default().to_string_lossy();
        let name = whole
            .strip_suffix(".gz")
            .filter(|name| !matches!(*name, "" | "." | ".."))
            .unwrap_or(&whole)
            .to_owned();
        match seen.insert(name.clone(), file) {
            None => Ok(name),
            Some(other) => {
                Err(Error::input(format!("{} has the same document name, {name}", other.display()))
                    .at(Location::file(file))
                    .remedy("rename one of them, or name each file once"))
            }
        }
    };
    files.iter().map(PathBuf::as_path).map(name).collect()
}
