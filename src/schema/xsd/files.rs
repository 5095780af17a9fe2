//! The files that make up a schema, found offline.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::source::{Link, Source};
use crate::xml::{Resolver, XML_NAMESPACE, read_text};
use crate::{Error, Result};

/// Some schema files and all that they include and import, each once.
#[derive(Debug, Clone)]
pub struct Files {
    pub sources: Vec<Source>,
    /// Indexes of the files that were asked for.
    pub given: Vec<usize>,
    /// Imports that were not found, by namespace. They matter only if something refers to them.
    pub missing: Vec<(String, Error)>,
    by_path: FxHashMap<PathBuf, usize>,
}

impl Files {
    /// The index of the built-in `xml.xsd`.
    pub const XML: usize = 0;

    pub fn gather(given: impl IntoIterator<Item = Source>, resolver: &Resolver) -> Result<Self> {
        let sources = vec![Source::new(Path::new("xml.xsd"), include_str!("xml.xsd").into())?];
        let mut files = Self { sources, given: vec![], missing: vec![], by_path: FxHashMap::default() };
        for source in given {
            let index = files.add(source);
            if !files.given.contains(&index) {
                files.given.push(index);
            }
        }
        let mut next = 0;
        let mut unlocated = Vec::new();
        loop {
            while next < files.sources.len() {
                for position in 0..files.sources[next].links.len() {
                    if !files.follow(next, position, resolver)? {
                        unlocated.push((next, position));
                    }
                }
                next += 1;
            }
            // Last, because another file may well bring the namespace along.
            let Some((file, position)) = unlocated.pop() else { break };
            files.follow_namespace(file, position, resolver);
        }
        let sources = &files.sources;
        files.missing.retain(|(namespace, _)| {
            namespace.is_empty() || sources.iter().all(|source| source.namespace != *namespace)
        });
        Ok(files)
    }

    fn add(&mut self, source: Source) -> usize {
        *self.by_path.entry(identity(&source.path)).or_insert_with(|| {
            self.sources.push(source);
            self.sources.len() - 1
        })
    }

    /// Reads the file of a link, and says whether there is one. Only an import may have none.
    fn follow(&mut self, file: usize, position: usize, resolver: &Resolver) -> Result<bool> {
        let source = &self.sources[file];
        let Link { offset, imports, location, .. } = source.links[position].clone();
        let found = match (imports.as_deref(), &location) {
            (Some(XML_NAMESPACE), _) => Ok(Self::XML),
            (Some(_), None) => return Ok(false),
            (None, None) => Err(Error::input("`schemaLocation` is missing")),
            (_, Some(location)) => match resolver.locate(location, None, &source.path) {
                Ok(path) => {
                    let (includer, target) = (source.namespace.clone(), self.read(&path)?);
                    let found = &self.sources[target].namespace;
                    let fits = match &imports {
                        Some(expected) => found == expected,
                        // A file with no namespace takes its includer's, which is not known yet.
                        None => found.is_empty() || includer.is_empty() || *found == includer,
                    };
                    if !fits {
                        let (path, expected) = (path.display(), imports.unwrap_or(includer));
                        let message =
                            format!("{path} has the target namespace \"{found}\", not \"{expected}\"");
                        return Err(Error::input(message).at(self.sources[file].location(offset)));
                    }
                    Ok(target)
                }
                Err(error) => Err(error),
            },
        };
        match found.map_err(|error| error.moved_to(self.sources[file].location(offset))) {
            Ok(target) => self.sources[file].links[position].target = Some(target),
            Err(error) => match imports {
                Some(namespace) => self.missing.push((namespace, error)),
                None => return Err(error),
            },
        }
        Ok(self.sources[file].links[position].target.is_some())
    }

    /// Tries the name of an imported namespace as its location, as catalogs expect.
    fn follow_namespace(&mut self, file: usize, position: usize, resolver: &Resolver) {
        let source = &self.sources[file];
        let namespace = source.links[position].imports.as_deref().unwrap_or("");
        if namespace.is_empty() || self.sources.iter().any(|other| other.namespace == namespace) {
            return;
        }
        let path = resolver.locate(namespace, None, &source.path);
        let found = path.and_then(|path| Source::new(&path, read_text(&path)?));
        if let Some(found) = found.ok().filter(|found| found.namespace == namespace) {
            self.sources[file].links[position].target = Some(self.add(found));
        }
    }

    fn read(&mut self, path: &Path) -> Result<usize> {
        match self.by_path.get(&identity(path)) {
            Some(&index) => Ok(index),
            None => Ok(self.add(Source::new(path, read_text(path)?)?)),
        }
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
