//! A query as a caller asks it, and what that means on one design.

use std::collections::BTreeMap;

use super::Prepared;
use crate::engine::Arguments;
use crate::error::{Notice, nearest};
use crate::select::{Select, is_sql};
use crate::store::{Design, NamedQuery};
use crate::translate::{Request, diagnose};
use crate::workload::{LogEntry, Parameter, Value};
use crate::{Error, Result, xpath};

/// A query with its arguments, before it has met a design.
#[derive(Debug, Clone)]
pub struct QueryCall {
    pub source: QuerySource,
    pub arguments: BTreeMap<String, Argument>,
    /// Prefixes beside those of the workload. A named query ignores them.
    pub namespaces: BTreeMap<String, String>,
    /// Comments and instructions come as [`super::Item::Xml`], and not as text.
    pub marks_markup: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum QuerySource {
    /// XPath, XQuery or SQL.
    Text(String),
    /// The name of a query of the workload.
    Named(String),
}

/// The value that a caller gives a parameter.
#[derive(Debug, Clone)]
pub enum Argument {
    Typed(Value),
    /// A number in digits, all of which count.
    Numeral(String),
    /// A numeral if the workload knows the parameter's name only as a number, and otherwise text.
    Untyped(String),
}

/// A call that is parsed, and whose arguments are checked and typed.
pub(super) struct BoundQuery {
    pub request: Request,
    pub arguments: Arguments,
}

impl QueryCall {
    pub fn new(source: QuerySource) -> Self {
        Self { source, arguments: BTreeMap::new(), namespaces: BTreeMap::new(), marks_markup: false }
    }

    /// Gives each parameter of a named query that has no argument its first typical value.
    pub fn with_typical_values(&self, design: &Design) -> Self {
        let mut call = self.clone();
        for parameter in self.named_query(design).into_iter().flat_map(|query| &query.parameters) {
            let typical = parameter.typical.first().cloned().unwrap_or(Value::Text(String::new()));
            call.arguments.entry(parameter.name.clone()).or_insert(Argument::Typed(typical));
        }
        call
    }

    /// Why `query`, which was prepared from this call, can match nothing.
    pub fn warnings(&self, design: &Design, query: &Prepared) -> Vec<Notice> {
        let warnings = diagnose(&design.layout, &query.request, &query.values(), query.translation.is_empty);
        match &self.source {
            QuerySource::Text(text) if design.queries.iter().any(|named| named.name == *text) => {
                let remedy = format!("for the workload's query, write --name {text}");
                warnings.into_iter().map(|warning| warning.remedy(&remedy)).collect()
            }
            _ => warnings,
        }
    }

    /// What a query log records of `query`, which was prepared from this call.
    pub fn log_entry(&self, design: &Design, query: &Prepared) -> LogEntry {
        let (named, QuerySource::Text(given) | QuerySource::Named(given)) =
            (self.named_query(design), &self.source);
        LogEntry {
            query: named.map_or(given, |named| &named.xpath).clone(),
            name: named.map(|named| named.name.clone()),
            params: query.arguments.clone(),
            columns: named.map(|named| named.columns.clone()).unwrap_or_default(),
            namespaces: self.prefixes(design),
            unordered: !query.request.ordered,
        }
    }

    pub(super) fn named_query<'d>(&self, design: &'d Design) -> Option<&'d NamedQuery> {
        let QuerySource::Named(name) = &self.source else { return None };
        design.queries.iter().find(|query| query.name == *name)
    }

    pub(super) fn bind(&self, design: &Design) -> Result<BoundQuery> {
        let (mut request, known): (Request, Vec<&Parameter>) = match &self.source {
            QuerySource::Named(name) => {
                let query = self.named_query(design).ok_or_else(|| unknown_query(design, name))?;
                (query.request(&design.namespaces)?, query.parameters.iter().collect())
            }
            QuerySource::Text(text) => {
                let (sql, columns, parameters) = Default::default();
                let request = match xpath::parse_query(text, &self.prefixes(design)) {
                    Err(_) if is_sql(text) => Request::of_sql(Select::parse(text)?),
                    expr => Request { expr: expr?, sql, columns, parameters, ordered: true },
                };
                (request, design.queries.iter().flat_map(|query| &query.parameters).collect())
            }
        };
        let mut arguments = self.typed_arguments(&request, &known)?;
        if let Some(sql) = &request.sql {
            let is_untyped = |name: &str| {
                matches!(
                    (&self.source, self.arguments.get(name)),
                    (QuerySource::Text(_), Some(Argument::Untyped(_)))
                )
            };
            let untyped = self.arguments.iter().filter(|(name, _)| is_untyped(name));
            for (name, argument) in untyped {
                let Argument::Untyped(text) = argument else { continue };
                let number =
                    Value::from_numeral(text).filter(|_| !design.compares_with_text(&sql.select, name));
                arguments.insert(name.clone(), number.unwrap_or(Value::Text(text.clone())));
            }
            arguments.values_mut().for_each(as_integer_if_whole);
        }
        for (name, value) in &arguments {
            let (declared, given) =
                (request.parameters.entry(name.clone()).or_default(), value.parameter_type());
            (declared.is_number, declared.is_long) = (given.is_number, declared.is_long || given.is_long);
        }
        Ok(BoundQuery { request, arguments })
    }

    fn prefixes(&self, design: &Design) -> BTreeMap<String, String> {
        let mut prefixes = design.namespaces.clone();
        if matches!(self.source, QuerySource::Text(_)) {
            prefixes.extend(self.namespaces.clone());
        }
        prefixes
    }

    /// Checks that exactly the query's parameters have arguments. `known` are the workload's, which type the untyped.
    fn typed_arguments(&self, request: &Request, known: &[&Parameter]) -> Result<Arguments> {
        let wanted = request.variables();
        if let Some(unknown) = self.arguments.keys().find(|name| !wanted.contains(&name.as_str())) {
            let lacking = wanted.iter().copied().find(|name| !self.arguments.contains_key(*name));
            let remedy = nearest(unknown, wanted.iter().copied())
                .or(lacking)
                .map_or("leave it out".into(), |near| format!("did you mean {near}?"));
            return Err(Error::input(format!("the query has no parameter ${unknown}")).remedy(remedy));
        }
        let typed = |name: &&str| {
            let argument = self.arguments.get(*name).ok_or_else(|| {
                Error::input(format!("the parameter ${name} has no value"))
                    .remedy(format!("give it one: --param {name}=VALUE"))
            })?;
            Ok((name.to_string(), argument.value(name, known)?))
        };
        wanted.iter().map(typed).collect()
    }
}

impl Argument {
    fn value(&self, name: &str, known: &[&Parameter]) -> Result<Value> {
        let mut namesakes = known.iter().filter(|parameter| parameter.name == name).peekable();
        let is_numeric = namesakes.peek().is_some() && namesakes.all(|parameter| parameter.is_numeric());
        match self {
            Self::Typed(Value::Number(number)) if !number.is_finite() => {
                Err(Error::input(format!("the parameter ${name} is {number}")).remedy("give a finite number"))
            }
            Self::Typed(value) => Ok(value.clone()),
            Self::Untyped(text) if !is_numeric => Ok(Value::Text(text.clone())),
            Self::Untyped(text) | Self::Numeral(text) => Value::from_numeral(text).ok_or_else(|| {
                Error::input(format!("the parameter ${name} is a number, and {text:?} is not one"))
            }),
        }
    }
}

/// In SQL, `7 / 2` and `7.0 / 2` differ.
fn as_integer_if_whole(value: &mut Value) {
    if let Value::Number(number) = *value
        && number.fract() == 0.0
        && number.abs() < i64::MAX as f64
    {
        *value = Value::Long(number as i64);
    }
}

fn unknown_query(design: &Design, name: &str) -> Error {
    let names = || design.queries.iter().map(|query| query.name.as_str());
    let remedy = nearest(name, names()).map_or_else(
        || format!("it has {}", names().collect::<Vec<_>>().join(", ")),
        |near| format!("did you mean {near}?"),
    );
    Error::input(format!("the workload has no query named {name}")).remedy(remedy)
}
