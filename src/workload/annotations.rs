//! Reads the entries under `annotations`.

use std::collections::BTreeMap;

use super::yaml::Node;
use super::{Annotation, Numbering, Scheme, Store};
use crate::Result;
use crate::schema::ValueType;

const KEYS: [&str; 8] = ["path", "store", "table", "column", "type", "final", "redundant", "numbering"];

pub(super) fn read(node: &Node<'_>, namespaces: &BTreeMap<String, String>) -> Result<Annotation> {
    let fields = node.fields("an annotation", &KEYS)?;
    let written = fields.require("path")?;
    let (text, path) = written.node_set("`path`", namespaces)?;
    if let Some(name) = path.variables().first() {
        return Err(written.error(format!("an annotation's path cannot use the parameter ${name}")));
    }
    if KEYS[1..].iter().all(|key| fields.get(key).is_none()) {
        return Err(node
            .error("this annotation decides nothing")
            .remedy("add `store`, `numbering`, `table`, `column`, `type` or `final`"));
    }
    Ok(Annotation {
        text,
        path,
        store: fields.read("store", store)?,
        redundant: fields.read("redundant", Node::boolean)?.unwrap_or(false),
        numbering: fields.read("numbering", |node, what| node.choice(what, &Numbering::NAMES))?,
        table: fields.read("table", sql_name)?,
        column: fields.read("column", sql_name)?,
        value_type: fields.read("type", value_type)?,
        is_final: fields.read("final", Node::boolean)?.unwrap_or(false),
        location: written.location(),
    })
}

fn store(node: &Node<'_>, what: &str) -> Result<Store> {
    let fixed = Scheme::NAMES.map(|(name, scheme)| (name, Store::Fixed(scheme)));
    node.choice(what, &[&[("inline", Store::Inline), ("outline", Store::Outline)], &fixed[..]].concat())
}

fn sql_name(node: &Node<'_>, what: &str) -> Result<String> {
    let name = node.word(what)?;
    if name.contains(char::is_control) {
        return Err(node.error(format!("{what} cannot hold a control character")));
    }
    Ok(name)
}

fn value_type(node: &Node<'_>, what: &str) -> Result<ValueType> {
    let word = node.word(what)?;
    word.parse().map_err(|()| {
        node.error(format!("there is no type `{word}`"))
            .remedy("use text, integer, decimal, decimal(2), boolean, date or timestamp")
    })
}
