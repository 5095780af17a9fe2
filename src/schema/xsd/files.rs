//! Finds the files that make up a schema, without a network.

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
    /// The same for includes, by the namespace of the file that has them.
    pub missing_includes: Vec<(String, Error)>,
    by_path: FxHashMap<PathBuf, usize>,
}

impl Files {
    /// The index of the built-in `xml.xsd`.
    pub const XML: usize = 0;

    pub fn gather(given: impl IntoIterator<Item = Source>, resolver: &Resolver) -> Result<Self> {
        let sources = vec![Source::new(Path::new("xml.xsd"), include_str!("xml.xsd").into())?];
        let mut files = Self {
            sources,
            given: vec![],
            missing: vec![],
            missing_includes: vec![],
            by_path: FxHashMap::default(),
        };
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
            // Imports with no location come last, because another file may supply their namespace.
            let Some((file, position)) = unlocated.pop() else { break };
            files.follow_namespace(file, position, resolver);
        }
        Ok(files)
    }

    /// The missing imports whose namespace no other file supplies.
    pub fn unsupplied(&self) -> impl Iterator<Item = &Error> {
        let is_supplied = |namespace: &str| {
            !namespace.is_empty() && self.sources.iter().any(|source| source.namespace == namespace)
        };
        self.missing.iter().filter(move |(namespace, _)| !is_supplied(namespace)).map(|(_, error)| error)
    }

    fn add(&mut self, source: Source) -> usize {
        *self.by_path.entry(identity(&source.path)).or_insert_with(|| {
            self.sources.push(source);
            self.sources.len() - 1
        })
    }

    /// Reads the file of a link, and says whether there is one. Only an import or an include may have none.
    fn follow(&mut self, file: usize, position: usize, resolver: &Resolver) -> Result<bool> {
        let source = &self.sources[file];
        let Link { offset, imports, is_include, location, .. } = source.links[position].clone();
        let found = match (imports.as_deref(), &location) {
            (Some(XML_NAMESPACE), _) => Ok(Self::XML),
            (Some(_), None) => return Ok(false),
            (None, None) => Err(Error::input("`schemaLocation` is missing")),
            (_, Some(location)) => match resolver.locate(location, None, &source.path) {
                Ok(path) => self.read(&path, imports.as_deref(), file)?,
                Err(error) if is_include => {
                    self.missing_includes
                        .push((source.namespace.clone(), error.moved_to(source.location(offset))));
                    return Ok(false);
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

    /// Reads a linked file. The outer error means that it is malformed. The inner means that it has the wrong
    /// namespace, which counts as missing: files are also found by name alone, so it may be an unrelated one.
    fn read(&mut self, path: &Path, imports: Option<&str>, from: usize) -> Result<Result<usize>> {
        let includer = &self.sources[from].namespace;
        let check = |found: &str| {
            let expected = imports.unwrap_or(includer);
            // In an include, a file with no namespace takes the other's.
            if found == expected || (imports.is_none() && (found.is_empty() || expected.is_empty())) {
                return Ok(());
            }
            let path = path.display();
            Err(Error::input(format!("{path} has the target namespace \"{found}\", not \"{expected}\"")))
        };
        if let Some(&index) = self.by_path.get(&identity(path)) {
            return Ok(check(&self.sources[index].namespace).map(|()| index));
        }
        let source = Source::new(path, read_text(path)?)?;
        Ok(check(&source.namespace).map(|()| self.add(source)))
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
