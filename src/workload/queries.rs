//! Reads the entries under `queries` and `writes`.

use std::collections::{BTreeMap, HashMap};

use super::yaml::{Content, Node};
use super::{Parameter, Query, Value, Write, WriteKind};
use crate::Result;
use crate::error::{Notice, nearest};
use crate::select::is_sql;
use crate::xpath::{self, Expr, Kind, is_xquery};

type Namespaces = BTreeMap<String, String>;

const KEYS: [&str; 8] = ["name", "xpath", "params", "weight", "columns", "ordered", "xquery", "sql"];

/// With a suffix, a query's name stays well inside the 255 that file systems allow.
const MAX_NAME_BYTES: usize = 120;

pub(super) fn read(
    list: &Node<'_>,
    namespaces: &Namespaces,
    warnings: &mut Vec<Notice>,
) -> Result<Vec<Query>> {
    let mut queries = Vec::new();
    let mut lines_by_name = HashMap::new();
    for node in list.one_or_many() {
        let (query, name) = query(node, namespaces, warnings)?;
        if let Some(name) = name
            && let Some(line) = lines_by_name.insert(query.name.to_lowercase(), name.location().line)
        {
            let error = name.error(format!("the query on line {line} is already named `{}`", query.name));
            return Err(error.remedy("names become file names, so they must differ in more than case"));
        }
        queries.push(query);
    }
    if queries.is_empty() {
        let remedy = "add a query, or `propagate: apply` to go by annotations alone";
        return Err(list.error("`queries` is empty").remedy(remedy));
    }
    for (at, query) in queries.iter_mut().enumerate().filter(|(_, query)| query.name.is_empty()) {
        query.name = format!("q{}", at + 1);
        while lines_by_name.contains_key(&query.name) {
            query.name.push('_');
        }
    }
    Ok(queries)
}

pub(super) fn write(node: &Node<'_>, namespaces: &Namespaces) -> Result<Write> {
    let fields = node.fields("a write", &["insert", "delete", "update", "weight"])?;
    let kinds = [("insert", WriteKind::Insert), ("delete", WriteKind::Delete), ("update", WriteKind::Update)];
    let mut given = kinds.into_iter().filter_map(|(key, kind)| Some((kind, fields.get(key)?)));
    let (Some((kind, path)), None) = (given.next(), given.next()) else {
        return Err(node.error("a write needs exactly one of `insert`, `delete` and `update`"));
    };
    Ok(Write {
        kind,
        path: path.node_set("a write", namespaces)?.1,
        weight: fields.read("weight", Node::positive)?.unwrap_or(1.0),
        location: path.location(),
    })
}

/// The query, and the node of its name if it has one.
fn query<'n, 'a>(
    node: &'n Node<'a>,
    namespaces: &Namespaces,
    warnings: &mut Vec<Notice>,
) -> Result<(Query, Option<&'n Node<'a>>)> {
    if matches!(node.content, Content::Scalar { .. }) {
        let text = node.text("`xpath`")?;
        let mut query = match bare_query(node, is_xquery(text), namespaces) {
            Err(_) if is_sql(text) => Query::of_sql(node.sql()?.into(), node.location()),
            query => query?,
        };
        query.parameters = parameters(&query, None, warnings)?;
        return Ok((query, None));
    }
    let fields = node.fields("a query", &KEYS)?;
    let mut query = match (fields.get("xpath"), fields.get("xquery")) {
        _ if fields.get("sql").is_some() => {
            let others = ["xpath", "xquery", "columns", "ordered"].into_iter();
            if let Some((key, other)) = others.filter_map(|key| Some((key, fields.get(key)?))).next() {
                let remedy = "remove it: the statement says what it selects, and in which order";
                return Err(other.error(format!("a query with `sql` has no `{key}`")).remedy(remedy));
            }
            let sql = fields.require("sql")?;
            Query::of_sql(sql.sql()?.into(), sql.location())
        }
        (Some(_), Some(xquery)) => return Err(xquery.error("a query has `xpath` or `xquery`, not both")),
        (None, Some(xquery)) => bare_query(xquery, true, namespaces)?,
        (_, None) => bare_query(fields.require("xpath")?, false, namespaces)?,
    };
    query.name = fields.read("name", file_name)?.unwrap_or_default();
    query.weight = fields.read("weight", Node::positive)?.unwrap_or(query.weight);
    query.ordered = fields.read("ordered", Node::boolean)?.unwrap_or(query.ordered);
    if let Some(columns) = fields.get("columns") {
        if query.expr.kind() != Kind::Nodes {
            let message =
                format!("`columns` need a query that selects nodes, but this one is {}", query.expr.kind());
            return Err(columns.error(message));
        }
        query.columns = self::columns(columns, namespaces)?;
    }
    query.parameters = parameters(&query, fields.get("params"), warnings)?;
    Ok((query, fields.get("name")))
}

fn bare_query(node: &Node<'_>, is_xquery: bool, namespaces: &Namespaces) -> Result<Query> {
    let (text, expr) = if is_xquery { node.xquery(namespaces)? } else { node.xpath("`xpath`", namespaces)? };
    // A design detects the language from the text, and XPath that starts with `doc(` looks like XQuery.
    let is_misread = !is_xquery && xpath::parse_query(&text, namespaces).ok().as_ref() != Some(&expr);
    let text = if is_misread { format!("{} {text}", xpath::XPATH_MARK) } else { text };
    Ok(Query {
        name: String::new(),
        text,
        expr,
        sql: None,
        columns: Vec::new(),
        parameters: Vec::new(),
        weight: 1.0,
        ordered: true,
        location: node.location(),
    })
}

fn columns(node: &Node<'_>, namespaces: &Namespaces) -> Result<Vec<(String, String, Expr)>> {
    let mut columns: Vec<(String, String, Expr)> = Vec::new();
    for (key, value) in node.entries("`columns`")? {
        let heading = key.word("a column's heading")?;
        if heading.contains(char::is_control) || columns.iter().any(|(earlier, ..)| *earlier == heading) {
            return Err(key.error("a column needs a heading of its own, with no control character"));
        }
        let (text, expr) = value.xpath("a column", namespaces)?;
        columns.push((heading, text, expr));
    }
    Ok(columns)
}

fn parameters(
    query: &Query,
    params: Option<&Node<'_>>,
    warnings: &mut Vec<Notice>,
) -> Result<Vec<Parameter>> {
    let used = query.variables();
    let (mut parameters, mut unused) = (Vec::<Parameter>::new(), Vec::new());
    for (key, values) in params.map_or(Ok(&[][..]), |params| params.entries("`params`"))? {
        let name = key.text("a parameter's name")?.trim_start_matches(['$', ':']);
        if parameters.iter().any(|earlier| earlier.name == name) {
            return Err(key.error(format!("the parameter `{name}` is given twice")));
        } else if used.contains(&name) {
            parameters.push(Parameter { name: name.to_owned(), typical: typical(values, name)? });
        } else {
            warnings.push(
                Notice::new(format!("the query does not use the parameter `{name}`")).at(key.location()),
            );
            unused.push(name);
        }
    }
    let Some(missing) = used.iter().find(|&&name| parameters.iter().all(|given| given.name != name)) else {
        return Ok(parameters);
    };
    let remedy = match nearest(missing, unused) {
        Some(given) => format!("`params` has `{given}`: is that the one?"),
        None => format!("add `params: {{{missing}: [VALUE, ...]}}` to the query"),
    };
    Err(crate::Error::input(format!("the parameter ${missing} has no typical values"))
        .at(query.location.clone())
        .remedy(remedy))
}

fn typical(node: &Node<'_>, name: &str) -> Result<Vec<Value>> {
    let items = node.one_or_many();
    if items.is_empty() || items.iter().any(Node::is_null) {
        return Err(node
            .error(format!("a typical value of `{name}` is missing"))
            .remedy("give at least one; quote \"\" and \"null\""));
    }
    let number = |item: &Node<'_>| {
        let numeral = item.plain_number().and(item.text("a typical value").ok())?;
        Value::from_numeral(numeral).filter(|value| value.as_number().is_some())
    };
    match items.iter().map(number).collect() {
        Some(numbers) => Ok(numbers),
        None => items.iter().map(|item| Ok(Value::Text(item.text("a typical value")?.to_owned()))).collect(),
    }
}

/// Reads a name that is valid on every common file system.
fn file_name(node: &Node<'_>, what: &str) -> Result<String> {
    let name = node.word(what)?;
    let Some(remedy) = file_name_remedy(&name) else { return Ok(name) };
    Err(node
        .error(format!("a query's name becomes a file name, and `{}` cannot be one", name.escape_debug()))
        .remedy(remedy))
}

/// `None` if `name` is valid on every common file system, and otherwise the remedy.
pub(super) fn file_name_remedy(name: &str) -> Option<String> {
    let stem = name.split('.').next().unwrap_or("").trim().to_lowercase();
    let is_device = matches!(
        stem.as_bytes(),
        b"con" | b"prn" | b"aux" | b"nul" | [b'c', b'o', b'm', b'1'..=b'9'] | [b'l', b'p', b't', b'1'..=b'9']
    );
    Some(if name.contains(|c: char| c.is_control() || "/\\:*?\"<>|".contains(c)) || stem.is_empty() {
        "use letters, digits, `_` and `-`".to_owned()
    } else if name.len() > MAX_NAME_BYTES {
        format!("keep it to {MAX_NAME_BYTES} bytes")
    } else if is_device {
        "Windows reserves this name; choose another".to_owned()
    } else {
        return None;
    })
}
