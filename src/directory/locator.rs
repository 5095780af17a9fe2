//! How a directory knows a file, whatever the working folder, and also after the file has gone.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Document;
use crate::{Error, Result};

/// A key is a path from the folder of the directory's file, so that the two can move together. For a document
/// outside that folder it is absolute.
pub struct Locator {
    home: PathBuf,
    /// The real path of each folder that was asked about.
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

    /// Where the document is.
    pub fn path(&self, document: &Document) -> PathBuf {
        self.home.join(&document.key)
    }

    /// The name that it was added by, if that leads to it from the working folder, and else its whole path.
    pub fn show(&mut self, document: &Document) -> String {
        let path = self.path(document);
        if self.absolute(Path::new(&document.name)) == path {
            document.name.clone()
        } else {
            path.display().to_string()
        }
    }

    /// The file's own name is kept: a link to a document is a document.
    pub fn absolute(&mut self, file: &Path) -> PathBuf {
        let (Some(folder), Some(name)) = (file.parent(), file.file_name()) else { return real_path(file) };
        self.folders.entry(folder.to_owned()).or_insert_with(|| real_path(folder)).join(name)
    }
}

/// Absolute, and free of links as far as it exists.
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
