//! The types of a checked workload.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Numbering, Scheme};
use crate::engine::{Engine, ParameterType, Unit, Value};
use crate::error::{Location, Notice};
use crate::schema::ValueType;
use crate::select::Select;
use crate::xpath::Expr;

#[derive(Debug, Clone)]
pub struct Workload {
    pub file: PathBuf,
    /// The file's name without its extension.
    pub name: String,
    pub schemas: Vec<PathBuf>,
    /// Every file that `documents` names, once, in load order: pattern by pattern, each sorted.
    pub documents: Vec<PathBuf>,
    /// The entries of `documents` as they are written: files, folders and globs, from the file's folder.
    pub document_patterns: Vec<String>,
    /// Prefix to namespace.
    pub namespaces: BTreeMap<String, String>,
    pub engine: Option<Engine>,
    /// What each kind of work takes on the server, in nanoseconds, as far as the user says.
    pub prices: Vec<(Unit, f64)>,
    /// Production holds this many times the sample.
    pub scale: f64,
    /// In bytes.
    pub space_limit: Option<u64>,
    /// `whitespace: keep`: all white space is data.
    pub keeps_whitespace: bool,
    /// False for `stored_answers: false`, which rules out materialised views.
    pub stores_answers: bool,
    pub queries: Vec<Query>,
    pub writes: Vec<Write>,
    pub annotations: Vec<Annotation>,
    pub propagation: super::Propagation,
    pub warnings: Vec<Notice>,
}

#[derive(Debug, Clone)]
pub struct Query {
    /// Unique, also when case is ignored, and safe as a file name.
    pub name: String,
    pub text: String,
    /// For SQL, this only names the nodes that the statement reads, and none until the element views are known.
    pub expr: Expr,
    pub sql: Option<Arc<Select>>,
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
    /// All numbers or all text. There is at least one, except in SQL from a log that has no values.
    pub typical: Vec<Value>,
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

impl Query {
    /// It has no name and no parameters yet.
    pub(super) fn of_sql(select: Arc<Select>, location: Location) -> Self {
        let (name, columns, parameters) = Default::default();
        let (text, expr) = (select.text.trim().to_owned(), Expr::Number(0.0));
        Self {
            name,
            text,
            expr,
            sql: Some(select),
            columns,
            parameters,
            weight: 1.0,
            ordered: false,
            location,
        }
    }

    /// The names of the parameters that it uses.
    pub fn variables(&self) -> Vec<&str> {
        let expressions = std::iter::once(&self.expr).chain(self.columns.iter().map(|(.., expr)| expr));
        self.sql
            .as_ref()
            .map_or_else(|| expressions.flat_map(Expr::variables).collect(), |sql| sql.parameters())
    }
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
