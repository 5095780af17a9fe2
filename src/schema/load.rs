//! Loads the schema of a workload: the files that it names, or else those that its documents name.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::annotated::{self, Note, NoteFile};
use super::dtd::{self, from_dtd};
use super::xsd::{self, Files, Source};
use super::{Declared, Schema, TypeNames, TypedRoot};
use crate::error::{Location, Notice};
use crate::xml::{Dtd, Resolver, read_prolog, read_text};
use crate::{Error, Result};

/// A schema graph, with the annotations and warnings that its files gave.
#[derive(Debug, Clone)]
pub struct LoadedSchema {
    pub schema: Schema,
    pub origin: Origin,
    /// The mapping decisions of an annotated schema.
    pub notes: Vec<Note>,
    /// One for each DTD or set of XSDs that the schema unites.
    pub declared: Arc<[Declared]>,
    pub type_names: TypeNames,
    /// The roots of the documents that only their `xsi:type` makes valid.
    pub typed_roots: BTreeSet<TypedRoot>,
    pub warnings: Vec<Notice>,
    note_files: Vec<NoteFile>,
    /// The user's XSD files, if they alone make up the schema.
    files: Option<Files>,
    /// The schema files were found through the documents' DOCTYPE or `xsi:schemaLocation`, which some may lack.
    is_hinted: bool,
}

/// Where a schema came from. A mix of XSDs and DTDs counts as `Xsd`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Dtd,
    Xsd,
    Inferred,
}

/// Reads `schemas`, DTDs and XSDs alike. With none, reads those that `documents` name.
///
/// If there are none of those either, the schema is empty and is left to inference.
pub fn load(schemas: &[PathBuf], documents: &[PathBuf], resolver: &Resolver) -> Result<LoadedSchema> {
    let mut loader = Loader::default();
    for path in schemas {
        loader.add_file(path, resolver)?;
    }
    if schemas.is_empty() {
        loader.add_hinted(documents, resolver)?;
    }
    loader.finish(schemas.is_empty(), documents, resolver)
}

impl LoadedSchema {
    /// The location of the mapping decision about `path`.
    pub fn locate_note(&self, path: &str) -> Option<Location> {
        self.note_files.iter().rev().find_map(|file| file.locate(path))
    }

    /// A self-contained XSD that carries `notes`, as paths relative to the output folder and contents.
    ///
    /// The first file is `schema.annotated.xsd`. `schema` is `self.schema` as the sample has widened it. The user's
    /// XSD is copied if possible, since the same sample widens it again. Otherwise an XSD is generated from `schema`.
    pub fn annotated_xsd(&self, schema: &Schema, notes: &[Note]) -> Result<Vec<(String, String)>> {
        let roots = |schema: &Schema| schema[Schema::DOCUMENT].children.len();
        let is_partly_inferred = self.is_hinted && roots(schema) > roots(&self.schema);
        match &self.files {
            Some(files) if !is_partly_inferred => annotated::copy(files, notes),
            _ => annotated::generate(schema, notes),
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Dtd => "DTD",
            Self::Xsd => "XSD",
            Self::Inferred => "inferred",
        })
    }
}

#[derive(Default)]
struct Loader {
    dtds: Vec<Schema>,
    declared: Vec<Declared>,
    xsds: Vec<Source>,
    paths: FxHashSet<PathBuf>,
    notes: Vec<Note>,
    note_files: Vec<NoteFile>,
    warnings: Vec<Notice>,
}

/// Prologs are read this many at a time, since each may hold a different DTD.
const BATCH: usize = 256;

impl Loader {
    fn add_file(&mut self, path: &Path, resolver: &Resolver) -> Result<()> {
        if !self.paths.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
            return Ok(());
        }
        let text = read_text(path)?;
        if !xsd::is_schema_text(&text) {
            if self.add_dtd(&Dtd::read(path, resolver)?) {
                return Ok(());
            }
            return Err(Error::input("this is neither an XML Schema nor a DTD that declares an element")
                .at(Location::file(path))
                .remedy("leave `schema` out to have one inferred from the documents"));
        }
        let source = Source::new(path, text)?;
        if let Some((notes, file)) = annotated::read_notes(&source)? {
            self.notes.extend(notes);
            self.note_files.push(file);
        }
        if source.members.is_empty() {
            self.xsds.push(source);
            return Ok(());
        }
        for location in &source.members {
            let member =
                resolver.locate(location, None, path).map_err(|error| error.at(Location::file(path)))?;
            self.xsds.push(Source::new(&member, read_text(&member)?)?);
        }
        Ok(())
    }

    /// Returns whether the DTD declares an element. It may hold only entities.
    fn add_dtd(&mut self, dtd: &Dtd) -> bool {
        let schema = from_dtd(dtd);
        let declares = !schema[Schema::DOCUMENT].is_leaf();
        if declares && !self.dtds.contains(&schema) {
            self.declared.push(dtd::declared(dtd, &schema));
            self.dtds.push(schema);
        }
        declares
    }

    fn add_hinted(&mut self, documents: &[PathBuf], resolver: &Resolver) -> Result<()> {
        let mut tried = FxHashSet::default();
        let mut missing = FxHashSet::default();
        for batch in documents.chunks(BATCH) {
            let prologs: Vec<_> = batch.par_iter().map(|path| read_prolog(path, resolver)).collect();
            let mut converted = FxHashSet::default();
            // An unreadable document is skipped here, and reported when it is profiled.
            for (path, prolog) in
                batch.iter().zip(&prologs).filter_map(|(path, read)| Some((path, read.as_ref().ok()?)))
            {
                if let Some(dtd) = prolog.dtd.as_ref().filter(|dtd| converted.insert(Arc::as_ptr(dtd))) {
                    self.add_dtd(dtd);
                }
                for (_, location) in &prolog.schema_locations {
                    if !tried.insert((path.parent(), location.clone())) {
                        continue;
                    }
                    match resolver.locate(location, None, path) {
                        Ok(schema) => self.add_file(&schema, resolver)?,
                        Err(error) if missing.insert(location.clone()) => self.warn_of_hint(error, path),
                        Err(_) => {}
                    }
                }
            }
        }
        Ok(())
    }

    fn warn_of_hint(&mut self, error: Error, document: &Path) {
        let error = error.context("going on without a schema that the document names");
        self.warnings.push(error.at(Location::file(document)).notice().clone());
    }

    fn finish(self, is_hinted: bool, documents: &[PathBuf], resolver: &Resolver) -> Result<LoadedSchema> {
        let Self { dtds, xsds, notes, note_files, mut declared, mut warnings, .. } = self;
        let origin = match (xsds.is_empty(), dtds.is_empty()) {
            (false, _) => Origin::Xsd,
            (true, false) => Origin::Dtd,
            (true, true) => Origin::Inferred,
        };
        let typed_roots =
            if xsds.is_empty() { BTreeSet::new() } else { TypedRoot::find(documents, resolver) };
        let read = |sources: &[Source]| {
            let files = Files::gather(sources.iter().cloned(), resolver)?;
            Ok::<_, Error>((xsd::compile(&files, &typed_roots)?, files))
        };
        let (generated, written): (Vec<_>, Vec<_>) = xsds.into_iter().partition(|source| source.generated);
        let mut parts = Vec::new();
        if !written.is_empty() {
            // Files of one list may complete each other. If they contradict each other they are
            // alternatives, such as two versions of a format.
            let together = read(&written)?;
            let are_alternatives = together.0.has_conflicts && written.len() > 1;
            let apart =
                are_alternatives.then(|| written.chunks(1).map(read).collect::<Result<Vec<_>>>().ok());
            let is_whole = |parts: &Vec<(xsd::Compiled, Files)>| {
                together.0.lacks_components || parts.iter().all(|(part, _)| !part.lacks_components)
            };
            parts = apart.flatten().filter(is_whole).unwrap_or_else(|| vec![together]);
        }
        let keeps_text = parts.len() == 1 && generated.is_empty() && dtds.is_empty();
        for source in generated.chunks(1) {
            parts.push(read(source)?);
        }
        // With documents, a missing component is an error only once a document needs it.
        if let Some(error) =
            parts.iter().find_map(|(part, _)| part.needed.clone()).filter(|_| documents.is_empty())
        {
            return Err(error);
        }
        let (mut schemas, mut files, mut type_names) = (Vec::new(), None, TypeNames::default());
        let typed_roots = parts.iter().flat_map(|(part, _)| part.typed_roots.clone()).collect();
        for (compiled, sources) in parts {
            type_names.extend(compiled.type_names);
            schemas.push(compiled.schema);
            declared.push(compiled.declared);
            warnings.extend(compiled.warnings);
            files = keeps_text.then_some(sources);
        }
        schemas.extend(dtds);
        Ok(LoadedSchema {
            schema: xsd::union(schemas),
            origin,
            notes,
            note_files,
            declared: declared.into(),
            type_names,
            typed_roots,
            warnings,
            files,
            is_hinted,
        })
    }
}
