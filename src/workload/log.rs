//! The query log: written by `query --log`, and read back as weighted queries.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, Cursor, Write};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use serde::{Deserialize, Serialize};

use super::constants::{Constant, constants, last_name, replace};
use super::sql_log::{Statements, export_delimiter};
use super::{Parameter, Query, Value};
use crate::error::{Location, Notice};
use crate::select::is_sql;
use crate::wording::numbered;
use crate::xpath::{self, Expr, Kind};
use crate::{Error, Result};

type Namespaces = BTreeMap<String, String>;

/// The search takes longer with each query, and the rarest queries of a long log hardly affect the advice.
const MAX_QUERIES: usize = 100;
/// This many values are enough to estimate a parameter's selectivity.
const MAX_TYPICAL_VALUES: usize = 8;
/// The length of each part of a generated query name, which must fit in a file name.
const MAX_NAME_CHARS: usize = 24;

/// One line of a log.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct LogEntry {
    /// XPath, XQuery or SQL.
    pub query: String,
    /// The name of the workload's query, if it was run by name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub params: BTreeMap<String, Value>,
    /// Heading and XPath.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<(String, String)>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub namespaces: Namespaces,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unordered: bool,
}

impl LogEntry {
    /// Appends the line in a single write, so that lines from concurrent programs do not interleave.
    pub fn append_to(&self, file: &Path) -> Result<()> {
        let line = serde_json::to_string(self).map_err(|cause| Error::bug(cause.to_string()))? + "\n";
        let log = OpenOptions::new().create(true).append(true).open(file);
        log.and_then(|mut log| log.write_all(line.as_bytes()))
            .map_err(|cause| Error::unwritable(file, &cause))
    }

    fn read(line: &str) -> Result<Self> {
        match line.starts_with('{') {
            true => serde_json::from_str(line).map_err(|cause| Error::input(cause.to_string())),
            false => Ok(Self { query: line.into(), ..Self::default() }),
        }
    }

    fn is_sql(&self, namespaces: &Namespaces) -> bool {
        is_sql(&self.query) && xpath::parse_query(&self.query, namespaces).is_err()
    }

    fn parse(&self, text: &str, namespaces: &Namespaces, location: Location) -> Result<Query> {
        let column = |(heading, text): &(String, String)| {
            Ok((heading.clone(), text.clone(), xpath::parse(text, namespaces)?))
        };
        let expr = xpath::parse_query(text, namespaces)?;
        if !self.columns.is_empty() && expr.kind() != Kind::Nodes {
            return Err(Error::input("columns need a query that selects nodes"));
        }
        let (columns, text) = (self.columns.iter().map(column).collect::<Result<_>>()?, text.to_owned());
        let (name, parameters) = Default::default();
        Ok(Query {
            name,
            text,
            expr,
            sql: None,
            columns,
            parameters,
            weight: 0.0,
            ordered: !self.unordered,
            location,
        })
    }
}

/// A group of log lines that differ only in their constants and parameter values.
struct Template {
    first: LogEntry,
    constants: Vec<Constant>,
    location: Location,
    count: f64,
    /// For each parameter and then each constant, how often it had each value.
    values: Vec<ValueCounts>,
}

/// How often each value was seen.
#[derive(Clone, Default)]
pub(super) struct ValueCounts(BTreeMap<String, (Value, u64)>);

impl ValueCounts {
    pub fn add(&mut self, value: Value) {
        self.0.entry(value.to_string()).or_insert((value, 0)).1 += 1;
    }

    /// The most frequent values.
    pub fn typical(&self) -> Vec<Value> {
        let mut all: Vec<_> = self.0.values().collect();
        all.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        all.iter().take(MAX_TYPICAL_VALUES).map(|(value, _)| value.clone()).collect()
    }
}

/// Adds the logged queries to `queries`, or their counts to the weights of those that are there already.
pub(super) fn read(
    files: &[PathBuf],
    queries: &mut Vec<Query>,
    namespaces: &mut Namespaces,
    warnings: &mut Vec<Notice>,
) -> Result<()> {
    let (mut templates, mut statements) = (BTreeMap::new(), Statements::default());
    for file in files {
        let (mut skipped, mut first) = (0, None);
        let mut skip = |error: Error, location: Location| {
            skipped += 1;
            first.get_or_insert((error, location));
        };
        let (mut log, unreadable) = (open(file)?, |cause| Error::unreadable(file, &cause));
        if let Some(delimiter) = export_delimiter(log.fill_buf().map_err(unreadable)?) {
            statements.read_export((&mut log, delimiter), file, &mut skip)?;
        }
        for (line, bytes) in (1..).zip(log.split(b'\n')) {
            let (bytes, location) = (bytes.map_err(unreadable)?, Location { line, ..Location::file(file) });
            let outcome = match str::from_utf8(&bytes).map(|text| text.trim_start_matches('\u{FEFF}').trim())
            {
                Ok(text) if text.is_empty() || text.starts_with('#') => Ok(()),
                Ok(text) => LogEntry::read(text).and_then(|entry| match entry.is_sql(namespaces) {
                    true => statements.count(&entry, 1.0, &location),
                    false => count_entry(entry, &location, namespaces, &mut templates),
                }),
                Err(_) => Err(Error::input("the text is not UTF-8")),
            };
            outcome.unwrap_or_else(|error| skip(error, location));
        }
        warnings.extend(first.map(|(error, location)| {
            let lines = if skipped == 1 {
                "a line of the log is".into()
            } else {
                format!("{skipped} lines of the log are")
            };
            Notice::new(format!("{lines} left out: {}", error.notice().message)).at(location)
        }));
    }
    let logged = templates.values().map(|template: &Template| template.query(namespaces));
    let mut logged = logged.chain(statements.queries()).collect::<Result<Vec<_>>>()?;
    logged.sort_by(|a, b| b.weight.total_cmp(&a.weight).then(a.location.line.cmp(&b.location.line)));
    if let Some(rarest) = logged.get(MAX_QUERIES..).filter(|rarest| !rarest.is_empty()) {
        let (kinds, lines) = (rarest.len(), rarest.iter().map(|query| query.weight).sum::<f64>());
        let message = format!("the log's {kinds} rarest queries, on {lines} lines, are left out");
        warnings.push(Notice::new(message).remedy("write those that matter under `queries`"));
    }
    for query in logged.into_iter().take(MAX_QUERIES) {
        match queries.iter_mut().find(|known| canonical_form(known) == canonical_form(&query)) {
            Some(known) => known.weight += query.weight,
            None => {
                let is_free =
                    |name: &str| queries.iter().all(|known| known.name.to_lowercase() != name.to_lowercase());
                queries.push(Query { name: numbered(&query.name, "_", is_free), ..query });
            }
        }
    }
    Ok(())
}

/// Opens a log as bytes. The caller decodes each line, since a killed writer may leave half a character.
fn open(file: &Path) -> Result<Box<dyn BufRead>> {
    let unreadable = |cause| Error::unreadable(file, &cause);
    let mut reader = BufReader::new(File::open(file).map_err(unreadable)?);
    Ok(match reader.fill_buf().map_err(unreadable)? {
        [0x1F, 0x8B, ..] => Box::new(BufReader::new(MultiGzDecoder::new(reader))),
        // UTF-16, as PowerShell writes it.
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => Box::new(Cursor::new(crate::xml::read_text(file)?)),
        _ => Box::new(reader),
    })
}

/// Counts an XPath or XQuery query under its template.
fn count_entry(
    mut entry: LogEntry,
    location: &Location,
    namespaces: &mut Namespaces,
    templates: &mut BTreeMap<String, Template>,
) -> Result<()> {
    let mut in_scope = namespaces.clone();
    in_scope.extend(entry.namespaces.clone());
    let mut query = entry.parse(&entry.query, &in_scope, location.clone())?;
    entry
        .namespaces
        .iter()
        .for_each(|(prefix, uri)| _ = namespaces.entry(prefix.clone()).or_insert(uri.clone()));
    if in_scope != *namespaces
        && canonical_form(&entry.parse(&entry.query, namespaces, location.clone())?) != canonical_form(&query)
    {
        // One of its prefixes has another meaning here, so its names are written out.
        entry.query = query.expr.to_string();
        entry.columns =
            query.columns.iter().map(|(heading, _, expr)| (heading.clone(), expr.to_string())).collect();
        query = entry.parse(&entry.query, namespaces, location.clone())?;
    }
    let used = query.variables();
    if let Some(missing) = used.iter().find(|name| !entry.params.contains_key(**name)) {
        return Err(Error::input(format!("the parameter ${missing} has no value")));
    }
    entry.params.retain(|name, _| used.contains(&name.as_str()));
    // A named query has declared its parameters, so its constants stay.
    let found = if entry.name.is_some() { Vec::new() } else { constants(&entry.query, namespaces) };
    let blanked = replace(&entry.query, found.iter().map(|constant| (constant, "_".into())));
    let values: Vec<Value> =
        entry.params.values().chain(found.iter().map(|constant| &constant.value)).cloned().collect();
    let types: Vec<_> = values.iter().map(|value| value.parameter_type().is_number).collect();
    let key = format!("{} {types:?}", canonical_form(&entry.parse(&blanked, namespaces, location.clone())?));
    let template = templates.entry(key).or_insert_with(|| Template {
        values: vec![ValueCounts::default(); values.len()],
        first: entry,
        constants: found,
        location: location.clone(),
        count: 0.0,
    });
    template.count += 1.0;
    template.values.iter_mut().zip(values).for_each(|(counts, value)| counts.add(value));
    Ok(())
}

impl Template {
    fn query(&self, namespaces: &Namespaces) -> Result<Query> {
        let (given, found) = self.values.split_at(self.first.params.len());
        let parameter = |(name, counts): (&String, &ValueCounts)| Parameter {
            name: name.clone(),
            typical: counts.typical(),
        };
        let mut parameters: Vec<Parameter> = self.first.params.keys().zip(given).map(parameter).collect();
        let mut replaced = Vec::new();
        // A nested constant that never varies is a key that selects a child. It stays, so that it can become a column.
        for (constant, counts) in self
            .constants
            .iter()
            .zip(found)
            .filter(|(constant, counts)| !constant.is_nested || counts.0.len() > 1)
        {
            let is_bound = |name: &str| self.first.query.contains(&format!("${name}"));
            let stem = if is_bound(&constant.name) {
                format!("the_{}", constant.name)
            } else {
                constant.name.clone()
            };
            let name = numbered(&stem, "_", |name| parameters.iter().all(|known| known.name != name));
            parameters.push(parameter((&name, counts)));
            replaced.push((constant, name));
        }
        let text = replace(&self.first.query, replaced.into_iter());
        let query = self.first.parse(&text, namespaces, self.location.clone())?;
        let subject = last_name(&query.expr).unwrap_or("nodes".into());
        let name = match (&self.first.name, parameters.first()) {
            (Some(name), _) if super::queries::file_name_remedy(name).is_none() => name.clone(),
            (_, Some(parameter)) => format!("{}_by_{}", shorten(&subject), shorten(&parameter.name)),
            (_, None) => format!("all_{}", shorten(&subject)),
        };
        Ok(Query { name, parameters, weight: self.count, ..query })
    }
}

fn expressions(query: &Query) -> impl Iterator<Item = &Expr> {
    [&query.expr].into_iter().chain(query.columns.iter().map(|(.., expr)| expr))
}

/// A key that is equal for queries that differ only in spelling.
fn canonical_form(query: &Query) -> String {
    let numeric: std::collections::BTreeSet<_> =
        query.parameters.iter().filter(|each| each.is_numeric()).map(|each| &each.name).collect();
    let sql = query.sql.as_ref().map(|select| select.canonical_form());
    format!("{:?} {sql:?} {} {numeric:?}", expressions(query).collect::<Vec<_>>(), query.ordered)
}

pub(super) fn shorten(name: &str) -> String {
    name.chars().take(MAX_NAME_CHARS).collect()
}
