//! Converts YAML nodes to typed values. `what` names the key in error messages.

use std::collections::BTreeMap;

use super::yaml::{Content, Node, Style};
use crate::error::nearest;
use crate::select::Select;
use crate::xpath::{self, Expr, Kind};
use crate::{Error, Result};

/// Weights and scales multiply costs and row counts, which must stay finite.
const MAX_FACTOR: f64 = 1e12;

/// A mapping whose keys are all known.
pub struct Fields<'n, 'a> {
    node: &'n Node<'a>,
    what: &'static str,
    entries: &'n [(Node<'a>, Node<'a>)],
}

impl<'n, 'a> Fields<'n, 'a> {
    /// A key with no value counts as absent.
    pub fn get(&self, name: &str) -> Option<&'n Node<'a>> {
        self.entry(name).map(|(_, value)| value).filter(|value| !value.is_null())
    }

    pub fn require(&self, name: &str) -> Result<&'n Node<'a>> {
        self.get(name).ok_or_else(|| self.node.error(format!("{} needs `{name}`", self.what)))
    }

    pub fn read<T>(
        &self,
        name: &str,
        read: impl FnOnce(&'n Node<'a>, &str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(name).map(|value| read(value, &format!("`{name}`"))).transpose()
    }

    /// The items under a key. A single item may be written without a list.
    pub fn items(&self, name: &str) -> &'n [Node<'a>] {
        self.get(name).map_or(&[], Node::one_or_many)
    }

    fn entry(&self, name: &str) -> Option<&'n (Node<'a>, Node<'a>)> {
        self.entries
            .iter()
            .find(|(key, _)| matches!(&key.content, Content::Scalar { text, .. } if text == name))
    }
}

impl<'a> Node<'a> {
    pub fn fields(&self, what: &'static str, known: &[&str]) -> Result<Fields<'_, 'a>> {
        let entries = self.entries(what)?;
        for (key, _) in entries {
            let name = key.text("a key")?;
            if !known.contains(&name) {
                return Err(key.error(format!("{what} has no key `{name}`")).remedy(suggestion(name, known)));
            }
        }
        Ok(Fields { node: self, what, entries })
    }

    pub fn entries(&self, what: &str) -> Result<&[(Node<'a>, Node<'a>)]> {
        match &self.content {
            Content::Map(entries) => Ok(entries),
            _ => Err(self.mismatch(what, "a mapping of `key: value`")),
        }
    }

    pub fn one_or_many(&self) -> &[Node<'a>] {
        match &self.content {
            Content::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// Any scalar, as it was spelled.
    pub fn text(&self, what: &str) -> Result<&str> {
        match &self.content {
            Content::Scalar { text, .. } => Ok(text),
            _ => Err(self.mismatch(what, "text").remedy("if it is meant as text, put it in quotes")),
        }
    }

    pub fn word(&self, what: &str) -> Result<String> {
        match self.text(what)?.trim() {
            "" => Err(self.error(format!("{what} is empty"))),
            text => Ok(text.to_owned()),
        }
    }

    /// The value of a decimal numeral that has no quotes.
    pub fn plain_number(&self) -> Option<f64> {
        let Content::Scalar { text, style: Style::Plain } = &self.content else { return None };
        text.parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn positive(&self, what: &str) -> Result<f64> {
        let number = self.text(what).ok().and_then(|text| text.trim().replace('_', "").parse().ok());
        match number {
            Some(number) if number > MAX_FACTOR => {
                Err(self.mismatch(what, &format!("at most {MAX_FACTOR:e}")))
            }
            Some(number) if number > 0.0 => Ok(number),
            _ => Err(self.mismatch(what, "a number above zero")),
        }
    }

    pub fn boolean(&self, what: &str) -> Result<bool> {
        match self.text(what).unwrap_or("").to_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => Err(self.mismatch(what, "true or false")),
        }
    }

    /// A size in bytes. `kB`, `MB`, ... are powers of 1000, and `KiB`, `MiB`, ... of 1024.
    pub fn size(&self, what: &str) -> Result<u64> {
        let text = self.text(what)?.trim().to_lowercase().replace('_', "");
        let (number, unit) = text.split_at(text.trim_end_matches(|c: char| c.is_ascii_alphabetic()).len());
        let unit = unit.strip_suffix('b').unwrap_or(unit);
        let (prefix, base) = unit.strip_suffix('i').map_or((unit, 1000_f64), |prefix| (prefix, 1024.0));
        let power = ["", "k", "m", "g", "t", "p"].iter().position(|known| *known == prefix);
        let bytes = number
            .trim()
            .parse::<f64>()
            .ok()
            .zip(power)
            .map(|(number, power)| number * base.powi(power as i32));
        let bytes = bytes.filter(|bytes| (1.0..u64::MAX as f64).contains(bytes));
        bytes
            .map(|bytes| bytes.round() as u64)
            .ok_or_else(|| self.mismatch(what, "a size such as `20 GB` or `512 MiB`"))
    }

    pub fn choice<T: Copy>(&self, what: &str, choices: &[(&str, T)]) -> Result<T> {
        let word = self.word(what)?;
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&word));
        chosen.map(|(_, value)| *value).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
            self.error(format!("{what} cannot be `{word}`")).remedy(suggestion(&word, &names))
        })
    }

    /// The text and tree of an expression. An error in it is located in the workload file.
    pub fn xpath(&self, what: &str, namespaces: &BTreeMap<String, String>) -> Result<(String, Expr)> {
        self.parsed(what, &|text| xpath::parse(text, namespaces))
    }

    /// The same for XQuery. A design detects the language from the text, so ambiguous text gets a leading comment.
    pub fn xquery(&self, namespaces: &BTreeMap<String, String>) -> Result<(String, Expr)> {
        let (text, expr) = self.parsed("`xquery`", &|text| xpath::parse_xquery(text, namespaces))?;
        Ok((if xpath::is_xquery(&text) { text } else { format!("(: XQuery :) {text}") }, expr))
    }

    pub fn sql(&self) -> Result<Select> {
        Ok(self.parsed("`sql`", &Select::parse)?.1)
    }

    fn parsed<T>(&self, what: &str, parse: &dyn Fn(&str) -> Result<T>) -> Result<(String, T)> {
        let text = self.text(what)?;
        let expr = parse(text).map_err(|error| {
            let inner = error.notice().location.clone().unwrap_or_default();
            let error = error.moved_to(self.location_of(&inner));
            if error.notice().remedy.is_none() && self.may_be_cut_short() {
                return error.remedy("if the XPath goes on past the `,` or `#`, put it in quotes");
            }
            error
        })?;
        Ok((text.trim().to_owned(), expr))
    }

    pub fn node_set(&self, what: &str, namespaces: &BTreeMap<String, String>) -> Result<(String, Expr)> {
        let (text, expr) = self.xpath(what, namespaces)?;
        match expr.kind() {
            Kind::Nodes => Ok((text, expr)),
            kind => Err(self.error(format!("{what} must select nodes, but this is {kind}"))),
        }
    }

    fn mismatch(&self, what: &str, wanted: &str) -> Error {
        /// How many characters of a wrong value are quoted.
        const SHOWN: usize = 40;
        let found = match &self.content {
            _ if self.is_null() => "empty".to_owned(),
            Content::Scalar { text, .. } => format!("`{}`", text.chars().take(SHOWN).collect::<String>()),
            Content::List(_) => "a list".to_owned(),
            Content::Map(_) => "a mapping".to_owned(),
        };
        self.error(format!("{what} must be {wanted}, not {found}"))
    }
}

fn suggestion(word: &str, known: &[&str]) -> String {
    match nearest(word, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("use one of: {}", known.join(", ")),
    }
}
