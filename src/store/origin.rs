//! Whether a file is the one that a stored document was loaded from.
//!
//! A document is known by its file name, which files in other folders may share. A command that deletes one by a
//! path asks here first.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Store;
use super::catalog::StoredDocument;
use super::migration::Digester;
use super::replay::{DocumentSink, replay};
use crate::Result;
use crate::directory::real_path;
use crate::xml::{Event, Resolver, Sink, is_white_space, read_document};

/// Only this many runs are recorded, because every command reads the stored design. Older documents are identified by
/// their content.
const MAX_RUNS: usize = 1000;

/// The folders that a database's documents were loaded from, in load order.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Origins(Vec<Run>);

/// Consecutive documents that were loaded from one folder, as a range of node ids.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Run {
    first: i64,
    last: i64,
    folder: String,
}

/// Finds the real path of each file's folder, and asks the disk once for each folder.
#[derive(Default)]
pub(super) struct Folders(FxHashMap<PathBuf, String>);

impl Origins {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn folder_of(&self, document: &StoredDocument) -> Option<&str> {
        let run = self.0.iter().find(|run| (run.first..=run.last).contains(&document.first))?;
        Some(&run.folder)
    }

    /// Records the newest document. Its numbers may be those of documents that were removed.
    pub(super) fn record(&mut self, first: i64, last: i64, folder: &str) {
        while self.0.pop_if(|run| run.first >= first).is_some() {}
        match self.0.last_mut() {
            Some(run) if run.folder == folder && run.last + 1 >= first => run.last = last,
            previous => {
                previous.into_iter().for_each(|run| run.last = run.last.min(first - 1));
                self.0.push(Run { first, last, folder: folder.into() });
                self.0.drain(..self.0.len().saturating_sub(MAX_RUNS));
            }
        }
    }
}

impl Folders {
    pub fn of(&mut self, file: &Path) -> &str {
        let folder = file.parent().unwrap_or(file);
        self.0.entry(folder.to_owned()).or_insert_with(|| real_path(folder).to_string_lossy().into_owned())
    }
}

impl Store {
    /// The first pair whose file may not be the stored document of the same name.
    ///
    /// A file is that document if it lies in the folder that the document was loaded from. If that folder is unknown,
    /// or no longer has the file, or has both `NAME` and `NAME.gz`, the content must be the same.
    pub(super) fn first_mismatch<'a>(
        &mut self,
        files: &[(&'a Path, &'a StoredDocument)],
        resolver: &Resolver,
    ) -> Result<Option<(&'a Path, &'a StoredDocument)>> {
        let (mut folders, mut uncertain) = (Folders::default(), Vec::new());
        for &(file, entry) in files {
            let namesakes_in = |folder: &str| {
                let paths = ["", ".gz"].map(|end| Path::new(folder).join(entry.name.clone() + end));
                paths.iter().filter(|path| path.exists()).count()
            };
            let origin = self.design.origins.folder_of(entry);
            match origin.map(|folder| (folder == folders.of(file), namesakes_in(folder))) {
                Some((true, ..=1)) => {}
                Some((false, 1..)) => return Ok(Some((file, entry))),
                _ => match digest_of_file(file, &entry.name, resolver) {
                    Some(digest) => uncertain.push((file, entry, digest)),
                    None => return Ok(Some((file, entry))),
                },
            }
        }
        let mut stored = Content::default();
        if !uncertain.is_empty() {
            replay(&mut *self.database, &self.design.layout, &mut stored)?;
        }
        let stored: FxHashMap<String, u64> = stored.0.digests.into_iter().collect();
        let mismatch =
            uncertain.into_iter().find(|(_, entry, digest)| stored.get(&entry.name) != Some(digest));
        Ok(mismatch.map(|(file, entry, _)| (file, entry)))
    }

    /// For messages: where the document came from, as far as the database knows.
    pub(super) fn describe_origin(&self, document: &StoredDocument) -> String {
        match self.design.origins.folder_of(document) {
            Some(folder) => format!("the stored {} was loaded from {folder}", document.name),
            None => format!("the stored {} was loaded from a folder that is not recorded", document.name),
        }
    }
}

fn digest_of_file(file: &Path, name: &str, resolver: &Resolver) -> Option<u64> {
    let mut content = Content::default();
    content.begin(name, 0, 0).ok().filter(|()| file.is_file())?;
    read_document(file, resolver, &mut content).and_then(|_| content.finish()).ok()?;
    content.0.digests.pop().map(|(_, digest)| digest)
}

/// Digests what a file and its stored document have in common under any design.
#[derive(Default)]
struct Content(Digester);

impl Sink for Content {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        match event {
            Event::Doctype(_) => Ok(()),
            Event::Text(text) if is_white_space(text) => Ok(()),
            _ => self.0.event(event),
        }
    }
}

impl DocumentSink for Content {
    fn begin(&mut self, name: &str, _: i64, _: i64) -> Result<()> {
        self.0.begin(name, 0, 0)
    }

    fn finish(&mut self) -> Result<()> {
        self.0.finish()
    }
}
