//! Asks a loaded database a query.

use std::collections::BTreeMap;

use super::construct::Constructor;
use super::rows::{Content, decode};
use super::{Design, Store};
use crate::cost::{Alternatives, Estimator, Model, Purpose, Skew, Statement, Statistics};
use crate::engine::Arguments;
use crate::error::nearest;
use crate::shred::Fragments;
use crate::sql::{Datum, Printed};
use crate::translate::{Answer, Forms, Request, Translation, ValueKind, translate};
use crate::workload::{Parameter, Value};
use crate::{Error, Result, xpath};

/// A query as SQL, with the values of its parameters.
#[derive(Debug, Clone)]
pub struct Prepared {
    pub request: Request,
    pub forms: Forms,
    /// If the forms were chosen just now: all that were tried, cheapest first, with their estimated nanoseconds.
    pub costs: Vec<(Forms, f64)>,
    pub translation: Translation,
    pub statement: Printed,
    pub arguments: Arguments,
}

/// One value of an answer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Item<'a> {
    /// A column that selected no node.
    Missing,
    Text(&'a str),
    Number(f64),
    Boolean(bool),
    /// An element, as XML text. After [`Store::with_markup`], also a comment or instruction.
    Xml(&'a str),
}

impl Store {
    /// Prepares a query of the workload.
    pub fn prepare_named(&self, name: &str, given: &BTreeMap<String, String>) -> Result<Prepared> {
        let queries = &self.design.queries;
        let query = queries.iter().find(|query| query.name == name).ok_or_else(|| {
            let names = || queries.iter().map(|query| query.name.as_str());
            let remedy = nearest(name, names()).map_or_else(
                || format!("it has {}", names().collect::<Vec<_>>().join(", ")),
                |near| format!("did you mean {near}?"),
            );
            Error::input(format!("the workload has no query named {name}")).remedy(remedy)
        })?;
        let mut request = query.request(&self.design.namespaces)?;
        let arguments = arguments(&request, given, &query.parameters.iter().collect::<Vec<_>>())?;
        for (name, value) in &arguments {
            let (known, given) =
                (request.parameters.entry(name.clone()).or_default(), value.parameter_type());
            (known.is_number, known.is_long) = (given.is_number, known.is_long || given.is_long);
        }
        let prepared = self.prepare_request(request, query.forms.clone(), arguments)?;
        let Some(view) = self.design.view_of(query).filter(|_| prepared.translation.can_be_kept()) else {
            return Ok(prepared);
        };
        let translation = prepared.translation.through_view(&view.name);
        Ok(Prepared {
            statement: translation.query.print(self.design.layout.dialect),
            translation,
            ..prepared
        })
    }

    /// Prepares any query. A parameter is text, unless the workload knows its name only as a number.
    pub fn prepare_xpath(
        &mut self,
        text: &str,
        namespaces: &BTreeMap<String, String>,
        given: &BTreeMap<String, String>,
    ) -> Result<Prepared> {
        let mut prefixes = self.design.namespaces.clone();
        prefixes.extend(namespaces.clone());
        let mut request = Request {
            expr: xpath::parse_query(text, &prefixes)?,
            columns: Vec::new(),
            parameters: BTreeMap::new(),
            ordered: true,
        };
        let known: Vec<&Parameter> = self.design.queries.iter().flat_map(|query| &query.parameters).collect();
        let arguments = arguments(&request, given, &known)?;
        request.parameters =
            arguments.iter().map(|(name, value)| (name.clone(), value.parameter_type())).collect();
        let costs = self.cost_forms(&request, &arguments)?;
        let forms = costs.first().map(|(forms, _)| forms.clone()).unwrap_or_default();
        Ok(Prepared { costs, ..self.prepare_request(request, forms, arguments)? })
    }

    /// The forms that give different SQL, cheapest first, by the model and the design's own counts.
    fn cost_forms(&mut self, request: &Request, arguments: &Arguments) -> Result<Vec<(Forms, f64)>> {
        let nodes = self.last_number()? as f64;
        let Design { layout, census, indexes, .. } = &self.design;
        if !census.fits(layout) {
            return Ok(Vec::new());
        }
        let statistics = Statistics::from_stored(layout.clone(), census, nodes / census.nodes().max(1.0));
        let parameters: Vec<Parameter> = arguments
            .iter()
            .map(|(name, value)| Parameter { name: name.clone(), typical: vec![value.clone()] })
            .collect();
        let alternatives = Alternatives {
            statistics: &statistics,
            request,
            parameters: &parameters,
            skew: &Skew::default(),
            purpose: Purpose::AdHoc,
            rows: None,
        };
        let price =
            |statement: &Statement| Ok((Model.estimate(&statistics, indexes, statement)?.nanoseconds, ()));
        let all = alternatives.explore(alternatives.draft(Forms::default())?, None, price)?;
        Ok(all.into_iter().map(|alternative| (alternative.forms, alternative.cost)).collect())
    }

    /// Prepares a query in the given forms.
    pub fn prepare_request(&self, request: Request, forms: Forms, arguments: Arguments) -> Result<Prepared> {
        let translation = translate(&self.design.layout, &request, &forms)?;
        let statement = translation.query.print(self.design.layout.dialect);
        Ok(Prepared { request, forms, costs: Vec::new(), translation, statement, arguments })
    }

    /// The same query, whose comments and instructions come as [`Item::Xml`] and not as text.
    pub fn with_markup(&self, query: Prepared) -> Result<Prepared> {
        let forms = Forms { marks_markup: true, ..query.forms.clone() };
        let prepare = |forms| self.prepare_request(query.request.clone(), forms, query.arguments.clone());
        let (plain, marked) = (prepare(query.forms.clone())?, prepare(forms)?);
        // An answer that can have none may still come from its view.
        Ok(if marked.statement.text == plain.statement.text { query } else { marked })
    }

    /// The engine's plan for the query.
    pub fn explain(&mut self, query: &Prepared) -> Result<String> {
        let staged = self.stage(query)?;
        self.database.explain(&staged.statement, &query.arguments)
    }

    /// Streams the answer to `each`: one item for a result, or one for each of its columns.
    pub fn run(&mut self, query: &Prepared, each: &mut dyn FnMut(&[Item<'_>]) -> Result<()>) -> Result<()> {
        let Prepared { statement, arguments, translation, forms, .. } = &*self.stage(query)?;
        let each = &mut |items: &[Item<'_>]| match items {
            [Item::Text(text)] if forms.marks_markup && is_marked(text) => each(&[Item::Xml(&text[1..])]),
            _ => each(items),
        };
        let kinds: Vec<ValueKind> = match &translation.answer {
            Answer::Number => vec![ValueKind::Number],
            Answer::List(kind) => vec![*kind],
            Answer::Table(columns) => columns.iter().map(|(_, kind)| *kind).collect(),
            Answer::Nodes(fetch) => {
                let output = std::cell::RefCell::new(Constructor::new(&fetch.pieces, each));
                let mut deliver = |xml: &str| output.borrow_mut().stored(xml);
                let layout = self.design.layout.version(forms.version).unwrap_or(&self.design.layout);
                let unpacked = translation.unpacks.then(|| layout.unpacked());
                let mut fragments = Fragments::new(unpacked.as_ref().unwrap_or(layout), &mut deliver);
                self.database.query(statement, arguments, &mut |row| match decode(fetch, row)? {
                    (_, Content::Value(text)) => {
                        fragments.finish().and_then(|()| output.borrow_mut().value(text))
                    }
                    (_, Content::Xml(xml)) => {
                        fragments.finish().and_then(|()| output.borrow_mut().stored(xml))
                    }
                    (_, Content::Item(item)) => {
                        fragments.finish().and_then(|()| output.borrow_mut().item(&item))
                    }
                    (result, Content::Inherited(declaration)) => fragments.inherit(result, declaration),
                    (result, Content::Row(row)) => fragments.row(result, row),
                })?;
                return fragments.finish().and_then(|()| output.borrow_mut().finish());
            }
        };
        self.database.query(statement, arguments, &mut |row| {
            each(&kinds.iter().zip(row).map(|(kind, datum)| item(*kind, *datum)).collect::<Vec<_>>())
        })
    }
}

/// Whether it is one marked comment or instruction. A parameter may begin with the mark too, and is no markup.
fn is_marked(text: &str) -> bool {
    let is_one = |text: &str, start: &str, end: &str| {
        text.strip_prefix(start)
            .and_then(|rest| rest.split_once(end))
            .is_some_and(|(_, after)| after.is_empty())
    };
    text.strip_prefix(Forms::MARKUP)
        .is_some_and(|text| is_one(text, "<!--", "-->") || is_one(text, "<?", "?>"))
}

fn item(kind: ValueKind, datum: Datum<'_>) -> Item<'_> {
    match kind {
        ValueKind::Text => datum.as_text().map_or(Item::Missing, Item::Text),
        ValueKind::Xml => datum.as_text().map_or(Item::Missing, Item::Xml),
        ValueKind::Number => Item::Number(datum.as_number().unwrap_or(f64::NAN)),
        ValueKind::Boolean => Item::Boolean(datum.as_integer() == Some(1)),
    }
}

/// Checks that `given` has exactly the query's parameters, and reads each as the type that `known` gives it.
fn arguments(request: &Request, given: &BTreeMap<String, String>, known: &[&Parameter]) -> Result<Arguments> {
    let wanted: Vec<&str> = [&request.expr]
        .into_iter()
        .chain(request.columns.iter().map(|(_, expr)| expr))
        .flat_map(xpath::Expr::variables)
        .collect();
    if let Some(unknown) = given.keys().find(|name| !wanted.contains(&name.as_str())) {
        let lacking = wanted.iter().copied().find(|name| !given.contains_key(*name));
        let remedy = nearest(unknown, wanted.iter().copied())
            .or(lacking)
            .map_or("leave it out".into(), |near| format!("did you mean {near}?"));
        return Err(Error::input(format!("the query has no parameter ${unknown}")).remedy(remedy));
    }
    let argument = |name: &&str| {
        let missing = || {
            Error::input(format!("the parameter ${name} has no value"))
                .remedy(format!("give it one: --param {name}=VALUE"))
        };
        let text = given.get(*name).ok_or_else(missing)?;
        let mut namesakes = known.iter().filter(|parameter| parameter.name == *name).peekable();
        if namesakes.peek().is_none() || !namesakes.all(|parameter| parameter.is_numeric()) {
            return Ok((name.to_string(), Value::Text(text.clone())));
        }
        let number = Value::from_numeral(text).ok_or_else(|| {
            Error::input(format!("the parameter ${name} is a number, and {text:?} is not one"))
        })?;
        Ok((name.to_string(), number))
    };
    wanted.iter().map(argument).collect()
}
