//! Loads a DTD from a file or from a document's DOCTYPE, and caches it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::Dtd;
use super::scanner::Scanner;
use super::subset::DtdParser;
use crate::Result;
use crate::xml::Resolver;
use crate::xml::cursor::{Cursor, Fault, Halt, Scan};
use crate::xml::limits::MAX_WHOLE_FILE_BYTES;
use crate::xml::resolve::{Access, folder_of};

/// A corpus has a few versions of a few DTDs, unless each document has a different internal subset.
const MAX_CACHED: usize = 32;

/// The DTDs that documents have named.
#[derive(Debug, Default)]
pub struct Cache(Mutex<FxHashMap<Key, Arc<Dtd>>>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Key {
    doctype: String,
    external_subset: Option<PathBuf>,
    /// The document's folder, if an internal subset could name files relative to it.
    folder: Option<PathBuf>,
}

/// Skips to the end of a DOCTYPE, so that the whole of it can be parsed at once.
pub fn skip_doctype(cursor: &mut Cursor<'_>) -> Scan<()> {
    cursor.expect("<!DOCTYPE")?;
    let start = cursor.offset;
    let mut brackets = 0usize;
    loop {
        if cursor.offset - start > MAX_WHOLE_FILE_BYTES {
            return Err(Halt::input(
                start,
                format!("the DOCTYPE is over the limit of {MAX_WHOLE_FILE_BYTES} bytes"),
            ));
        }
        match cursor.peek()? {
            b'"' | b'\'' => drop(cursor.quoted()?),
            b'<' if cursor.eat("<!--")? => cursor.comment()?,
            b'<' if cursor.eat("<?")? => cursor.instruction()?,
            // A start tag means that the DOCTYPE was not closed. Parsing it up to here reports where.
            b'<' if !cursor.bytes().starts_with(b"<!") => return Ok(()),
            byte => {
                cursor.offset += 1;
                match byte {
                    b'[' => brackets += 1,
                    b']' => brackets = brackets.saturating_sub(1),
                    b'>' if brackets == 0 => return Ok(()),
                    _ => {}
                }
            }
        }
    }
}

impl Dtd {
    /// Reads a DTD file, which may be wrapped in `<!DOCTYPE name [ … ]>`.
    pub fn read(path: &Path, resolver: &Resolver) -> Result<Self> {
        let mut parser = DtdParser::new(Scanner::new("", path, Access::Schema(resolver)));
        match parser.file(path) {
            Ok(()) => Ok(parser.scanner.dtd),
            Err(error) => Err(parser.scanner.fault(error).error),
        }
    }

    /// What `doctype` declares without any other file: its internal subset, up to any reference to one.
    pub(in crate::xml) fn of_internal_subset(doctype: &str) -> Self {
        let mut parser = DtdParser::new(Scanner::new(doctype, Path::new(""), Access::Nothing));
        _ = parser.doctype_head().and_then(|_| parser.doctype_body(None));
        parser.scanner.dtd
    }

    /// Reads both subsets of `doctype`, or returns the cached DTD of an earlier document with the same subsets.
    pub(in crate::xml) fn of_document(doctype: &str, access: &Access<'_>) -> Result<Arc<Self>, Fault> {
        let base = access.document().map_or(Path::new(""), |(path, _)| path);
        let mut parser = DtdParser::new(Scanner::new(doctype, base, *access));
        let external = parser.doctype_head().map_err(|error| parser.scanner.fault(error))?;
        let external_subset = external.map(|external| parser.scanner.find(&external)).transpose();
        let key = Key {
            doctype: doctype.to_owned(),
            external_subset: external_subset.map_err(|error| Fault { offset: 0, error })?,
            folder: doctype.contains('[').then(|| folder_of(base).to_owned()),
        };
        let cache = access.document().map(|(_, cache)| cache);
        // The cached DTD may use files that this document is not allowed to read.
        if let Some(dtd) = cache.and_then(|cache| cache.lock().get(&key).cloned())
            && dtd.files.iter().all(|file| access.permits(file, &dtd.catalog_folders))
        {
            return Ok(dtd);
        }
        parser.doctype_body(key.external_subset.as_deref()).map_err(|error| parser.scanner.fault(error))?;
        let dtd = Arc::new(parser.scanner.dtd);
        if let Some(mut known) = cache.map(Cache::lock) {
            if known.len() >= MAX_CACHED {
                known.clear();
            }
            known.insert(key, dtd.clone());
        }
        Ok(dtd)
    }
}

impl Cache {
    fn lock(&self) -> MutexGuard<'_, FxHashMap<Key, Arc<Dtd>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
