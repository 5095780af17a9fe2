//! Reads and writes the `sw:mapping` block, which lists the mapping decisions.

use std::collections::BTreeMap;

use roxmltree::Node;

use super::names::{attribute, is_plain};
use crate::error::Location;
use crate::schema::xsd::{MAPPING_NAMESPACE, Source};
use crate::{Error, Result, xml};

/// One mapping decision: a schema path, and what was decided about it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Note {
    pub path: String,
    pub settings: Vec<(String, String)>,
}

/// The offset of each decision in one file. It is converted to a line only when a message needs it.
#[derive(Debug, Clone)]
pub struct NoteFile {
    source: Source,
    offsets: BTreeMap<String, usize>,
}

impl NoteFile {
    pub fn locate(&self, path: &str) -> Option<Location> {
        Some(self.source.location(*self.offsets.get(path)?))
    }
}

/// `None` if the file has no note.
pub fn read_notes(source: &Source) -> Result<Option<(Vec<Note>, NoteFile)>> {
    if !source.text.contains(MAPPING_NAMESPACE) {
        return Ok(None);
    }
    let document = source.parse()?;
    let required = |node: Node, kind: &str, name: &str| {
        let value = node.attribute(name).filter(|_| node.has_tag_name((MAPPING_NAMESPACE, kind)));
        value.map(str::to_owned).ok_or_else(|| {
            Error::input(format!("expected `sw:{kind}` with the attribute `{name}`"))
                .at(source.location(node.range().start))
        })
    };
    let note = |place: Node| {
        let plain = place.attributes().filter(|found| found.namespace().is_none() && found.name() != "path");
        let mut settings: Vec<_> =
            plain.map(|found| (found.name().to_owned(), found.value().to_owned())).collect();
        for setting in place.children().filter(Node::is_element) {
            settings.push((required(setting, "setting", "key")?, required(setting, "setting", "value")?));
        }
        Ok(Note { path: required(place, "place", "path")?, settings })
    };
    let places =
        || blocks(document.root_element()).flat_map(|block| block.children()).filter(Node::is_element);
    let notes: Vec<Note> = places().map(note).collect::<Result<_>>()?;
    let offsets =
        notes.iter().zip(places()).map(|(note, place)| (note.path.clone(), place.range().start)).collect();
    Ok((!notes.is_empty()).then(|| (notes, NoteFile { source: source.clone(), offsets })))
}

/// The `sw:mapping` elements in the annotations of `schema`.
pub fn blocks<'a, 'i>(schema: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    let annotations = schema.children().filter(|node| node.tag_name().name() == "annotation");
    let contents = annotations.flat_map(|node| node.children()).flat_map(|node| node.children());
    contents.filter(|node| node.has_tag_name((MAPPING_NAMESPACE, "mapping")))
}

/// The annotation that holds `notes`, from a new line. `prefix` is that of XML Schema, with its colon.
pub fn annotation(prefix: &str, notes: &[Note]) -> Result<String> {
    let mut places = String::new();
    for Note { path, settings } in notes {
        places += &format!("\n        <sw:place{}", attribute("path", path));
        let suits_attribute = |(at, (key, _)): (usize, &(String, String))| {
            is_plain(key)
                && key != "path"
                && key != "xmlns"
                && settings[..at].iter().all(|(other, _)| other != key)
        };
        if settings.iter().enumerate().all(suits_attribute) {
            places.extend(settings.iter().map(|(key, value)| attribute(key, value)));
            places += "/>";
        } else {
            places += ">";
            for (key, value) in settings {
                places += &format!("<sw:setting{}{}/>", attribute("key", key), attribute("value", value));
            }
            places += "</sw:place>";
        }
    }
    let texts =
        notes.iter().flat_map(|note| note.settings.iter().flat_map(|(k, v)| [k, v]).chain([&note.path]));
    if let Some(forbidden) = texts.flat_map(|text| text.chars()).find(|&c| !xml::is_legal(c)) {
        return Err(Error::unsupported(format!("a mapping decision holds {forbidden:?}, which XML cannot"))
            .remedy("remove it from the workload"));
    }
    Ok(format!(
        "\n  <{prefix}annotation>\n    <{prefix}appinfo>\n      <sw:mapping xmlns:sw=\"{MAPPING_NAMESPACE}\">{places}\
         \n      </sw:mapping>\n    </{prefix}appinfo>\n  </{prefix}annotation>"
    ))
}
