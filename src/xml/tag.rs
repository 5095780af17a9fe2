//! Start tags: names, attributes, defaults and namespaces, with no allocation for a name seen before.

use std::rc::Rc;
use std::sync::Arc;

use quick_xml::events::attributes::Attributes;
use rustc_hash::{FxHashMap, FxHashSet};

use super::characters::{check_name_length, is_name, is_space, starts_name};
use super::cursor::{Cursor, Halt, Scan};
use super::dtd::{AttributeKind, Dtd};
use super::expansion::{Expansion, collapse_spaces};
use super::limits::{MAX_ATTRIBUTES, MAX_NODE_BYTES, node_too_long};
use super::namespaces::Namespaces;
use super::tokenizer::{StartTag, syntax_error};
use super::{Attribute, Declaration, Name, QualifiedName, Tag};
use crate::{Error, Result};

/// The symbol table is cleared at this size, since some documents use data as element names.
const MAX_INTERNED_BYTES: usize = 2_000_000;

/// A value's buffer is used again only up to this size, so that rare long values do not add up.
const MAX_REUSED_VALUE_BYTES: usize = 4_096;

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
    /// The number of the current tag.
    serial: u64,
    element: usize,
    /// The symbol and offset of each attribute. Its value is at the same index of `attributes`.
    written: Vec<(usize, usize)>,
    /// Never shrinks, so that its strings are used again.
    attributes: Vec<Attribute>,
    attribute_count: usize,
    declarations: Vec<Declaration>,
}

/// An interned name, as written.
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

/// The default and the normalisation that a DTD declares for an attribute.
struct Rule {
    symbol: usize,
    tokenized: bool,
    default: Option<String>,
}

impl TagReader {
    /// Reads the tag whose `<` is at `at`, and binds its prefixes.
    #[inline(always)]
    pub fn read(
        &mut self,
        tag: StartTag<'_>,
        at: Cursor<'_>,
        dtd: Option<&Dtd>,
        expansion: &mut Expansion,
    ) -> Scan<()> {
        self.forget_last_tag();
        let start = at.offset + 1;
        self.element = self.symbol(tag.name).map_err(|error| Halt::at(start, error))?;
        if !tag.attributes.is_empty() {
            self.read_attributes(tag, at, dtd, expansion)?;
        }
        if let Some(dtd) = dtd {
            self.apply_rules(dtd, start, expansion).map_err(|error| Halt::at(start, error))?;
        }
        if self.written.is_empty() {
            return self.resolve(self.element).map_err(|error| Halt::at(start, error));
        }
        self.bind_prefixes()?;
        self.resolve(self.element).map_err(|error| Halt::at(start, error))?;
        self.name_attributes()
    }

    pub fn tag(&self) -> Tag<'_> {
        Tag {
            name: &self.symbols[self.element].name,
            attributes: &self.attributes[..self.attribute_count],
            declarations: &self.declarations,
        }
    }

    #[inline]
    fn forget_last_tag(&mut self) {
        for attribute in &mut self.attributes[..self.written.len()] {
            if attribute.value.capacity() > MAX_REUSED_VALUE_BYTES {
                attribute.value = String::new();
            }
        }
        self.written.clear();
        self.declarations.clear();
        self.attribute_count = 0;
        self.serial += 1;
        if self.name_bytes > MAX_INTERNED_BYTES {
            self.name_bytes = 0;
            self.symbols.clear();
            self.symbol_of.clear();
            self.namespace_names.clear();
        }
    }

    #[inline(never)]
    fn read_attributes(
        &mut self,
        tag: StartTag<'_>,
        at: Cursor<'_>,
        dtd: Option<&Dtd>,
        expansion: &mut Expansion,
    ) -> Scan<()> {
        // Most tags have no value that normalisation would change.
        let text = tag.attributes.as_bytes();
        let is_plain = memchr::memchr3(b'&', b'<', b'\n', text)
            .or_else(|| memchr::memchr2(b'\t', b'\r', text))
            .is_none();
        let mut value_bytes = 0;
        for attribute in Attributes::new(tag.attributes, 0).with_checks(false) {
            let Ok(attribute) = &attribute else { return Err(syntax_error(at)) };
            let (name, start) = (at.slice(attribute.key.0), at.offset_of(attribute.key.0));
            if !is_space(at.text.as_bytes()[start - 1]) {
                return Err(syntax_error(at));
            } else if value_bytes > MAX_NODE_BYTES {
                return Err(Halt::at(at.offset, node_too_long()));
            }
            let value = self.add_written_attribute(name, start)?;
            if is_plain {
                value.push_str(at.slice(&attribute.value));
                continue;
            }
            let raw = Cursor { offset: at.offset_of(&attribute.value), ..at };
            expansion.attribute_value(raw, attribute.value.len(), dtd, value)?;
            value_bytes += value.len();
        }
        Ok(())
    }

    fn add_written_attribute(&mut self, name: &str, start: usize) -> Scan<&mut String> {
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
        Ok(self.add_attribute(symbol, start))
    }

    /// Adds an attribute, and returns its empty value.
    #[inline]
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
            Some(rules) if rules.is_empty() => return Ok(()),
            Some(rules) => rules.clone(),
            None => self.cache_rules(dtd)?,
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

    #[cold]
    fn cache_rules(&mut self, dtd: &Dtd) -> Result<Rc<[Rule]>> {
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
            // An attribute with no prefix is in no namespace. Its empty prefix serves as the empty namespace.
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

    #[cold]
    fn add_symbol(&mut self, written: &str) -> Result<usize> {
        check_name_length(written)?;
        self.name_bytes += written.len();
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        if !is_name(written)
            || written.starts_with(':')
            || local.contains(':')
            || !local.starts_with(starts_name)
        {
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

/// Assigns only if the value changes, which saves atomic reference counting.
#[inline]
fn share(to: &mut Arc<str>, from: &Arc<str>) {
    if !(Arc::ptr_eq(to, from) || (to.is_empty() && from.is_empty())) {
        *to = from.clone();
    }
}

/// The index of an attribute whose expanded name repeats an earlier one, under another prefix.
fn repeated_name(attributes: &[Attribute]) -> Option<usize> {
    let name = |index: usize| &attributes[index].name.name;
    if attributes.len() <= FEW_ATTRIBUTES {
        return (0..attributes.len()).find(|&index| (0..index).any(|earlier| name(earlier) == name(index)));
    }
    let mut seen = FxHashSet::default();
    (0..attributes.len()).find(|&index| !seen.insert(name(index)))
}
