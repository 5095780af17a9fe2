//! A workload that a program builds.
//!
//! It is written as the text of a workload file and read by that file's reader, so the two mean and check the same.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value as Json, json};

use super::Parameter;
use crate::{Error, Result, workload, xpath};

/// A workload in memory, for [`Advisor::for_workload`](crate::Advisor::for_workload). Each setting is the key of a
/// workload file that has its name.
///
/// It is checked when advice is asked for. The lines that an error names are those of [`Self::to_yaml`].
///
/// ```
/// use shredwise::{Workload, WorkloadQuery};
///
/// let workload = Workload::new("shop")
///     .documents("orders/*.xml")
///     .namespace("s", "urn:example:shop")
///     .query(WorkloadQuery::new("find", "//s:order[@number = $number]").param("number", ["X-104"]).weight(50.0))
///     .scale(1000.0)
///     .yaml("writes: [{insert: //s:order, weight: 5}]");
/// assert!(workload.to_yaml().unwrap().contains("scale: 1000"));
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Workload {
    name: String,
    schemas: Vec<PathBuf>,
    documents: Vec<PathBuf>,
    namespaces: Map<String, Json>,
    queries: Vec<WorkloadQuery>,
    settings: Map<String, Json>,
    yaml: String,
}

/// A query of a [`Workload`].
#[derive(Debug, Clone)]
#[must_use]
pub struct WorkloadQuery {
    keys: Map<String, Json>,
    parameters: Vec<(String, Vec<Parameter>)>,
}

impl Workload {
    /// An empty workload. The name is that of the design and its report.
    pub fn new(name: impl Into<String>) -> Self {
        let (schemas, documents, namespaces, queries, settings, yaml) = Default::default();
        Self { name: name.into(), schemas, documents, namespaces, queries, settings, yaml }
    }

    /// Adds a DTD or XSD file. A relative path starts at the working folder.
    pub fn schema(mut self, file: impl Into<PathBuf>) -> Self {
        self.schemas.push(file.into());
        self
    }

    /// Adds the sample documents that a file, folder or glob names.
    pub fn documents(mut self, pattern: impl Into<PathBuf>) -> Self {
        self.documents.push(pattern.into());
        self
    }

    /// Declares a prefix for all queries.
    pub fn namespace(mut self, prefix: impl Into<String>, uri: impl Into<String>) -> Self {
        self.namespaces.insert(prefix.into(), uri.into().into());
        self
    }

    /// Adds a query.
    pub fn query(mut self, query: WorkloadQuery) -> Self {
        self.queries.push(query);
        self
    }

    /// `sqlite` or `postgres`.
    pub fn engine(self, name: &str) -> Self {
        self.set("engine", name.into())
    }

    /// Production holds this many times the sample.
    pub fn scale(self, times: f64) -> Self {
        self.set("scale", number(times))
    }

    /// The most bytes that the tables and indexes may take at that scale.
    pub fn space_limit(self, bytes: u64) -> Self {
        self.set("space_limit", bytes.into())
    }

    /// Makes all white space data.
    pub fn keep_whitespace(self) -> Self {
        self.set("whitespace", "keep".into())
    }

    /// Adds top-level keys as a workload file spells them, such as `writes` and `annotations`, or a whole workload.
    /// A key must not also be set by a method.
    pub fn yaml(mut self, keys: &str) -> Self {
        self.yaml += &textwrap::dedent(keys);
        self.yaml.push('\n');
        self
    }

    /// The text of a workload file that says the same, if it lies in the working folder.
    pub fn to_yaml(&self) -> Result<String> {
        let queries = self.queries.iter().map(WorkloadQuery::to_json).collect::<Result<Vec<_>>>()?;
        let lists =
            [("schema", paths(&self.schemas)?), ("documents", paths(&self.documents)?), ("queries", queries)];
        let mut text = String::new();
        if !self.namespaces.is_empty() {
            text += &format!("namespaces: {}\n", flow(&self.namespaces.clone().into()));
        }
        text.extend(self.settings.iter().map(|(key, value)| format!("{key}: {}\n", flow(value))));
        for (key, items) in lists.iter().filter(|(_, items)| !items.is_empty()) {
            text += &format!("{key}:\n");
            text.extend(items.iter().map(|item| format!("  - {}\n", flow(item))));
        }
        Ok(text + &self.yaml)
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn read(&self) -> Result<workload::Workload> {
        if self.name.is_empty() || self.name.contains(|c: char| c.is_control() || std::path::is_separator(c))
        {
            let error = Error::input(format!("{:?} cannot be the name of a workload", self.name));
            return Err(error.remedy("use a name that could be that of a file"));
        }
        workload::Workload::from_text(Path::new(&format!("{}.yaml", self.name)), &self.to_yaml()?)
    }

    fn set(mut self, key: &str, value: Json) -> Self {
        self.settings.insert(key.into(), value);
        self
    }
}

impl WorkloadQuery {
    /// An XPath or XQuery query, which [`Query::named`](crate::Query::named) can then ask for by this name.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text = text.into();
        let language = if xpath::is_xquery(&text) { "xquery" } else { "xpath" };
        let keys = [("name".to_owned(), name.into().into()), (language.to_owned(), text.into())];
        Self { keys: Map::from_iter(keys), parameters: Vec::new() }
    }

    /// A `SELECT` over the element views. Its parameters are written `:name`.
    pub fn sql(name: impl Into<String>, statement: impl Into<String>) -> Self {
        let keys = [("name".to_owned(), name.into().into()), ("sql".to_owned(), statement.into().into())];
        Self { keys: Map::from_iter(keys), parameters: Vec::new() }
    }

    /// Gives `$name` its typical values. It is a number if all of them are.
    pub fn param(
        mut self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Parameter>>,
    ) -> Self {
        let name = name.into();
        self.parameters.retain(|(earlier, _)| *earlier != name);
        self.parameters.push((name, values.into_iter().map(Into::into).collect()));
        self
    }

    /// Adds a column: an XPath expression from each selected node.
    pub fn column(mut self, heading: impl Into<String>, xpath: impl Into<String>) -> Self {
        self.keys.entry("columns").or_insert(json!({}))[heading.into()] = xpath.into().into();
        self
    }

    /// How often it runs, beside the other queries. The default is 1.
    pub fn weight(mut self, weight: f64) -> Self {
        self.keys.insert("weight".into(), number(weight));
        self
    }

    /// Whether its results must come in document order, as they do by default.
    pub fn ordered(mut self, is_ordered: bool) -> Self {
        self.keys.insert("ordered".into(), is_ordered.into());
        self
    }

    fn to_json(&self) -> Result<Json> {
        let mut query = Json::from(self.keys.clone());
        for (name, values) in &self.parameters {
            let typical = |value: &Parameter| match value {
                Parameter::Text(text) | Parameter::Untyped(text) => Ok(Json::from(text.as_str())),
                Parameter::Integer(number) => Ok(Json::from(*number)),
                Parameter::Number(number) if number.is_finite() => Ok(Json::from(*number)),
                Parameter::Number(number) => {
                    Err(Error::input(format!("a typical value of ${name} is {number}"))
                        .remedy("give finite numbers"))
                }
            };
            query["params"][name] = values.iter().map(typical).collect::<Result<_>>()?;
        }
        Ok(query)
    }
}

/// JSON would make `null` of a number that is not finite, and the reader would then use the default in silence.
fn number(value: f64) -> Json {
    if value.is_finite() { value.into() } else { value.to_string().into() }
}

fn paths(paths: &[PathBuf]) -> Result<Vec<Json>> {
    let not_text = |path: &Path| {
        Error::unsupported(format!("the path {} is not Unicode", path.display()))
            .remedy("name its folder instead")
    };
    paths.iter().map(|path| path.to_str().map(Json::from).ok_or_else(|| not_text(path))).collect()
}

/// The value on one line. JSON is YAML, once the characters are escaped that YAML forbids or takes for line breaks.
fn flow(value: &Json) -> String {
    let escape = |c: char| match c {
        '\u{7f}'..='\u{a0}' | '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}' => {
            format!("\\u{:04x}", u32::from(c))
        }
        _ => c.to_string(),
    };
    value.to_string().chars().map(escape).collect()
}
