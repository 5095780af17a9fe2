//! Roots that no element declaration names, and that are valid by their `xsi:type` alone.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::xml::{Event, Name, Resolver, Sink, read_document};
use crate::{Error, Result};

/// The root element of a document, and the type that its `xsi:type` names.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TypedRoot {
    pub name: Name,
    pub type_name: Name,
}

/// The types that `xsi:type` may name, as local names by namespace. It is empty unless the schema is an XSD.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct TypeNames(BTreeMap<String, BTreeSet<String>>);

impl TypedRoot {
    /// The distinct typed roots of `documents`.
    pub fn find(documents: &[PathBuf], resolver: &Resolver) -> BTreeSet<Self> {
        Self::of_each(documents, resolver).into_iter().flatten().collect()
    }

    /// The typed root of each document that has one. An unreadable file is skipped, and reported when it is
    /// profiled or loaded. A pipe is skipped too, because it can be read only once.
    pub fn of_each(documents: &[PathBuf], resolver: &Resolver) -> Vec<Option<Self>> {
        documents.par_iter().map(|path| path.is_file().then(|| Self::read(path, resolver))?).collect()
    }

    fn read(path: &Path, resolver: &Resolver) -> Option<Self> {
        let mut first = RootSink(None);
        _ = read_document(path, resolver, &mut first);
        first.0
    }
}

impl TypeNames {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, name: &Name) -> bool {
        self.0.get(&*name.namespace).is_some_and(|locals| locals.contains(&*name.local))
    }
}

impl Extend<Name> for TypeNames {
    fn extend<I: IntoIterator<Item = Name>>(&mut self, names: I) {
        for name in names {
            self.0.entry(name.namespace.to_string()).or_default().insert(name.local.to_string());
        }
    }
}

/// Looks at the root's start tag, and then fails in order to stop the reader.
struct RootSink(Option<TypedRoot>);

impl Sink for RootSink {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        let Event::Start(tag) = event else { return Ok(()) };
        self.0 = tag.attributes.iter().find_map(|attribute| {
            let (prefix, local) = (attribute.type_prefix()?, attribute.value.trim().rsplit(':').next()?);
            let namespace = match tag.declarations.iter().find(|declared| *declared.prefix == *prefix) {
                Some(declared) => &*declared.namespace,
                None => prefix.is_empty().then_some("")?,
            };
            Some(TypedRoot { name: tag.name.name.clone(), type_name: Name::new(namespace, local) })
        });
        Err(Error::input("only the root's start tag is read"))
    }
}
