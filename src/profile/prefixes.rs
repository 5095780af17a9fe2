//! One prefix for each namespace of a profile, so that its paths can be written as XPath.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{PathId, Profile};
use crate::wording::numbered;
use crate::xml::{Name, XML_NAMESPACE, XSI_NAMESPACE};

/// A longer word of a namespace makes a clumsy prefix.
const LONGEST_PREFIX: usize = 10;

/// By namespace.
pub struct Prefixes(BTreeMap<Arc<str>, String>);

impl Prefixes {
    /// Uses the documents' prefix for a namespace if it is free, and otherwise a word from the namespace.
    pub fn new(profile: &Profile) -> Self {
        let written = profile.paths.iter().filter(|path| !path.prefix.is_empty());
        let attributes = profile.paths.iter().flat_map(|path| &path.attributes).map(|(name, _)| name);
        let names = profile.paths.iter().map(|path| &path.name).chain(attributes);
        let candidates = (written.map(|path| (&path.name.namespace, Some(&*path.prefix))))
            .chain(names.map(|name| (&name.namespace, None)));
        let mut prefixes = BTreeMap::from([(Arc::from(XML_NAMESPACE), "xml".to_owned())]);
        let mut taken: FxHashSet<String> = ["xml", "xmlns"].map(String::from).into_iter().collect();
        for (namespace, preferred) in candidates.filter(|(namespace, _)| !namespace.is_empty()) {
            prefixes.entry(namespace.clone()).or_insert_with(|| {
                let stem = preferred.map_or_else(|| word_of(namespace), str::to_owned);
                numbered(&stem, "", |prefix| taken.insert(prefix.to_owned()))
            });
        }
        Self(prefixes)
    }

    /// Prefix to namespace, less the one that XML itself binds.
    pub fn bindings(&self) -> BTreeMap<String, String> {
        let declared = self.0.iter().filter(|(namespace, _)| &***namespace != XML_NAMESPACE);
        declared.map(|(namespace, prefix)| (prefix.clone(), namespace.to_string())).collect()
    }

    pub fn spell(&self, name: &Name) -> String {
        self.0
            .get(&name.namespace)
            .map_or(name.local.to_string(), |prefix| format!("{prefix}:{}", name.local))
    }

    /// `/s:shop/s:order`, and nothing for the document.
    pub fn path(&self, profile: &Profile, path: PathId) -> String {
        let lineage: Vec<PathId> = profile.lineage(path).collect();
        lineage.iter().rev().map(|&step| format!("/{}", self.spell(&profile[step].name))).collect()
    }
}

/// The last word, which is mostly the format's name.
fn word_of(namespace: &str) -> String {
    let words = namespace.rsplit(|c: char| !c.is_ascii_alphabetic()).map(str::to_lowercase);
    let mut usable =
        words.filter(|word| (2..=LONGEST_PREFIX).contains(&word.len()) && !word.starts_with("xml"));
    if namespace == XSI_NAMESPACE { "xsi".into() } else { usable.next().unwrap_or_else(|| "ns".into()) }
}
