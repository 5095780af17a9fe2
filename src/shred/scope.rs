//! The namespace declarations in force. A prefix is stored only where it is not the one they suggest.

use std::sync::Arc;

use crate::xml::{Declaration, XML_NAMESPACE};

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
