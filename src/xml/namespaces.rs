//! Which namespace each prefix stands for, as elements open and close.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Declaration, XML_NAMESPACE};
use crate::{Error, Result};

const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

#[derive(Default)]
pub struct Namespaces {
    bound: FxHashMap<Arc<str>, Arc<str>>,
    /// Each prefix that an open element binds, with what it stood for before.
    shadowed: Vec<(Arc<str>, Option<Arc<str>>)>,
    generation: u64,
}

impl Namespaces {
    /// Changes whenever a binding does, so that a resolved name can be cached until then.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// The current state of the bindings, for [`Self::restore`].
    pub fn mark(&self) -> usize {
        self.shadowed.len()
    }

    #[inline]
    pub fn restore(&mut self, mark: usize) {
        while self.shadowed.len() > mark {
            self.generation += 1;
            match self.shadowed.pop() {
                Some((prefix, Some(namespace))) => self.bound.insert(prefix, namespace),
                Some((prefix, None)) => self.bound.remove(&prefix),
                None => None,
            };
        }
    }

    pub fn bind(&mut self, Declaration { prefix, namespace }: &Declaration) -> Result<()> {
        if &**prefix == "xmlns"
            || &**namespace == XMLNS_NAMESPACE
            || (&**prefix == "xml") != (&**namespace == XML_NAMESPACE)
        {
            return Err(Error::input("the prefixes `xml` and `xmlns` and their namespaces are reserved"));
        }
        if namespace.is_empty() && !prefix.is_empty() {
            return Err(Error::input(format!("the prefix `{prefix}` is declared with an empty namespace")));
        }
        if self.bound.get(prefix) != Some(namespace) {
            self.generation += 1;
            self.shadowed.push((prefix.clone(), self.bound.insert(prefix.clone(), namespace.clone())));
        }
        Ok(())
    }

    /// The namespace of an element with this prefix. `None` is no namespace.
    pub fn resolve(&mut self, prefix: &Arc<str>) -> Result<Option<&Arc<str>>> {
        if &**prefix == "xml" {
            return Ok(Some(self.bound.entry(prefix.clone()).or_insert_with(|| XML_NAMESPACE.into())));
        }
        match self.bound.get(prefix) {
            None if !prefix.is_empty() => Err(Error::input(format!("the prefix `{prefix}` is not declared"))
                .remedy(format!("add xmlns:{prefix}=\"…\" to this element or one around it"))),
            namespace => Ok(namespace),
        }
    }
}
