//! One schema file.

use std::path::{Path, PathBuf};

use roxmltree::{Document, Node, NodeId, ParsingOptions};

use super::{MAPPING_NAMESPACE, XSD_NAMESPACE};
use crate::error::Location;
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
    /// The target namespace; empty for none.
    pub namespace: String,
    pub links: Vec<Link>,
    /// Shredwise generated it from a schema graph, which it states exactly.
    pub generated: bool,
    /// If Shredwise wrote this file only to include or import the user's schemas, their locations.
    pub members: Vec<String>,
}

/// An `include`, `redefine`, `override` or `import`.
#[derive(Debug, Clone)]
pub struct Link {
    pub node: NodeId,
    pub offset: usize,
    /// The namespace, if this is an import.
    pub imports: Option<String>,
    pub is_include: bool,
    pub location: Option<String>,
    /// The index of the file, once it is found.
    pub target: Option<usize>,
}

/// Some forty times the nodes of UBL, the largest schema in common use.
const MAX_NODES: u32 = 10_000_000;
/// The limit on [`expansion_bound`]. That overestimates ordinary files by far, so the limit is high.
const MAX_EXPANDED_BYTES: usize = 512 << 20;

impl Source {
    pub fn new(path: &Path, text: String) -> Result<Self> {
        if expansion_bound(&text) > MAX_EXPANDED_BYTES {
            return Err(Error::input("the entities of this schema may expand to more than 512 MB")
                .at(Location::file(path))
                .remedy("write their text in place"));
        }
        let document = parse(path, &text)?;
        let root = document.root_element();
        if !root.has_tag_name((XSD_NAMESPACE, "schema")) {
            let found = root.tag_name();
            return Err(Error::input(format!("this is not an XML Schema: its root element is {found:?}"))
                .at(Location::in_text(path, &text, root.range().start))
                .remedy(format!("the root must be `schema` in the namespace {XSD_NAMESPACE}")));
        }
        let namespace = root.attribute("targetNamespace").unwrap_or("").trim().to_owned();
        let links = root.children().filter_map(Link::new).collect();
        let generated = root.has_attribute((MAPPING_NAMESPACE, "document"));
        let members = root.attribute((MAPPING_NAMESPACE, "schemas")).unwrap_or("");
        let members = members.split_whitespace().map(str::to_owned).collect();
        Ok(Self { path: path.to_owned(), text, namespace, links, generated, members })
    }

    pub fn parse(&self) -> Result<Document<'_>> {
        parse(&self.path, &self.text)
    }

    pub fn location(&self, offset: usize) -> Location {
        Location::in_text(&self.path, &self.text, offset)
    }
}

/// Whether `text` has a start tag outside all declarations, which no DTD has.
pub fn is_schema_text(text: &str) -> bool {
    let mut rest = text;
    while let Some(start) = rest.find('<') {
        rest = &rest[start + 1..];
        let after = |end: &str| rest.split_once(end).map_or("", |(_, after)| after);
        rest = match rest.as_bytes() {
            [b'!', b'-', b'-', ..] => after("-->"),
            [b'?', ..] => after("?>"),
            // Only a DTD has conditional sections, and an ignored one may hold anything.
            [b'!', b'[', ..] => return false,
            [b'!', ..] => after_declaration(rest),
            _ => return true,
        };
    }
    false
}

impl Link {
    fn new(node: Node) -> Option<Self> {
        let kind = node.tag_name();
        let links = matches!(kind.name(), "include" | "redefine" | "override" | "import");
        let value = |name| node.attribute(name).map(|value| value.trim().to_owned());
        (links && kind.namespace() == Some(XSD_NAMESPACE)).then(|| Self {
            node: node.id(),
            offset: node.range().start,
            imports: (kind.name() == "import").then(|| value("namespace").unwrap_or_default()),
            is_include: kind.name() == "include",
            location: value("schemaLocation").filter(|location| !location.is_empty()),
            target: None,
        })
    }
}

fn parse<'a>(path: &Path, text: &'a str) -> Result<Document<'a>> {
    let options = ParsingOptions { allow_dtd: true, nodes_limit: MAX_NODES, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|cause| {
        use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
        let place = cause.pos();
        let offset = if matches!(cause, NoRootNode | UnclosedRootNode | UnexpectedEndOfStream) {
            text.trim_end().len()
        } else {
            let line: usize = text.split_inclusive('\n').take(place.row as usize - 1).map(str::len).sum();
            line + text[line..].chars().take(place.col as usize - 1).map(char::len_utf8).sum::<usize>()
        };
        let cause = cause.to_string().replace(&format!(" at {place}"), "");
        Error::input(format!("the schema is not well-formed XML: {cause}"))
            .at(Location::in_text(path, text, offset))
    })
}

/// What follows the `>` that ends a declaration, or the `[` that opens an internal subset.
fn after_declaration(mut text: &str) -> &str {
    while let Some(at) = text.find(['"', '\'', '>', '[']) {
        let (mark, rest) = text[at..].split_at(1);
        if matches!(mark, ">" | "[") {
            return rest;
        }
        text = rest.split_once(mark).map_or("", |(_, after)| after);
    }
    ""
}

/// An upper bound on the size of all entity expansions. `roxmltree` limits their nesting, but not their total size.
fn expansion_bound(text: &str) -> usize {
    const REFERENCES_UNDER_ONE: usize = 256;
    let (mut longest, mut nested) = (0, false);
    let mut rest = text;
    while let Some((_, declaration)) = rest.split_once("<!ENTITY") {
        rest = after_declaration(declaration);
        let declaration = &declaration[..declaration.len() - rest.len()];
        longest = longest.max(declaration.len());
        nested |= declaration.contains('&');
    }
    let each = longest.saturating_mul(if nested { REFERENCES_UNDER_ONE } else { 1 });
    each.saturating_mul(memchr::memchr_iter(b'&', text.as_bytes()).count())
}
