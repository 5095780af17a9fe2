//! A query with the values of its parameters.

use std::path::PathBuf;

use crate::store::{Argument, QueryCall, QuerySource};
use crate::workload::Value;

/// A query with the values of its parameters, to [run](crate::Database::rows) or to [translate](crate::Design::sql).
///
/// ```
/// use shredwise::Query;
///
/// let ad_hoc = Query::new("//b:bird[@grams > $grams]").namespace("b", "urn:birds").param("grams", 50);
/// let of_the_workload = Query::named("by_name").param("name", "Wren");
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Query {
    pub(super) call: QueryCall,
    pub(super) log: Option<PathBuf>,
}

/// The value of a parameter. Its type decides how it is compared: `@id = $id` finds `007` for the number 7, and not
/// for the text `"7"`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Parameter {
    /// A string.
    Text(String),
    /// A finite number.
    Number(f64),
    /// A whole number, with all its digits.
    Integer(i64),
    /// What a person typed. It is text, unless the workload gives numbers for a parameter of this name.
    Untyped(String),
}

impl Query {
    /// An XPath or XQuery query, which may use the workload's prefixes. Each of its rows has one value.
    pub fn new(text: impl Into<String>) -> Self {
        Self { call: QueryCall::new(QuerySource::Text(text.into())), log: None }
    }

    /// A query of the workload. Each of its rows has a value for each of its columns.
    pub fn named(name: impl Into<String>) -> Self {
        Self { call: QueryCall::new(QuerySource::Named(name.into())), log: None }
    }

    /// Gives `$name` a value, in place of any that it had.
    pub fn param(mut self, name: impl Into<String>, value: impl Into<Parameter>) -> Self {
        let argument = match value.into() {
            Parameter::Text(text) => Argument::Typed(Value::Text(text)),
            Parameter::Number(number) => Argument::Typed(Value::Number(number)),
            Parameter::Integer(number) => Argument::Numeral(number.to_string()),
            Parameter::Untyped(text) => Argument::Untyped(text),
        };
        self.call.arguments.insert(name.into(), argument);
        self
    }

    /// Declares a prefix beside those of the workload. A named query ignores it.
    pub fn namespace(mut self, prefix: impl Into<String>, uri: impl Into<String>) -> Self {
        self.call.namespaces.insert(prefix.into(), uri.into());
        self
    }

    /// Gives comments and processing instructions as [`Value::Xml`](crate::Value::Xml). Otherwise their markup comes
    /// as text, which cannot be told from a text node that looks alike.
    pub fn comments_as_xml(mut self, is_on: bool) -> Self {
        self.call.marks_markup = is_on;
        self
    }

    /// Adds the query to this file each time that it is run. A workload can name the file as its `log`.
    pub fn log(self, file: impl Into<PathBuf>) -> Self {
        Self { log: Some(file.into()), ..self }
    }
}

impl Parameter {
    pub(super) fn from_value(value: &Value) -> Self {
        match value {
            Value::Text(text) => Self::Text(text.clone()),
            Value::Number(number) => Self::Number(*number),
            Value::Long(number) => Self::Integer(*number),
        }
    }
}

impl From<&str> for Parameter {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<&String> for Parameter {
    fn from(text: &String) -> Self {
        Self::Text(text.clone())
    }
}

impl From<String> for Parameter {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for Parameter {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<i64> for Parameter {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

impl From<i32> for Parameter {
    fn from(number: i32) -> Self {
        Self::Integer(number.into())
    }
}

impl From<u32> for Parameter {
    fn from(number: u32) -> Self {
        Self::Integer(number.into())
    }
}
