//! The search for a named file, and the rules on which files a document may read.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::catalog::Catalogs;
use super::system_id::{file_names, folder_of, is_same_file, local_paths};
use crate::xml::dtd::{Cache, External};
use crate::{Error, Result};

/// Finds DTDs, entities and schemas on this machine. Clones share the DTDs and catalogs read so far.
#[derive(Debug, Clone, Default)]
pub struct Resolver {
    folders: Vec<PathBuf>,
    catalogs: Arc<Catalogs>,
    dtds: Arc<Cache>,
}

/// Which files some XML may name.
#[derive(Clone, Copy)]
pub enum Access<'a> {
    /// None: it came from no file.
    Nothing,
    /// Those in the folders of this document and the schemas, and those that a catalog gives.
    Document(&'a Resolver, &'a Path),
    /// Any: it is a schema that the user chose.
    Schema(&'a Resolver),
}

impl Resolver {
    /// `folders` are those of the workload's schemas.
    pub fn new(folders: Vec<PathBuf>) -> Self {
        let named = |folder: PathBuf| if folder.as_os_str().is_empty() { ".".into() } else { folder };
        Self { folders: folders.into_iter().map(named).collect(), ..Self::default() }
    }

    /// Finds the file that the file `base` refers to by these identifiers.
    pub fn locate(&self, system_id: &str, public_id: Option<&str>, base: &Path) -> Result<PathBuf> {
        self.search(system_id, public_id, base, &|_| true).map(|(path, _)| path)
    }

    /// The first candidate that exists and is `permitted`, and whether a catalog gave it.
    fn search(
        &self,
        system_id: &str,
        public_id: Option<&str>,
        base: &Path,
        permitted: &dyn Fn(&Path) -> bool,
    ) -> Result<(PathBuf, bool)> {
        let mut folders = vec![folder_of(base)];
        folders.extend(self.folders.iter().map(PathBuf::as_path));
        let mut candidates = local_paths(system_id, folders[0]);
        for folder in &folders {
            // A file may name another with the same file name, such as an older version by URL. Skip the file itself.
            let by_name = file_names(system_id).into_iter().map(|name| folder.join(name));
            candidates.extend(by_name.filter(|path| !is_same_file(path, base)));
        }
        if let Some(path) = candidates.iter().find(|path| path.is_file() && permitted(path)) {
            return Ok((path.clone(), false));
        }
        let mut tried: Vec<String> = candidates.iter().map(|path| path.display().to_string()).collect();
        if let Some(path) = self.catalogs.look_up(system_id, public_id, base, &folders, &mut tried) {
            return Ok((path, true));
        }
        if candidates.iter().any(|path| path.is_file()) {
            return Err(Error::input(format!(
                "`{system_id}` is outside the folders of the document and the schemas, so it is not read"
            ))
            .remedy("put the file in one of those folders, name it under the workload's `schema` or with --schema, or list it in an XML catalog"));
        }
        let mut seen = std::collections::HashSet::new();
        tried.retain(|path| seen.insert(path.clone()));
        Err(Error::input(format!("cannot find `{system_id}`; looked for {}", tried.join(", "))).remedy(
            "nothing is fetched from a network: put the file beside the schema, or list it in an XML catalog",
        ))
    }
}

impl<'a> Access<'a> {
    /// Finds an entity. `catalog_folders` holds the folders of catalog targets so far, whose files may be read too.
    pub fn find(&self, external: &External, catalog_folders: &mut Vec<PathBuf>) -> Result<PathBuf> {
        let External { system_id, public_id, base } = external;
        let (Self::Document(resolver, _) | Self::Schema(resolver)) = self else {
            return Err(Error::input(format!("XML that is not in a file cannot use the file `{system_id}`")));
        };
        let permitted = |path: &Path| self.permits(path, catalog_folders);
        let (path, from_catalog) = resolver.search(system_id, public_id.as_deref(), base, &permitted)?;
        if from_catalog && let Ok(real) = path.canonicalize() {
            catalog_folders.push(folder_of(&real).to_owned());
        }
        Ok(path)
    }

    pub fn permits(&self, path: &Path, catalog_folders: &[PathBuf]) -> bool {
        let Self::Document(resolver, document) = self else { return matches!(self, Self::Schema(_)) };
        let Ok(real) = path.canonicalize() else { return false };
        let others = resolver.folders.iter().chain(catalog_folders).map(PathBuf::as_path);
        let mut folders = std::iter::once(folder_of(document)).chain(others);
        folders.any(|folder| folder.canonicalize().is_ok_and(|folder| real.starts_with(folder)))
    }

    /// The document's path, and the cache for its DTD.
    pub fn document(&self) -> Option<(&'a Path, &'a Cache)> {
        match *self {
            Self::Document(resolver, path) => Some((path, &resolver.dtds)),
            Self::Nothing | Self::Schema(_) => None,
        }
    }
}
