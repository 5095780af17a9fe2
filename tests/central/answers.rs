//! Compares a database's answer with the oracle's.

use shredwise::store::{Item, Prepared, Store};
use shredwise::translate::Request;
use shredwise::xpath::{Expr, Function, Kind};

use crate::oracle::{Focus, Oracle, Value};
use crate::queries::{Query, parse};
use crate::sequences;
use crate::tree::{Forest, Sort};

/// Nested wide steps take a power of the number of nodes. Small documents still get such queries.
pub const MOST_WORK: usize = 3000;

/// Rows in a form that is equal for equal answers.
pub struct Expected {
    pub rows: Vec<String>,
    pub ordered: bool,
}

pub fn request(query: &Query) -> Request {
    Request {
        expr: parse(&query.text),
        sql: None,
        columns: ["c", "C"]
            .iter()
            .zip(&query.columns)
            .map(|(heading, text)| (heading.to_string(), parse(text)))
            .collect(),
        parameters: query
            .arguments
            .iter()
            .map(|(name, value)| (name.clone(), value.parameter_type()))
            .collect(),
        ordered: query.ordered,
    }
}

/// `None` if XPath leaves the answer open, or it takes too long to find.
pub fn expected(forest: &Forest, query: &Query) -> Option<Expected> {
    use Function::{Avg, Count, Max, Min, Sum};
    let (oracle, Request { expr, columns, .. }) = (Oracle::new(forest, &query.arguments), request(query));
    let cell = |expr: &Expr, focus: Focus| match oracle.value(expr, focus) {
        Value::Nodes(_) if expr.kind() == Kind::Number => show(Item::Number(f64::NAN)),
        Value::Nodes(nodes) => {
            oracle.first(&nodes).map_or(show(Item::Missing), |n| show(Item::Text(&forest.string(n))))
        }
        Value::Number(number) => show(Item::Number(number)),
        Value::Text(text) => show(Item::Text(&text)),
        Value::Boolean(value) => show(Item::Boolean(value)),
    };
    let row = |&node: &usize| match forest.nodes[node].sort {
        _ if !columns.is_empty() => {
            columns.iter().map(|(_, column)| cell(column, Focus::on(node))).collect::<Vec<_>>().join(", ")
        }
        _ if expr.is_atomized() => show(Item::Text(&forest.string(node))),
        Sort::Document | Sort::Element => forest.canonical(node, false),
        Sort::Attribute | Sort::Text => show(Item::Text(&forest.string(node))),
        Sort::Comment | Sort::Instruction => show(Item::Text(&forest.canonical(node, false))),
    };
    let (rows, ordered) = match &expr {
        Expr::Call(Count | Sum | Min | Max | Avg, _) => (vec![cell(&expr, Focus::TOP)], true),
        _ if expr.kind() == Kind::Sequence || matches!(expr, Expr::Optional(_) | Expr::Date(..)) => {
            let kind = |item: &Expr| match item {
                Expr::Variable(name) if request(query).parameters[name].is_number => Kind::Number,
                _ => item.kind(),
            };
            let is_all = |wanted| expr.items().into_iter().all(|item| kind(item) == wanted);
            let item = |item| match item {
                sequences::Item::Node(node) => row(&node),
                sequences::Item::Built(element) => element,
                sequences::Item::Atom(Value::Number(number)) if is_all(Kind::Number) => {
                    show(Item::Number(number))
                }
                sequences::Item::Atom(Value::Boolean(value)) if is_all(Kind::Boolean) => {
                    show(Item::Boolean(value))
                }
                sequences::Item::Atom(value) => show(Item::Text(&oracle.text(&value))),
            };
            (oracle.sequence(&expr, Focus::TOP).into_iter().map(item).collect(), true)
        }
        _ if expr.kind() != Kind::Nodes => {
            (oracle.foci(&expr, Focus::TOP).into_iter().map(|focus| cell(&expr, focus)).collect(), true)
        }
        _ => {
            let nodes = oracle.nodes(&expr, Focus::TOP);
            (nodes.iter().map(row).collect(), query.ordered && !oracle.has_free_order(&nodes))
        }
    };
    (!oracle.is_unsure.get() && oracle.work.get() <= MOST_WORK).then_some(Expected { rows, ordered })
}

pub fn check(store: &mut Store, prepared: &Prepared, expected: &Expected) -> Result<(), String> {
    let (mut got, mut want) = (Vec::new(), expected.rows.clone());
    let mut keep = |items: &[Item<'_>]| {
        got.push(items.iter().copied().map(show).collect::<Vec<_>>().join(", "));
        Ok(())
    };
    store.run(prepared, &mut keep).map_err(|error| error.to_string())?;
    if !expected.ordered {
        got.sort();
        want.sort();
    }
    match (0..got.len().max(want.len())).find(|&at| got.get(at) != want.get(at)) {
        None => Ok(()),
        Some(at) => Err(format!(
            "want {} rows, got {}; row {at}:\nwant {}\ngot  {}",
            want.len(),
            got.len(),
            want.get(at).map_or("nothing", |row| row),
            got.get(at).map_or("nothing", |row| row)
        )),
    }
}

fn show(item: Item<'_>) -> String {
    match item {
        Item::Missing => "null".into(),
        Item::Text(text) => format!("{text:?}"),
        Item::Number(number) => (number + 0.0).to_string(),
        Item::Boolean(value) => value.to_string(),
        Item::Xml(text) => {
            let mut forest = Forest::default();
            forest.add(text).map_or_else(|fault| fault, |root| forest.canonical(root, false))
        }
    }
}
