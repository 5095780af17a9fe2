//! Completes the workload's SQL queries once the element views are known.

use std::sync::Arc;

use crate::Result;
use crate::error::Notice;
use crate::mapping::{ElementViews, SchemaPaths};
use crate::schema::{Typed, ValueType};
use crate::sql::Numerals;
use crate::translate::{Request, SqlRequest};
use crate::workload::{Query, Value};
use crate::xpath;

/// What a parameter is taken to be if the log has no value for it and no column suggests one, as in `LIMIT $1`.
const USUAL_NUMBER: f64 = 10.0;
const TYPICAL_VALUES: usize = 4;

/// The request of a query. For SQL, it also gives the query the nodes that it reads, and any missing typical values.
pub(super) fn complete(
    query: &mut Query,
    (paths, views): (&SchemaPaths, &Arc<ElementViews>),
    warnings: &mut Vec<Notice>,
) -> Result<Request> {
    let Some(select) = query.sql.clone() else { return Ok(Request::from(&*query)) };
    let (about, location) = (format!("query {}", query.name), query.location.clone());
    let modelled = |query: &Query| {
        let is_numeric =
            |name: &str| query.parameters.iter().any(|known| known.name == name && known.is_numeric());
        SqlRequest::on(select.clone(), views.clone(), &is_numeric)
            .map_err(|error| error.context(&about).at(location.clone()))
    };
    let untyped = modelled(query)?;
    for parameter in query.parameters.iter_mut().filter(|parameter| parameter.typical.is_empty()) {
        parameter.typical = sampled_values(&untyped, &parameter.name, paths);
    }
    let sql = modelled(query)?;
    query.expr = sql.as_xpath();
    if let Some(model) = sql.model() {
        let warn = |message: String, remedy: &str| {
            Notice::new(format!("{about}: {message}")).at(location.clone()).remedy(remedy)
        };
        warnings.extend(model.foreign_tables.iter().map(|table| {
            let message = format!(
                "{table} is no element view, so the engine cannot plan the query and its cost is a guess"
            );
            warn(
                message,
                "if that is a table of the design, read its view: a later advice may change the table",
            )
        }));
        warnings.extend(model.gaps.iter().map(|gap| {
            warn(format!("the advisor cannot analyse {gap}, so the cost is rough"), "--verify measures it")
        }));
    }
    Ok(Request { sql: Some(sql.into()), ..Request::from(&*query) })
}

/// Some values of the column that the parameter is compared with.
fn sampled_values(sql: &SqlRequest, parameter: &str, paths: &SchemaPaths) -> Vec<Value> {
    let Some((column, elements)) = sql.compared_with(parameter) else {
        return vec![Value::Number(USUAL_NUMBER)];
    };
    let path = xpath::parse(&column.path(), &Default::default()).ok();
    let nodes = path.iter().flat_map(|path| paths.trace(path, &paths.select(&elements), &mut |_| {}));
    let fields = nodes.filter_map(|node| paths[node.path].field(node.attribute));
    let texts =
        fields.max_by(|a, b| a.values.count.total_cmp(&b.values.count)).map(|field| &field.values.sample);
    let value =
        |(text, number): &(String, Option<f64>)| match column.value_type.read(text, Numerals::Untyped).value?
        {
            _ if column.value_type.is_numeric() => number.map(Value::Number),
            Typed::Boolean(truth) => Some(Value::Number(u8::from(truth).into())),
            _ => Some(Value::Text(text.clone())),
        };
    let values: Vec<Value> = texts.into_iter().flatten().filter_map(value).take(TYPICAL_VALUES).collect();
    let any = match column.value_type {
        ValueType::Text => Value::Text(String::new()),
        kind if kind.is_temporal() => Value::Text("2000-01-01".into()),
        _ => Value::Number(1.0),
    };
    if values.is_empty() { vec![any] } else { values }
}
