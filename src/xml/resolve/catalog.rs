//! OASIS XML catalogs: lists that map identifiers to local files.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::system_id::{folder_of, is_same_file, local_paths};
use crate::xml::parser::Parser;
use crate::xml::{Event, Sink, Tag, XML_NAMESPACE};
use crate::{Error, Result};

const CATALOG_NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";
const CATALOG_VARIABLE: &str = "XML_CATALOG_FILES";
const CATALOG_IN_FOLDER: &str = "catalog.xml";
const SYSTEM_CATALOG: &str = "/etc/xml/catalog";

/// Each kind of entry: its element, the attribute that is matched, and the attribute that it leads to.
const KINDS: [(&str, &str, &str, Action); 11] = [
    ("system", "systemId", "uri", Action::Exact),
    ("uri", "name", "uri", Action::Exact),
    ("rewriteSystem", "systemIdStartString", "rewritePrefix", Action::Rewrite),
    ("rewriteURI", "uriStartString", "rewritePrefix", Action::Rewrite),
    ("systemSuffix", "systemIdSuffix", "uri", Action::Suffix),
    ("uriSuffix", "uriSuffix", "uri", Action::Suffix),
    ("public", "publicId", "uri", Action::Public),
    ("delegateSystem", "systemIdStartString", "catalog", Action::Delegate),
    ("delegateURI", "uriStartString", "catalog", Action::Delegate),
    ("delegatePublic", "publicIdStartString", "catalog", Action::DelegatePublic),
    ("nextCatalog", "catalog", "catalog", Action::Next),
];

/// The catalogs read so far.
#[derive(Debug, Default)]
pub struct Catalogs(Mutex<FxHashMap<PathBuf, Result<Arc<[Entry]>>>>);

/// In the order in which entries are tried.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Action {
    Exact,
    Rewrite,
    Suffix,
    Public,
    Delegate,
    DelegatePublic,
    Next,
}

#[derive(Debug)]
struct Entry {
    action: Action,
    key: String,
    target: String,
    /// What `target` is relative to.
    folder: PathBuf,
}

impl Catalogs {
    /// The first existing file that a catalog gives. It adds the paths that it tried to `tried`.
    pub fn look_up(
        &self,
        system_id: &str,
        public_id: Option<&str>,
        base: &Path,
        folders: &[&Path],
        tried: &mut Vec<String>,
    ) -> Option<PathBuf> {
        let listed = std::env::var(CATALOG_VARIABLE).unwrap_or_default();
        let mut roots: Vec<_> =
            listed.split_whitespace().flat_map(|id| local_paths(id, Path::new(""))).collect();
        roots.extend(folders.iter().map(|folder| folder.join(CATALOG_IN_FOLDER)));
        roots.push(SYSTEM_CATALOG.into());
        // A document named `catalog.xml` must not act as the catalog for the files that it names.
        roots.retain(|root| !is_same_file(root, base));
        tried.extend(roots.iter().map(|root| format!("an entry in {}", root.display())));

        let public_id = public_id.map(single_spaced);
        let mut pending: Vec<_> = roots.into_iter().rev().collect();
        let mut visited = FxHashSet::default();
        while let Some(catalog) = pending.pop() {
            if !catalog.is_file() || !catalog.canonicalize().is_ok_and(|real| visited.insert(real)) {
                continue;
            }
            let entries = self.entries(&catalog).unwrap_or_else(|error| {
                tried.push(format!("a catalog that cannot be read ({error})"));
                Arc::default()
            });
            let mut further = Vec::new();
            for entry in entries.iter() {
                let Some(target) = entry.apply(system_id, public_id.as_deref()) else { continue };
                for path in local_paths(&target, &entry.folder) {
                    match entry.action {
                        Action::Delegate | Action::DelegatePublic | Action::Next => further.push(path),
                        _ if path.is_file() => return Some(path),
                        _ => tried.push(path.display().to_string()),
                    }
                }
            }
            pending.extend(further.into_iter().rev());
        }
        None
    }

    fn entries(&self, catalog: &Path) -> Result<Arc<[Entry]>> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(catalog.to_owned()).or_insert_with(|| read_entries(catalog)).clone()
    }
}

impl Entry {
    fn apply(&self, system_id: &str, public_id: Option<&str>) -> Option<String> {
        let key = self.key.as_str();
        let matches = match self.action {
            Action::Exact => system_id == key,
            Action::Suffix => system_id.ends_with(key),
            Action::Delegate => system_id.starts_with(key),
            Action::Public => public_id? == key,
            Action::DelegatePublic => public_id?.starts_with(key),
            Action::Next => true,
            Action::Rewrite => {
                let rest = system_id.strip_prefix(key)?;
                // The document chooses the rest, and must not climb out of the folder with it.
                let climbs = rest.to_ascii_lowercase().replace("%2e", ".").contains("..");
                return (!climbs).then(|| format!("{}{rest}", self.target));
            }
        };
        matches.then(|| self.target.clone())
    }
}

fn read_entries(catalog: &Path) -> Result<Arc<[Entry]>> {
    let mut sink = EntrySink { entries: Vec::new(), folders: vec![folder_of(catalog).to_owned()] };
    // Catalogs name their DTD by URL, and need nothing from it.
    Parser::new(&mut sink, None).read_file(catalog, &|_| {})?;
    // Among entries that match a part of an identifier, the longest wins.
    let length = |entry: &Entry| if entry.action == Action::Next { 0 } else { entry.key.len() };
    sink.entries.sort_by_key(|entry| (entry.action, std::cmp::Reverse(length(entry))));
    Ok(sink.entries.into())
}

struct EntrySink {
    entries: Vec<Entry>,
    /// The base of the file, and then of each open element.
    folders: Vec<PathBuf>,
}

impl Sink for EntrySink {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        match event {
            // `catalog.xml` is a common name for data too, which may be long.
            Event::Start(tag)
                if self.folders.len() == 1 && &*tag.name.name.namespace != CATALOG_NAMESPACE =>
            {
                return Err(Error::input(format!("its root is not in the namespace {CATALOG_NAMESPACE}")));
            }
            Event::Start(tag) => self.start(tag),
            Event::End => drop(self.folders.pop()),
            _ => {}
        }
        Ok(())
    }
}

impl EntrySink {
    fn start(&mut self, tag: Tag<'_>) {
        let value = |namespace: &str, local: &str| {
            let mut attributes = tag.attributes.iter();
            let found = attributes
                .find(|each| &*each.name.name.local == local && &*each.name.name.namespace == namespace);
            found.map(|attribute| attribute.value.as_str())
        };
        let mut folder = self.folders.last().cloned().unwrap_or_default();
        if let Some(base) = value(XML_NAMESPACE, "base")
            && let Some(path) = local_paths(base, &folder).pop()
        {
            folder = if base.ends_with('/') { path } else { folder_of(&path).to_owned() };
        }
        if let Some(&(_, key, target, action)) = KINDS.iter().find(|kind| kind.0 == &*tag.name.name.local)
            && let (Some(key), Some(target)) = (value("", key), value("", target))
        {
            self.entries.push(Entry {
                action,
                key: single_spaced(key),
                target: target.into(),
                folder: folder.clone(),
            });
        }
        self.folders.push(folder);
    }
}

fn single_spaced(text: &str) -> String {
    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}
