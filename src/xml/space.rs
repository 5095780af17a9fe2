//! Tracks where a document says that its white space is data: by `xml:space`, or in its internal DTD subset.

use rustc_hash::FxHashSet;

use super::dtd::ContentModel;
use super::{Dtd, Event, Name, Tag, XML_NAMESPACE};

/// Follows the events of one document. It reads no external DTD, so loading and exporting see the same rules.
#[derive(Debug, Clone, Default)]
pub struct SpaceScope {
    /// The elements that the internal subset declares with mixed or `ANY` content, by qualified name.
    mixed: FxHashSet<String>,
    open: Vec<OpenElement>,
}

#[derive(Debug, Clone, Copy)]
struct OpenElement {
    /// The nearest `xml:space`, on it or above it, is `preserve`.
    is_preserved: bool,
    is_mixed: bool,
}

impl SpaceScope {
    #[inline]
    pub fn follow(&mut self, event: Event<'_>) {
        match event {
            Event::Doctype(text) => self.read_doctype(text),
            Event::Start(tag) => self.start(tag),
            Event::End => _ = self.open.pop(),
            Event::Text(_) | Event::Comment(_) | Event::Instruction { .. } => {}
        }
    }

    /// Whether the white space directly inside the innermost open element is data.
    pub fn is_data(&self) -> bool {
        self.open.last().is_some_and(|element| element.is_preserved || element.is_mixed)
    }

    fn read_doctype(&mut self, text: &str) {
        if text.contains("<!ELEMENT") {
            let dtd = Dtd::of_internal_subset(text);
            let declarations = dtd.elements().iter();
            let mixed = declarations
                .filter(|each| matches!(each.content, ContentModel::Mixed(_) | ContentModel::Any));
            self.mixed = mixed.map(|each| each.name.clone()).collect();
        }
    }

    fn start(&mut self, tag: Tag<'_>) {
        let stated = tag.attributes.iter().find(|attribute| attribute.name.name.is_xml_space());
        let is_preserved = match stated.map(|attribute| attribute.value.trim_ascii()) {
            Some("preserve") => true,
            Some("default") => false,
            _ => self.open.last().is_some_and(|parent| parent.is_preserved),
        };
        let is_mixed = !self.mixed.is_empty()
            && match &*tag.name.prefix {
                "" => self.mixed.contains(&*tag.name.name.local),
                _ => self.mixed.contains(&tag.name.to_string()),
            };
        self.open.push(OpenElement { is_preserved, is_mixed });
    }
}

impl Name {
    pub fn is_xml_space(&self) -> bool {
        *self.namespace == *XML_NAMESPACE && *self.local == *"space"
    }
}
