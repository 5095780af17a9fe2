//! The namespace declarations in scope. A node's prefix is stored only if it differs from the one that they imply.

use std::sync::Arc;

use super::rebuild::damaged;
use crate::Result;
use crate::xml::{Declaration, Writer, XML_NAMESPACE, escape_attribute};

#[derive(Debug, Default)]
pub(super) struct Scope {
    /// Outermost first.
    pub declarations: Vec<Declaration>,
}

impl Scope {
    /// The prefix last declared for `namespace`. An attribute cannot use the default.
    pub fn usual_prefix(&self, namespace: &str, is_attribute: bool) -> Option<Arc<str>> {
        match namespace {
            "" => Some(Arc::default()),
            XML_NAMESPACE => Some("xml".into()),
            _ => {
                let serves = |found: &&Declaration| {
                    *found.namespace == *namespace && !(is_attribute && found.prefix.is_empty())
                };
                self.declarations.iter().rev().find(serves).map(|found| found.prefix.clone())
            }
        }
    }

    /// The index of the declaration that gives `prefix` its meaning.
    pub fn binding(&self, prefix: &str) -> Option<usize> {
        self.declarations.iter().rposition(|found| *found.prefix == *prefix)
    }
}

/// The XML text in `writer`, with the `needed` declarations of its ancestors added to the start tag.
pub(super) fn with_declarations(writer: Writer<Vec<u8>>, needed: &[Declaration]) -> Result<String> {
    let mut text = String::from_utf8(writer.into_inner()).map_err(|_| damaged())?;
    let after_name = text.find([' ', '/', '>']).unwrap_or(0);
    for Declaration { prefix, namespace } in needed.iter().rev() {
        let colon = if prefix.is_empty() { "" } else { ":" };
        text.insert_str(after_name, &format!(" xmlns{colon}{prefix}=\"{}\"", escape_attribute(namespace)));
    }
    Ok(text)
}
