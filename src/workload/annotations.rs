//! The entries under `annotations`.

use std::collections::BTreeMap;

use super::yaml::Node;
use super::{Annotation, Store};
use crate::schema::ValueType;
use crate::{Error, Result};

const KEYS: [&str; 8] = ["path", "store", "table", "column", "type", "final", "redundant", "numbering"];

const STORES: [(&str, Store); 3] =
    [("inline", Store::Inline), ("outline", Store::Outline), ("edge", Store::Edge)];

const UNSUPPORTED_STORES: [&str; 10] =
    ["clob", "basic", "shared", "hybrid", "xregion", "attribute", "universal", "xparent", "xrel", "monet"];

pub(super) fn read(node: &Node<'_>, namespaces: &BTreeMap<String, String>) -> Result<Annotation> {
    let fields = node.fields("an annotation", &KEYS)?;
    if fields.read("redundant", Node::boolean)? == Some(true) {
        fields.refuse("redundant", "remove it: each node is stored once")?;
    }
    fields.refuse("numbering", "remove it: nodes are numbered in document order")?;
    let written = fields.require("path")?;
    let (text, path) = written.node_set("`path`", namespaces)?;
    if let Some(name) = path.variables().first() {
        return Err(written.error(format!("an annotation's path cannot use the parameter ${name}")));
    }
    if KEYS[1..].iter().all(|key| fields.get(key).is_none()) {
        return Err(node
            .error("this annotation decides nothing")
            .remedy("add `store`, `table`, `column`, `type` or `final`"));
    }
    Ok(Annotation {
        text,
        path,
        store: fields.read("store", store)?,
        table: fields.read("table", sql_name)?,
        column: fields.read("column", sql_name)?,
        value_type: fields.read("type", value_type)?,
        is_final: fields.read("final", Node::boolean)?.unwrap_or(false),
        location: written.location(),
    })
}

fn store(node: &Node<'_>, what: &str) -> Result<Store> {
    let word = node.word(what)?.to_lowercase();
    if UNSUPPORTED_STORES.contains(&word.as_str()) {
        let error = Error::unsupported(format!("`store: {word}` is not supported"));
        return Err(error.at(node.location()).remedy("use inline, outline or edge"));
    }
    node.choice(what, &STORES)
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
