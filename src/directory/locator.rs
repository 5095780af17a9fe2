//! Gives each document a key that does not depend on the working folder, and still works after the file is deleted.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Document;
use crate::{Error, Result};

/// A key is the path relative to the folder of the directory's file, so that the two can be moved together. For a
/// document outside that folder, it is the absolute path.
pub struct Locator {
    home: PathBuf,
    /// A cache of the canonical paths of folders.
    folders: FxHashMap<PathBuf, PathBuf>,
}

impl Locator {
    pub fn new(index: &Path) -> Self {
        let real = real_path(index);
        Self { home: real.parent().unwrap_or(&real).to_owned(), folders: FxHashMap::default() }
    }

    pub fn document(&mut self, file: &Path) -> Result<Document> {
        let absolute = self.absolute(file);
        let key = absolute.strip_prefix(&self.home).unwrap_or(&absolute);
        let line = |path: &Path| path.to_str().filter(|text| !text.contains(['\n', '\r'])).map(str::to_owned);
        line(key).zip(line(file)).map(|(key, name)| Document { key, name }).ok_or_else(|| {
            Error::unsupported(format!("the path {file:?} cannot be printed as one line of text"))
                .remedy("rename it")
        })
    }

    /// The absolute path of the document.
    pub fn path(&self, document: &Document) -> PathBuf {
        self.home.join(&document.key)
    }

    /// The name under which the document was added, if that is valid from the working folder, or else its absolute
    /// path.
    pub fn show(&mut self, document: &Document) -> String {
        let path = self.path(document);
        if self.absolute(Path::new(&document.name)) == path {
            document.name.clone()
        } else {
            path.display().to_string()
        }
    }

    /// Resolves links in the folder but not in the file name, so a link to a document counts as a separate document.
    pub fn absolute(&mut self, file: &Path) -> PathBuf {
        let (Some(folder), Some(name)) = (file.parent(), file.file_name()) else { return real_path(file) };
        self.folders.entry(folder.to_owned()).or_insert_with(|| real_path(folder)).join(name)
    }
}

/// The absolute path, with symbolic links resolved as far as the path exists.
pub fn real_path(path: &Path) -> PathBuf {
    let mut real = Path::new(".").canonicalize().unwrap_or_default();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = real.pop(),
            _ => real.push(component),
        }
        real = real.canonicalize().unwrap_or(real);
    }
    real
}
