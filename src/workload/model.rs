//! The types of a checked workload.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Numbering, Scheme};
use crate::error::{Location, Notice};
use crate::schema::{FIRST_LONG, ValueType, long_integer};
use crate::xpath::Expr;

#[derive(Debug, Clone)]
pub struct Workload {
    pub file: PathBuf,
    /// The file's name without its extension.
    pub name: String,
    pub schemas: Vec<PathBuf>,
    /// Every file that `documents` names, once, in load order: pattern by pattern, each sorted.
    pub documents: Vec<PathBuf>,
    /// Prefix to namespace.
    pub namespaces: BTreeMap<String, String>,
    pub engine: Option<Engine>,
    /// Production holds this many times the sample.
    pub scale: f64,
    /// In bytes.
    pub space_limit: Option<u64>,
    /// `whitespace: keep`: all white space is data.
    pub keeps_whitespace: bool,
    pub queries: Vec<Query>,
    pub writes: Vec<Write>,
    pub annotations: Vec<Annotation>,
    pub propagation: super::Propagation,
    pub warnings: Vec<Notice>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Engine {
    Sqlite,
    Postgres,
}

#[derive(Debug, Clone)]
pub struct Query {
    /// Unique, also when case is ignored, and safe as a file name.
    pub name: String,
    pub text: String,
    pub expr: Expr,
    /// Heading, text and tree of each column. Empty if the query has none.
    pub columns: Vec<(String, String, Expr)>,
    /// Exactly the variables that the query and its columns use, in the file's order.
    pub parameters: Vec<Parameter>,
    pub weight: f64,
    pub ordered: bool,
    pub location: Location,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    pub name: String,
    /// At least one, and all numbers or all text.
    pub typical: Vec<Value>,
}

/// The value of a parameter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    /// A whole number that is too long for a double, such as a 19-digit key.
    #[serde(deserialize_with = "deserialize_long")]
    Long(i64),
    Number(f64),
    Text(String),
}

/// What a statement must know of a parameter before it has the value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ParameterType {
    /// It is a number, and not text.
    pub is_number: bool,
    /// It may be, or spell, a whole number that is too long for a double.
    pub is_long: bool,
}

#[derive(Debug, Clone)]
pub struct Write {
    pub kind: WriteKind,
    pub path: Expr,
    pub weight: f64,
    pub location: Location,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WriteKind {
    Insert,
    Delete,
    Update,
}

/// A decision that the user has made about the elements or attributes on a path.
#[derive(Debug, Clone)]
pub struct Annotation {
    pub text: String,
    pub path: Expr,
    pub store: Option<Store>,
    /// The fragment is stored twice: in this way, and in the way of the elements around it.
    pub redundant: bool,
    pub numbering: Option<Numbering>,
    pub table: Option<String>,
    pub column: Option<String>,
    pub value_type: Option<ValueType>,
    pub is_final: bool,
    pub location: Location,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Store {
    Inline,
    Outline,
    Fixed(Scheme),
}

impl Annotation {
    /// The fixed strategy that replaces the enclosing one for this fragment. A redundant copy replaces nothing.
    pub fn scheme(&self) -> Option<Scheme> {
        if let (Some(Store::Fixed(scheme)), false) = (self.store, self.redundant) {
            Some(scheme)
        } else {
            None
        }
    }

    /// Whether the element is inlined or outlined, if the annotation decides that. A table name implies outlining.
    pub fn is_inline(&self) -> Option<bool> {
        match self.store {
            Some(Store::Inline) => Some(true),
            Some(Store::Outline) => Some(false),
            _ => self.table.as_ref().map(|_| false),
        }
    }
}

impl Parameter {
    pub fn is_numeric(&self) -> bool {
        self.parameter_type().is_number
    }

    pub fn parameter_type(&self) -> ParameterType {
        let types = || self.typical.iter().map(Value::parameter_type);
        ParameterType { is_number: types().any(|one| one.is_number), is_long: types().any(|one| one.is_long) }
    }
}

impl Value {
    /// The value of a finite numeral. Digits beyond 64 bits stay text, so that they still tell keys apart.
    pub fn from_numeral(text: &str) -> Option<Self> {
        let text = text.trim();
        let number = text.parse().ok().filter(|number: &f64| number.is_finite())?;
        let text = text.trim_start_matches('+');
        let is_huge = number.abs() >= FIRST_LONG && !text.contains(['.', 'e', 'E']);
        Some(match long_integer(text) {
            Some(long) => Self::Long(long),
            None if is_huge => Self::Text(text.into()),
            None => Self::Number(number),
        })
    }

    /// The nearest double, if it is a number.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Long(number) => Some(number as f64),
            Self::Number(number) => Some(number),
            Self::Text(_) => None,
        }
    }

    pub fn parameter_type(&self) -> ParameterType {
        match self {
            Self::Long(_) => ParameterType { is_number: true, is_long: true },
            Self::Number(_) => ParameterType { is_number: true, is_long: false },
            Self::Text(text) => ParameterType { is_number: false, is_long: long_integer(text).is_some() },
        }
    }
}

/// Fails for a shorter integer, which is then read as a double.
fn deserialize_long<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<i64, D::Error> {
    let number = Some(i64::deserialize(deserializer)?).filter(|&number| (number as f64).abs() >= FIRST_LONG);
    number.ok_or_else(|| serde::de::Error::custom("a double can hold this integer"))
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Long(number) => number.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}
