//! Loading: one thread reads and shreds, the other writes, and all of it is one transaction.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use super::catalog::StoredDocument;
use super::keyed_views::Change;
use super::migration::References;
use super::origin::Folders;
use super::{Design, Store};
use crate::engine::{Interrupt, Target};
use crate::error::{ErrorKind, Location, Notice};
use crate::mapping::Layout;
use crate::profile::Widener;
use crate::schema::TypedRoot;
use crate::shred::{Approximations, GeneralUse, Shredder};
use crate::sql::Batch;
use crate::xml::{CheckedSink, Resolver, read_document, read_document_with_progress};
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
    /// Called with the number of bytes that were read since the last call.
    pub progress: Option<&'a (dyn Fn(u64) + Sync)>,
    pub interrupt: Option<&'a Interrupt>,
}

/// What a load did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Loaded {
    /// How many documents were loaded.
    pub documents: usize,
    /// How many of those took the place of another.
    pub replaced: usize,
    /// How many rows they became.
    pub rows: u64,
    /// The files that were left out, each with the reason.
    pub skipped: Vec<(PathBuf, Error)>,
    /// Each way in which the design was widened, as a sentence without its full stop.
    pub widenings: Vec<String>,
    /// What the command would print on standard error.
    pub warnings: Vec<Notice>,
}

enum Message {
    Rows(Batch),
    /// The file at this index was read, and its nodes have this range of ids.
    Done(usize, i64, i64, Approximations, GeneralUse),
    /// The file could not be read, and the rows in this range of ids must be deleted.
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
    let interrupt = &options.interrupt.cloned().unwrap_or_default();
    let mut unreadable = BTreeMap::new();
    let (mut store, foreign_keys) = Store::prepare(target, design, interrupt, &mut |design| {
        let widener = widen(design, files, &resolver, options, &mut unreadable)?;
        Ok(widener.has_changes().then(|| {
            let (widened, widenings) = design.widened(widener);
            loaded.widenings = widenings;
            loaded.warnings.extend(design.outdated_sql(&widened));
            widened
        }))
    })?;
    if !options.evolve && !loaded.widenings.is_empty() && loaded.warnings.is_empty() {
        let notice = Notice::new("the files in the design's queries/ do not read what the widening added");
        loaded.warnings.push(notice.remedy("print the SQL anew with `advise query --name NAME --sql`"));
    }
    let entries = store.stored_documents()?;
    let first_id = entries.iter().map(|entry| entry.last).max().unwrap_or(0) + 1;
    let existing: BTreeMap<&str, _> = entries.iter().map(|entry| (&*entry.name, entry)).collect();
    let namesakes =
        files.iter().zip(&names).filter_map(|(file, name)| Some((&**file, *existing.get(&**name)?)));
    let namesakes: Vec<(&Path, &StoredDocument)> = namesakes.collect();
    check_namesakes(&mut store, &namesakes, &design.documents, &resolver, options.replace)?;

    let (mut origins, mut folders) = (store.design.origins.clone(), Folders::default());
    let (design, database) = (&store.design, &mut *store.database);
    let tables = design.layout.definitions();
    let references =
        if options.replace { References::find(database, &tables)? } else { References::default() };
    let mut change = Change { removed: Vec::new(), first_added: Some(first_id) };
    database.expect_indexes(&design.physical.indexes)?;
    std::thread::scope(|scope| -> Result<()> {
        let (sender, receiver) = mpsc::sync_channel(QUEUE);
        let (names, resolver) = (&names, &resolver);
        scope.spawn(move || shred_all(&design.layout, files, names, first_id, resolver, options, &sender));
        let (mut rows, mut approximations) = (0, Approximations::default());
        let mut general_use = GeneralUse::default();
        for message in receiver {
            let unwanted = match message {
                Message::Rows(batch) => {
                    rows += batch.rows().count() as u64;
                    // Names are unique, so the old document is deleted just before the new one's row in `xml_document`,
                    // which comes last, is inserted.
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
                Message::Done(index, first, last, inexact, general) => {
                    general_use.merge(general);
                    approximations.merge(inexact);
                    let (old, folder) = (existing.get(names[index].as_str()), folders.of(&files[index]));
                    let former = old.and_then(|old| design.origins.folder_of(old));
                    if let Some(former) = former.filter(|former| *former != folder) {
                        let message = format!(
                            "it takes the place of the {} that was loaded from {former}",
                            names[index]
                        );
                        loaded.warnings.push(Notice::new(message).at(Location::file(&files[index])));
                    }
                    origins.record(first, last, folder);
                    change.removed.extend(old.map(|old| (old.first, old.last)));
                    loaded.documents += 1;
                    loaded.replaced += usize::from(old.is_some());
                    loaded.rows += std::mem::take(&mut rows);
                    continue;
                }
                Message::Failed(index, error, first, last)
                    if options.skip_invalid && error.kind() != ErrorKind::System =>
                {
                    // The design was not widened for it, so the shredder may have stopped before its real fault.
                    loaded.skipped.push((files[index].clone(), unreadable.remove(&index).unwrap_or(error)));
                    (first, last)
                }
                Message::Failed(_, error, ..) => return Err(error),
            };
            rows = 0;
            tables
                .iter()
                .try_for_each(|table| database.execute(&table.delete_between(unwanted.0, unwanted.1)))?;
        }
        loaded.warnings.extend(approximations.warnings(&design.layout));
        let planned = design.sample_statistics.general_share();
        loaded.warnings.extend(planned.and_then(|planned| general_use.warning(&design.layout, planned)));
        Ok(())
    })?;

    references.check(database)?;
    database.end_inserts()?;
    design.maintain(database, &tables, &change)?;
    foreign_keys.iter().try_for_each(|statement| database.execute(statement))?;
    store.design.origins = origins;
    store.write_design()?;
    store.database.commit()?;
    Ok((store, loaded))
}

/// Refuses files whose names are loaded already, unless they are to `replace` those documents and may do so.
///
/// A new version may come from another folder. But where the `workload`'s documents have several files of a name, those
/// are different documents, and each may replace only itself.
fn check_namesakes(
    store: &mut Store,
    namesakes: &[(&Path, &StoredDocument)],
    workload: &[PathBuf],
    resolver: &Resolver,
    replace: bool,
) -> Result<()> {
    let refuse = |file: &Path, entry: &StoredDocument, origin: &str, remedy: &str| {
        let error = Error::input(format!("a document named {} is loaded already{origin}", entry.name));
        Err(error.at(Location::file(file)).remedy(remedy))
    };
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    workload.iter().for_each(|file| *counts.entry(document_name(file)).or_default() += 1);
    let is_shared = |entry: &StoredDocument| counts.get(&entry.name).is_some_and(|&count| count > 1);
    let uncertain: Vec<_> = match replace {
        true => namesakes.iter().copied().filter(|(_, entry)| is_shared(entry)).collect(),
        false => namesakes.iter().copied().take(1).collect(),
    };
    if let Some((file, entry)) = store.first_mismatch(&uncertain, resolver)? {
        let origin = format!(": {}", store.describe_origin(entry));
        return refuse(
            file,
            entry,
            &origin,
            "rename this file, so that the two documents have different names",
        );
    }
    match namesakes.first().filter(|_| !replace) {
        Some((file, entry)) => refuse(file, entry, "", "pass --replace to load the file anew"),
        None => Ok(()),
    }
}

/// Reads the files that may need a wider design once before they are loaded: all of them to evolve, and otherwise those
/// whose root is valid by an `xsi:type` that the design was not made for. A file that cannot be read changes nothing;
/// if it is to be skipped, its error goes into `unreadable` under its index.
fn widen(
    design: &Design,
    files: &[PathBuf],
    resolver: &Resolver,
    options: LoadOptions<'_>,
    unreadable: &mut BTreeMap<usize, Error>,
) -> Result<Widener> {
    let mut widener = Widener::new(design.layout.schema.clone(), false);
    let roots = if design.type_names.is_empty() { Vec::new() } else { TypedRoot::of_each(files, resolver) };
    for (index, file) in files.iter().enumerate() {
        let root = roots.get(index).and_then(Option::as_ref);
        let root = root.filter(|root| design.type_names.contains(&root.type_name));
        let new_root = root.filter(|root| !widener.admits_root(&root.name));
        let has_new_type = root.is_some_and(|root| {
            let sampled = &design.typed_roots;
            !sampled.contains(root) && sampled.iter().any(|sampled| sampled.name == root.name)
        });
        if !(options.evolve || new_root.is_some() || has_new_type) {
            continue;
        }
        if file.metadata().is_ok_and(|found| !found.is_file()) {
            let error =
                Error::unsupported("--evolve reads each document twice, and this is not a plain file");
            return Err(error.at(Location::file(file)).remedy("save it as a file"));
        }
        let mut trial = widener.clone();
        new_root.iter().for_each(|root| trial.admit_typed_root(&root.name));
        trial.restart();
        let check = || options.interrupt.map_or(Ok(()), Interrupt::check);
        match read_document(file, resolver, &mut CheckedSink::new(&mut trial, &check)) {
            Ok(_) => widener = trial,
            Err(error) if options.skip_invalid => {
                check()?;
                unreadable.insert(index, error.at(Location::file(file)));
            }
            Err(error) => return Err(error.at(Location::file(file))),
        }
    }
    Ok(widener)
}

/// Reads and shreds each file, and sends the rows to the writer. It stops early if the writer has ended.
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
            Ok(()) => Message::Done(
                index,
                next_id,
                shredder.next_id() - 1,
                shredder.take_approximations(),
                shredder.take_general_use(),
            ),
            Err(error) => Message::Failed(index, error.at(Location::file(file)), next_id, shredder.next_id()),
        };
        if matches!(message, Message::Done(..)) {
            next_id = shredder.next_id();
        }
        if sender.send(message).is_err() {
            return;
        }
    }
}

/// The file's name, less any `.gz`.
pub fn document_name(file: &Path) -> String {
    let whole = file.file_name().unwrap_or_default().to_string_lossy();
    whole.strip_suffix(".gz").filter(|name| !matches!(*name, "" | "." | "..")).unwrap_or(&whole).to_owned()
}

/// The name of each file's document. Export writes them all into one folder, so they must differ.
pub fn document_names(files: &[PathBuf]) -> Result<Vec<String>> {
    let mut seen: BTreeMap<String, &Path> = BTreeMap::new();
    let name = |file| {
        let name = document_name(file);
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
