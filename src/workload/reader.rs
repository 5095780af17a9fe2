//! Reads the top level of a workload file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::value::Fields;
use super::yaml::{Node, Source};
use super::{Workload, annotations, files, log, propagation, queries};
use crate::engine::{Engine, Unit};
use crate::error::Location;
use crate::xml::{self, XML_NAMESPACE};
use crate::{Error, Result, xpath};

const KEYS: [&str; 14] = [
    "schema",
    "documents",
    "namespaces",
    "whitespace",
    "engine",
    "prices",
    "scale",
    "space_limit",
    "stored_answers",
    "queries",
    "log",
    "writes",
    "annotations",
    "propagate",
];

impl Workload {
    /// Reads and checks a workload file, and finds the files that it names.
    pub fn read(path: &Path) -> Result<Self> {
        Self::from_text(path, &xml::read_text(path)?)
    }

    /// As [`Workload::read`], for a file at `path` that holds `text`.
    pub fn from_text(path: &Path, text: &str) -> Result<Self> {
        if text.trim_start().starts_with('<') {
            let error = Error::input("this is XML, but a workload is a YAML file");
            return Err(error
                .at(Location::file(path))
                .remedy("name this file under `documents` or `schema` in a workload"));
        }
        let root = Source { file: path, text }.parse()?;
        let fields = root.fields("a workload", &KEYS)?;
        if fields.items("schema").is_empty() && fields.items("documents").is_empty() {
            return Err(root.error("a workload needs `schema` or `documents`"));
        }
        let mut namespaces = fields.read("namespaces", namespaces)?.unwrap_or_default();
        let base = path.parent().unwrap_or(Path::new(""));
        let mut warnings = Vec::new();
        let has = |key: &str| !fields.items(key).is_empty();
        let mut queries = match !has("queries") && ["log", "annotations", "propagate"].into_iter().any(has) {
            true => Vec::new(),
            false => queries::read(fields.require("queries")?, &namespaces, &mut warnings)?,
        };
        let logs = named_files(&fields, "log", |pattern| files::expand_logs(base, pattern))?;
        log::read(&logs, &mut queries, &mut namespaces, &mut warnings)?;
        if queries.is_empty() && has("log") {
            let cause = warnings.last().map_or(String::new(), |warning| format!(": {warning}"));
            let error = fields.require("log")?.error(format!("the log has no query{cause}"));
            return Err(error.remedy("write one query a line, or record some with `advise query --log`"));
        }
        Ok(Self {
            file: path.to_owned(),
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            engine: fields.read("engine", |node, what| node.choice(what, &Engine::KEYWORDS))?,
            prices: fields.read("prices", prices)?.unwrap_or_default(),
            scale: fields.read("scale", Node::positive)?.unwrap_or(1.0),
            space_limit: fields.read("space_limit", Node::size)?,
            keeps_whitespace: fields
                .read("whitespace", |node, what| node.choice(what, &[("keep", ())]))?
                .is_some(),
            stores_answers: fields.read("stored_answers", Node::boolean)?.unwrap_or(true),
            queries,
            writes: each(fields.items("writes"), |node| queries::write(node, &namespaces))?,
            annotations: each(fields.items("annotations"), |node| annotations::read(node, &namespaces))?,
            propagation: fields
                .read("propagate", |node, _| propagation::read(node, &namespaces))?
                .unwrap_or_default(),
            schemas: named_files(&fields, "schema", |pattern| files::expand_schemas(base, pattern))?,
            documents: named_files(&fields, "documents", |pattern| files::expand_documents(base, pattern))?,
            document_patterns: each(fields.items("documents"), |node| node.word("an entry of `documents`"))?,
            namespaces,
            warnings,
        })
    }
}

fn each<T>(nodes: &[Node<'_>], read: impl Fn(&Node<'_>) -> Result<T>) -> Result<Vec<T>> {
    nodes.iter().map(read).collect()
}

fn named_files(
    fields: &Fields<'_, '_>,
    key: &str,
    expand: impl Fn(&str) -> Result<Vec<PathBuf>>,
) -> Result<Vec<PathBuf>> {
    let groups = each(fields.items(key), |node| {
        expand(&node.word(&format!("an entry of `{key}`"))?).map_err(|error| error.at(node.location()))
    })?;
    Ok(files::distinct_files(groups.concat()))
}

fn prices(node: &Node<'_>, _: &str) -> Result<Vec<(Unit, f64)>> {
    /// No kind of work takes ten seconds, and a far higher price would make the costs overflow.
    const HIGHEST: f64 = 1e10;
    let price = |node: &Node<'_>, what: &str| match node.positive(what)? {
        price if price <= HIGHEST => Ok(price),
        _ => Err(node.error(format!("{what} is over ten seconds")).remedy("give it in nanoseconds")),
    };
    let fields = node.fields("`prices`", &Unit::KEYWORDS.map(|(keyword, _)| keyword))?;
    let mut prices = Vec::new();
    for (keyword, unit) in Unit::KEYWORDS {
        prices.extend(fields.read(keyword, price)?.map(|price| (unit, price)));
    }
    Ok(prices)
}

fn namespaces(node: &Node<'_>, what: &str) -> Result<BTreeMap<String, String>> {
    let mut namespaces = BTreeMap::new();
    for (key, value) in node.entries(what)? {
        let (prefix, namespace) = (key.text("a prefix")?, value.word("a namespace")?);
        if prefix.is_empty() {
            let error = key.error("XPath 1.0 has no default namespace");
            return Err(
                error.remedy("choose any prefix, and write it before each element name in the queries")
            );
        }
        if !xpath::is_name(prefix) {
            return Err(key
                .error(format!("`{prefix}` cannot be a prefix"))
                .remedy("use a name with no colon"));
        }
        if prefix == "xml" && namespace != XML_NAMESPACE {
            return Err(key.error(format!("the prefix `xml` always stands for {XML_NAMESPACE}")));
        }
        namespaces.insert(prefix.to_owned(), namespace);
    }
    Ok(namespaces)
}
