//! Names of elements and attributes.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub const XSI_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// An expanded name. It is shown and stored as `{namespace}local`, or `local` in no namespace.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Name {
    pub local: Arc<str>,
    /// Empty for no namespace.
    pub namespace: Arc<str>,
}

/// A name with the prefix that a document wrote it with.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct QualifiedName {
    pub name: Name,
    /// Empty for no prefix.
    pub prefix: Arc<str>,
}

impl Name {
    pub fn new(namespace: &str, local: &str) -> Self {
        Self { local: local.into(), namespace: namespace.into() }
    }

    /// A name in no namespace.
    pub fn plain(local: &str) -> Self {
        Self::new("", local)
    }

    /// The name as an XPath name test that needs no prefix: `Q{namespace}local`, or `local`.
    pub fn in_xpath(&self) -> String {
        format!("{}{self}", if self.namespace.is_empty() { "" } else { "Q" })
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.namespace.is_empty() {
            write!(f, "{{{}}}", self.namespace)?;
        }
        f.write_str(&self.local)
    }
}

impl fmt::Display for QualifiedName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.prefix, if self.prefix.is_empty() { "" } else { ":" }, self.name.local)
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        match text.strip_prefix('{').and_then(|rest| rest.rsplit_once('}')) {
            Some((namespace, local)) => Self::new(namespace, local),
            None => Self::plain(&text),
        }
    }
}

impl From<Name> for String {
    fn from(name: Name) -> Self {
        name.to_string()
    }
}
