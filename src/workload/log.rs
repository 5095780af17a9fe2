//! A log of the queries that were asked: written by `query --log`, and read as weighted queries.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, Cursor, Write};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use serde::{Deserialize, Serialize};

use super::constants::{Constant, constants, last_name, replace};
use super::{Parameter, Query, Value};
use crate::error::{Location, Notice};
use crate::wording::numbered;
use crate::xpath::{self, Expr, Kind};
use crate::{Error, Result};

type Namespaces = BTreeMap<String, String>;

/// The search's time grows with the queries, and the rarest of a long log decide nothing.
const MOST_QUERIES: usize = 100;
/// Enough to show how selective a parameter usually is.
const MOST_TYPICAL: usize = 8;
/// Leaves a name room for a number within a file name.
const LONGEST_NAME: usize = 24;

/// One line of a log.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Asked {
    /// XPath or XQuery.
    pub query: String,
    /// That of a workload's query.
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

impl Asked {
    /// Adds a line in one write, so that those of several programs do not mix.
    pub fn append_to(&self, file: &Path) -> Result<()> {
        let line = serde_json::to_string(self).map_err(|cause| Error::bug(cause.to_string()))? + "\n";
        let log = OpenOptions::new().create(true).append(true).open(file);
        log.and_then(|mut log| log.write_all(line.as_bytes()))
            .map_err(|cause| Error::unwritable(file, &cause))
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
        Ok(Query { name, text, expr, columns, parameters, weight: 0.0, ordered: !self.unordered, location })
    }
}

/// The lines that differ only in their values.
struct Shape {
    first: Asked,
    constants: Vec<Constant>,
    location: Location,
    count: f64,
    /// For each parameter and then each constant, how often it had each value.
    values: Vec<BTreeMap<String, (Value, u64)>>,
}

/// Adds the logged queries to `queries`, or their counts to the weights of those that are there already.
pub(super) fn read(
    files: &[PathBuf],
    queries: &mut Vec<Query>,
    namespaces: &mut Namespaces,
    warnings: &mut Vec<Notice>,
) -> Result<()> {
    let mut shapes = BTreeMap::new();
    for file in files {
        let (mut skipped, mut first) = (0, None);
        for (line, bytes) in (1..).zip(open(file)?.split(b'\n')) {
            let bytes = bytes.map_err(|cause| Error::unreadable(file, &cause))?;
            let location = Location { line, ..Location::file(file) };
            let noted = match str::from_utf8(&bytes).map(|text| text.trim_start_matches('\u{FEFF}').trim()) {
                Ok(text) if text.is_empty() || text.starts_with('#') => Ok(()),
                Ok(text) => note(text, &location, namespaces, &mut shapes),
                Err(_) => Err(Error::input("the text is not UTF-8")),
            };
            if let Err(error) = noted {
                skipped += 1;
                first.get_or_insert((error, location));
            }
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
    let mut shapes: Vec<Shape> = shapes.into_values().collect();
    shapes.sort_by(|a, b| b.count.total_cmp(&a.count).then(a.location.line.cmp(&b.location.line)));
    if let Some(rarest) = shapes.get(MOST_QUERIES..).filter(|rarest| !rarest.is_empty()) {
        let (kinds, lines) = (rarest.len(), rarest.iter().map(|shape| shape.count).sum::<f64>());
        let message = format!("the log's {kinds} rarest queries, on {lines} lines, are left out");
        warnings.push(Notice::new(message).remedy("write those that matter under `queries`"));
    }
    for shape in shapes.iter().take(MOST_QUERIES) {
        let query = shape.query(namespaces)?;
        match queries.iter_mut().find(|known| identity(known) == identity(&query)) {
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

/// A log only grows, and its writer may be killed within a character, so it is decoded line by line.
fn open(file: &Path) -> Result<Box<dyn BufRead>> {
    let unreadable = |cause| Error::unreadable(file, &cause);
    let mut reader = BufReader::new(File::open(file).map_err(unreadable)?);
    Ok(match reader.fill_buf().map_err(unreadable)? {
        [0x1F, 0x8B, ..] => Box::new(BufReader::new(MultiGzDecoder::new(reader))),
        // UTF-16, as a shell of Windows writes it.
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => Box::new(Cursor::new(crate::xml::read_text(file)?)),
        _ => Box::new(reader),
    })
}

fn note(
    line: &str,
    location: &Location,
    namespaces: &mut Namespaces,
    shapes: &mut BTreeMap<String, Shape>,
) -> Result<()> {
    let mut asked = match line.starts_with('{') {
        true => serde_json::from_str(line).map_err(|cause| Error::input(cause.to_string()))?,
        false => Asked { query: line.into(), ..Asked::default() },
    };
    let mut own = namespaces.clone();
    own.extend(asked.namespaces.clone());
    let mut query = asked.parse(&asked.query, &own, location.clone())?;
    asked
        .namespaces
        .iter()
        .for_each(|(prefix, uri)| _ = namespaces.entry(prefix.clone()).or_insert(uri.clone()));
    if own != *namespaces
        && identity(&asked.parse(&asked.query, namespaces, location.clone())?) != identity(&query)
    {
        // One of its prefixes has another meaning here, so its names are written out.
        asked.query = query.expr.to_string();
        asked.columns =
            query.columns.iter().map(|(heading, _, expr)| (heading.clone(), expr.to_string())).collect();
        query = asked.parse(&asked.query, namespaces, location.clone())?;
    }
    let used: Vec<&str> = expressions(&query).flat_map(Expr::variables).collect();
    if let Some(missing) = used.iter().find(|name| !asked.params.contains_key(**name)) {
        return Err(Error::input(format!("the parameter ${missing} has no value")));
    }
    asked.params.retain(|name, _| used.contains(&name.as_str()));
    // The constants of a workload's query are meant to be constants.
    let found = if asked.name.is_some() { Vec::new() } else { constants(&asked.query, namespaces) };
    let blanked = replace(&asked.query, found.iter().map(|constant| (constant, "_".into())));
    let values: Vec<Value> =
        asked.params.values().chain(found.iter().map(|own| &own.value)).cloned().collect();
    let types: Vec<_> = values.iter().map(|value| value.parameter_type().is_number).collect();
    let key = format!("{} {types:?}", identity(&asked.parse(&blanked, namespaces, location.clone())?));
    let shape = shapes.entry(key).or_insert_with(|| Shape {
        values: vec![BTreeMap::new(); values.len()],
        first: asked,
        constants: found,
        location: location.clone(),
        count: 0.0,
    });
    shape.count += 1.0;
    for (counts, value) in shape.values.iter_mut().zip(values) {
        counts.entry(value.to_string()).or_insert((value, 0)).1 += 1;
    }
    Ok(())
}

impl Shape {
    fn query(&self, namespaces: &Namespaces) -> Result<Query> {
        let typical = |counts: &BTreeMap<String, (Value, u64)>| {
            let mut all: Vec<_> = counts.values().collect();
            all.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
            all.iter().take(MOST_TYPICAL).map(|(value, _)| value.clone()).collect()
        };
        let (given, found) = self.values.split_at(self.first.params.len());
        let parameter =
            |(name, counts): (&String, _)| Parameter { name: name.clone(), typical: typical(counts) };
        let mut parameters: Vec<Parameter> = self.first.params.keys().zip(given).map(parameter).collect();
        let mut replaced = Vec::new();
        // A key that never varies says which child is meant, and a design can make a column of that.
        for (constant, counts) in
            self.constants.iter().zip(found).filter(|(own, counts)| !own.is_nested || counts.len() > 1)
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
            (Some(name), _) if super::queries::objection(name).is_none() => name.clone(),
            (_, Some(parameter)) => format!("{}_by_{}", cut(&subject), cut(&parameter.name)),
            (_, None) => format!("all_{}", cut(&subject)),
        };
        Ok(Query { name, parameters, weight: self.count, ..query })
    }
}

fn expressions(query: &Query) -> impl Iterator<Item = &Expr> {
    [&query.expr].into_iter().chain(query.columns.iter().map(|(.., expr)| expr))
}

/// Equal for queries that differ only in spelling.
fn identity(query: &Query) -> String {
    let numeric: std::collections::BTreeSet<_> =
        query.parameters.iter().filter(|own| own.is_numeric()).map(|own| &own.name).collect();
    format!("{:?} {} {numeric:?}", expressions(query).collect::<Vec<_>>(), query.ordered)
}

fn cut(name: &str) -> String {
    name.chars().take(LONGEST_NAME).collect()
}
