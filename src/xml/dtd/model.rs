//! What a DTD declares. Names are as written, since a DTD knows no namespaces.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

/// The declarations of both subsets. Of two for the same name, the first counts.
#[derive(Debug, Clone, Default)]
pub struct Dtd {
    pub(super) root: Option<String>,
    pub(super) elements: Vec<ElementDeclaration>,
    pub(super) attributes: FxHashMap<String, Vec<AttributeDeclaration>>,
    pub(super) entities: FxHashMap<Arc<str>, Entity>,
    pub(super) files: Vec<PathBuf>,
    pub(super) catalog_folders: Vec<PathBuf>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ElementDeclaration {
    pub name: String,
    pub content: ContentModel,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ContentModel {
    Empty,
    Any,
    /// Text, and these elements in any order and number.
    Mixed(Vec<String>),
    Children(Particle),
}

/// A part of a content model: `?` is optional, `+` repeats, and `*` is both.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Particle {
    pub term: Term,
    pub optional: bool,
    pub repeats: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Term {
    Element(String),
    Sequence(Vec<Particle>),
    Choice(Vec<Particle>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AttributeDeclaration {
    pub name: String,
    pub kind: AttributeKind,
    pub required: bool,
    /// The default or fixed value, normalised.
    pub default: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AttributeKind {
    /// `CDATA`, the one type whose spaces are kept.
    Text,
    Id,
    /// References, name tokens, entities, notations and enumerations.
    Tokens,
}

#[derive(Debug, Clone)]
pub enum Entity {
    Internal(Arc<str>),
    External(External),
    /// Declared with `NDATA`.
    Unparsed,
}

#[derive(Debug, Clone)]
pub struct External {
    pub system_id: String,
    pub public_id: Option<String>,
    /// The file that declares it.
    pub base: Arc<Path>,
}

impl Dtd {
    /// The name in the DOCTYPE, if there was one.
    pub fn root(&self) -> Option<&str> {
        self.root.as_deref()
    }

    /// In the order of declaration. A DTD that only declares entities has none.
    pub fn elements(&self) -> &[ElementDeclaration] {
        &self.elements
    }

    pub fn attributes(&self, element: &str) -> &[AttributeDeclaration] {
        self.attributes.get(element).map_or(&[], Vec::as_slice)
    }

    /// The files that it was read from, in order. The document that holds an internal subset is not one.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    pub(in crate::xml) fn entity(&self, name: &str) -> Option<(&Arc<str>, &Entity)> {
        self.entities.get_key_value(name)
    }

    pub(in crate::xml) fn catalog_folders(&self) -> &[PathBuf] {
        &self.catalog_folders
    }
}
