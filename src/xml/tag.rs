//! Start tags: names, attributes, defaults and namespaces, with no allocation for a name seen before.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::characters::{check_name_length, starts_name};
use super::cursor::{Cursor, Halt, Scan};
use super::dtd::{AttributeKind, Dtd};
use super::expansion::{Expansion, collapse_spaces};
use super::limits::{MAX_ATTRIBUTES, MAX_NODE_BYTES};
use super::namespaces::Namespaces;
use super::window::node_too_long;
use super::{Attribute, Declaration, Name, QualifiedName, Tag};
use crate::{Error, Result};

/// Past this many bytes of names the tables start afresh: some documents make names of their data.
const MAX_KEPT_NAME_BYTES: usize = 2_000_000;

/// A value's buffer is used again only up to this size, so that rare long values do not add up.
const MAX_KEPT_VALUE_BYTES: usize = 4_096;

/// Up to this many attributes, comparing each pair is quicker than hashing.
const FEW_ATTRIBUTES: usize = 16;

/// Reads start tags, and holds the last one.
#[derive(Default)]
pub struct TagReader {
    pub namespaces: Namespaces,
    symbols: Vec<Symbol>,
    symbol_of: FxHashMap<Box<str>, usize>,
    namespace_names: FxHashSet<Arc<str>>,
    /// The length of all that is in `symbol_of` and `namespace_names`.
    name_bytes: usize,
    /// Counts attempts to read a tag.
    serial: u64,
    element: usize,
    /// The symbol and offset of each attribute. Its value is at the same index of `attributes`.
    written: Vec<(usize, usize)>,
    /// Never shrinks, so that its strings are used again.
    attributes: Vec<Attribute>,
    attribute_count: usize,
    declarations: Vec<Declaration>,
}

/// A name as written, with what is known about it.
struct Symbol {
    written: Box<str>,
    /// Resolved as an element's name, in the generation `resolved_in`.
    name: QualifiedName,
    resolved_in: Option<u64>,
    /// The prefix that it declares, if it is `xmlns` or `xmlns:…`.
    declares: Option<Arc<str>>,
    /// The serial of the last tag that had it as an attribute, and its index there.
    last_use: (u64, usize),
    rules: Option<Rc<[Rule]>>,
}

/// What a DTD does to an attribute of some element.
struct Rule {
    symbol: usize,
    tokenized: bool,
    default: Option<String>,
}

impl TagReader {
    /// Reads a tag from after its `<`, and binds its prefixes. Gives its name, and whether it ends in `/>`.
    pub fn read<'t>(
        &mut self,
        cursor: &mut Cursor<'t>,
        dtd: Option<&Dtd>,
        expansion: &mut Expansion,
    ) -> Scan<(&'t str, bool)> {
        self.forget_last_tag();
        let start = cursor.offset;
        let name = cursor.name("the name of an element (in text, write `<` as `&lt;`)")?;
        self.element = self.symbol(name).map_err(|error| Halt::at(start, error))?;
        let mut value_bytes = 0;
        let empty = loop {
            let spaced = cursor.skip_space();
            match cursor.peek()? {
                b'>' => break false,
                b'/' => break true,
                _ if value_bytes > MAX_NODE_BYTES => return Err(Halt::at(start, node_too_long())),
                _ if spaced => value_bytes += self.attribute(cursor, dtd, expansion)?,
                _ => return Err(cursor.expected("a space, `>` or `/>`")),
            }
        };
        cursor.offset += usize::from(empty);
        cursor.expect(">")?;
        if let Some(dtd) = dtd {
            self.apply_rules(dtd, start, expansion).map_err(|error| Halt::at(start, error))?;
        }
        self.bind_prefixes()?;
        self.resolve(self.element).map_err(|error| Halt::at(start, error))?;
        self.name_attributes()?;
        Ok((name, empty))
    }

    pub fn tag(&self) -> Tag<'_> {
        Tag {
            name: &self.symbols[self.element].name,
            attributes: &self.attributes[..self.attribute_count],
            declarations: &self.declarations,
        }
    }

    fn forget_last_tag(&mut self) {
        for attribute in &mut self.attributes[..self.written.len()] {
            if attribute.value.capacity() > MAX_KEPT_VALUE_BYTES {
                attribute.value = String::new();
            }
        }
        self.written.clear();
        self.serial += 1;
        if self.name_bytes > MAX_KEPT_NAME_BYTES {
            self.name_bytes = 0;
            self.symbols.clear();
            self.symbol_of.clear();
            self.namespace_names.clear();
        }
    }

    /// Gives the length of the value.
    fn attribute(
        &mut self,
        cursor: &mut Cursor<'_>,
        dtd: Option<&Dtd>,
        expansion: &mut Expansion,
    ) -> Scan<usize> {
        let start = cursor.offset;
        let name = cursor.name("the name of an attribute, `>` or `/>`")?;
        let symbol = self.symbol(name).map_err(|error| Halt::at(start, error))?;
        if self.symbols[symbol].last_use.0 == self.serial {
            return Err(Halt::input(start, format!("the attribute `{name}` is given twice")));
        }
        if self.written.len() >= MAX_ATTRIBUTES {
            return Err(Halt::input(
                start,
                format!("an element is over the limit of {MAX_ATTRIBUTES} attributes"),
            ));
        }
        cursor.skip_space();
        cursor.expect("=")?;
        cursor.skip_space();
        let value = self.add_attribute(symbol, start);
        expansion.attribute_value(cursor, dtd, value).map(|()| value.len())
    }

    /// Gives the empty value of a further attribute.
    fn add_attribute(&mut self, symbol: usize, offset: usize) -> &mut String {
        let index = self.written.len();
        self.symbols[symbol].last_use = (self.serial, index);
        self.written.push((symbol, offset));
        if self.attributes.len() == index {
            self.attributes.push(Attribute::default());
        }
        let value = &mut self.attributes[index].value;
        value.clear();
        value
    }

    fn apply_rules(&mut self, dtd: &Dtd, offset: usize, expansion: &mut Expansion) -> Result<()> {
        let rules = match &self.symbols[self.element].rules {
            Some(rules) => rules.clone(),
            None => self.learn_rules(dtd)?,
        };
        let mut added = rules.len();
        for rule in rules.iter() {
            let (serial, index) = self.symbols[rule.symbol].last_use;
            if serial == self.serial {
                if rule.tokenized {
                    collapse_spaces(&mut self.attributes[index].value);
                }
            } else if let Some(default) = &rule.default {
                added += default.len() + self.symbols[rule.symbol].written.len();
                self.add_attribute(rule.symbol, offset).push_str(default);
            }
        }
        expansion.charge(added as u64)
    }

    fn learn_rules(&mut self, dtd: &Dtd) -> Result<Rc<[Rule]>> {
        let mut rules = Vec::new();
        for attribute in dtd.attributes(&self.symbols[self.element].written) {
            let tokenized = attribute.kind != AttributeKind::Text;
            if tokenized || attribute.default.is_some() {
                let symbol = self.symbol(&attribute.name)?;
                rules.push(Rule { symbol, tokenized, default: attribute.default.clone() });
            }
        }
        Ok(self.symbols[self.element].rules.insert(rules.into()).clone())
    }

    /// Moves the namespace declarations out of the attributes.
    fn bind_prefixes(&mut self) -> Scan<()> {
        self.declarations.clear();
        self.attribute_count = 0;
        for index in 0..self.written.len() {
            let (symbol, offset) = self.written[index];
            if let Some(prefix) = self.symbols[symbol].declares.clone() {
                let namespace = self.namespace_in(index).map_err(|error| Halt::at(offset, error))?;
                let declaration = Declaration { prefix, namespace };
                self.namespaces.bind(&declaration).map_err(|error| Halt::at(offset, error))?;
                self.declarations.push(declaration);
            } else {
                if self.attribute_count != index {
                    self.attributes.swap(self.attribute_count, index);
                    self.written.swap(self.attribute_count, index);
                }
                self.attribute_count += 1;
            }
        }
        Ok(())
    }

    /// The value of an attribute, as a shared string.
    fn namespace_in(&mut self, attribute: usize) -> Result<Arc<str>> {
        let text = self.attributes[attribute].value.as_str();
        if let Some(shared) = self.namespace_names.get(text) {
            return Ok(shared.clone());
        }
        check_name_length(text)?;
        let shared = Arc::<str>::from(text);
        self.name_bytes += text.len();
        self.namespace_names.insert(shared.clone());
        Ok(shared)
    }

    fn name_attributes(&mut self) -> Scan<()> {
        let mut prefixed = 0;
        for index in 0..self.attribute_count {
            let (symbol, offset) = self.written[index];
            let has_prefix = !self.symbols[symbol].name.prefix.is_empty();
            if has_prefix {
                prefixed += 1;
                self.resolve(symbol).map_err(|error| Halt::at(offset, error))?;
            }
            let (from, to) = (&self.symbols[symbol].name, &mut self.attributes[index].name);
            share(&mut to.name.local, &from.name.local);
            share(&mut to.prefix, &from.prefix);
            // An attribute with no prefix is in no namespace, and its prefix is an empty string at hand.
            share(&mut to.name.namespace, if has_prefix { &from.name.namespace } else { &from.prefix });
        }
        match if prefixed > 1 { repeated_name(self.tag().attributes) } else { None } {
            Some(index) => Err(Halt::input(
                self.written[index].1,
                format!("the attribute `{}` is given twice", self.attributes[index].name.name),
            )),
            None => Ok(()),
        }
    }

    #[inline]
    fn resolve(&mut self, symbol: usize) -> Result<()> {
        let symbol = &mut self.symbols[symbol];
        let generation = Some(self.namespaces.generation());
        if symbol.resolved_in != generation {
            let QualifiedName { name, prefix } = &mut symbol.name;
            share(&mut name.namespace, self.namespaces.resolve(prefix)?.unwrap_or(prefix));
            symbol.resolved_in = generation;
        }
        Ok(())
    }

    #[inline]
    fn symbol(&mut self, written: &str) -> Result<usize> {
        match self.symbol_of.get(written) {
            Some(&symbol) => Ok(symbol),
            None => self.add_symbol(written),
        }
    }

    fn add_symbol(&mut self, written: &str) -> Result<usize> {
        check_name_length(written)?;
        self.name_bytes += written.len();
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        if written.starts_with(':') || local.contains(':') || !local.starts_with(starts_name) {
            return Err(Error::input(format!("`{written}` is not a name: a colon may only follow a prefix")));
        }
        let declares = match (prefix, local) {
            ("", "xmlns") => Some(Arc::default()),
            ("xmlns", declared) => Some(declared.into()),
            _ => None,
        };
        self.symbol_of.insert(written.into(), self.symbols.len());
        self.symbols.push(Symbol {
            written: written.into(),
            name: QualifiedName { name: Name::plain(local), prefix: prefix.into() },
            resolved_in: None,
            declares,
            last_use: (0, 0),
            rules: None,
        });
        Ok(self.symbols.len() - 1)
    }
}

/// Assigns, and spares the atomic counting when there is no change.
#[inline]
fn share(to: &mut Arc<str>, from: &Arc<str>) {
    if !(Arc::ptr_eq(to, from) || (to.is_empty() && from.is_empty())) {
        *to = from.clone();
    }
}

/// Two prefixes may stand for one namespace, and so hide a repetition.
fn repeated_name(attributes: &[Attribute]) -> Option<usize> {
    let name = |index: usize| &attributes[index].name.name;
    if attributes.len() <= FEW_ATTRIBUTES {
        return (0..attributes.len()).find(|&index| (0..index).any(|earlier| name(earlier) == name(index)));
    }
    let mut seen = FxHashSet::default();
    (0..attributes.len()).find(|&index| !seen.insert(name(index)))
}
