//! The entry points: read a document, only its prolog, or a small file as text.

use std::path::Path;
use std::sync::Arc;

use super::characters::{find_illegal, normalize_line_ends, trim_space_start};
use super::decode::decode_file;
use super::parser::Parser;
use super::resolve::Access;
use super::{Dtd, Event, Name, Resolver, Sink, XSI_NAMESPACE};
use crate::error::Location;
use crate::{Error, Result};

/// The size and DTD of a document that has been read.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Source {
    /// The size of the XML, after unzipping.
    pub bytes: u64,
    /// What its DOCTYPE declares.
    pub dtd: Option<Arc<Dtd>>,
}

/// What a document says about its schema, up to the start tag of its root.
#[derive(Debug, Clone)]
pub struct Prolog {
    pub dtd: Option<Arc<Dtd>>,
    pub root: Name,
    /// Namespace and location, from `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`.
    pub schema_locations: Vec<(String, String)>,
}

/// Streams the document in a file to `sink`.
pub fn read_document(path: &Path, resolver: &Resolver, sink: &mut dyn Sink) -> Result<Source> {
    read_document_with_progress(path, resolver, sink, &|_| {})
}

/// As [`read_document`]. `progress` is called with the number of bytes of each read from the disk.
pub fn read_document_with_progress(
    path: &Path,
    resolver: &Resolver,
    sink: &mut dyn Sink,
    progress: &dyn Fn(u64),
) -> Result<Source> {
    let mut parser = Parser::new(sink, Some(Access::Document(resolver, path)));
    let bytes = parser.read_file(path, progress)?;
    Ok(Source { bytes, dtd: parser.dtd })
}

/// Streams a document in memory to `sink`. It may have an internal subset, but may name no file.
pub fn read_str(text: &str, sink: &mut dyn Sink) -> Result<()> {
    let text = normalize_line_ends(text.trim_start_matches('\u{FEFF}'));
    let locate = |offset| Location::in_text(Path::new(""), &text, offset);
    if let Some((offset, error)) = find_illegal(&text) {
        return Err(error.at(locate(offset)));
    }
    Parser::new(sink, Some(Access::Nothing))
        .read_text(&text)
        .map_err(|fault| fault.error.at(locate(fault.offset)))
}

/// The whole of a small file, such as a schema or a workload, decoded as a document would be.
pub fn read_text(path: &Path) -> Result<String> {
    let text = decode_file(path)?;
    let trimmed = trim_space_start(&text);
    let is_declared = trimmed.strip_prefix("<?xml").is_some_and(|rest| rest.starts_with([' ', '\t', '\n']));
    Ok(if is_declared { trimmed.to_owned() } else { text })
}

/// Reads a document as far as the start tag of its root.
pub fn read_prolog(path: &Path, resolver: &Resolver) -> Result<Prolog> {
    let mut root = RootSink(None);
    let mut parser = Parser::new(&mut root, Some(Access::Document(resolver, path)));
    let outcome = parser.read_file(path, &|_| {});
    let dtd = parser.dtd.take();
    match root.0 {
        Some(prolog) => Ok(Prolog { dtd, ..prolog }),
        None => outcome.and_then(|_| Err(Error::bug("a document was read without a root"))),
    }
}

/// Keeps the root, and then fails in order to stop the parser.
struct RootSink(Option<Prolog>);

impl Sink for RootSink {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        let Event::Start(tag) = event else { return Ok(()) };
        let mut schema_locations = Vec::new();
        for attribute in tag.attributes.iter().filter(|each| &*each.name.name.namespace == XSI_NAMESPACE) {
            let value = attribute.value.trim();
            match &*attribute.name.name.local {
                "noNamespaceSchemaLocation" if !value.is_empty() => {
                    schema_locations.push((String::new(), value.to_owned()));
                }
                "schemaLocation" => {
                    let mut words = value.split_ascii_whitespace().map(str::to_owned);
                    schema_locations.extend(std::iter::from_fn(|| words.next().zip(words.next())));
                }
                _ => {}
            }
        }
        self.0 = Some(Prolog { dtd: None, root: tag.name.name.clone(), schema_locations });
        Err(Error::input("the prolog ends here"))
    }
}
