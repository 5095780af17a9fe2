//! Replacing references by their text, within limits.

use std::sync::Arc;

use super::cursor::{Cursor, Halt, Reference, Scan};
use super::dtd::{Dtd, Entity};
use super::limits::{EXPANSION_ALLOWANCE, EXPANSION_RATIO, MAX_ENTITY_DEPTH, MAX_NODE_BYTES, REFERENCE_COST};
use super::window::node_too_long;
use crate::{Error, Result};

/// The account of what entities and defaults have added, against what was read.
#[derive(Default)]
pub struct Expansion {
    read: u64,
    added: u64,
    /// The entities being expanded, outermost first.
    open: Vec<Arc<str>>,
}

impl Expansion {
    pub fn credit(&mut self, bytes: u64) {
        self.read += bytes;
    }

    /// As [`Self::credit`], until `ceiling` bytes have been credited in all.
    pub fn credit_up_to(&mut self, bytes: u64, ceiling: u64) {
        self.read = ceiling.min(self.read + bytes);
    }

    #[inline]
    pub fn charge(&mut self, bytes: u64) -> Result<()> {
        self.added += bytes;
        if self.added <= EXPANSION_ALLOWANCE + self.read * EXPANSION_RATIO {
            return Ok(());
        }
        Err(Error::input(format!(
            "entity expansion is over the limit: entities and attribute defaults may add \
             {EXPANSION_ALLOWANCE} bytes and {EXPANSION_RATIO} times the size of the input"
        )))
    }

    /// Begins an entity of `length` bytes. [`Self::leave`] ends it.
    pub fn enter(&mut self, name: &Arc<str>, length: usize) -> Result<()> {
        if self.open.iter().any(|open| Arc::ptr_eq(open, name)) {
            return Err(Error::input(format!("the entity `{name}` refers to itself")));
        }
        if self.open.len() >= MAX_ENTITY_DEPTH {
            return Err(Error::input(format!(
                "entities are nested over the limit of {MAX_ENTITY_DEPTH} levels"
            )));
        }
        self.charge(length as u64 + REFERENCE_COST)?;
        self.open.push(name.clone());
        Ok(())
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    /// Reads a value in quotes, and appends it to `value` as XML normalises every attribute.
    #[inline]
    pub fn attribute_value(
        &mut self,
        cursor: &mut Cursor<'_>,
        dtd: Option<&Dtd>,
        value: &mut String,
    ) -> Scan<()> {
        let quote = cursor.opening_quote()?;
        self.attribute_text(cursor, Some(quote), dtd, value)
    }

    /// Reads to the closing quote, or with none to the end of an entity's text.
    fn attribute_text(
        &mut self,
        cursor: &mut Cursor<'_>,
        quote: Option<u8>,
        dtd: Option<&Dtd>,
        value: &mut String,
    ) -> Scan<()> {
        let closing = quote.unwrap_or(b'<');
        loop {
            let rest = cursor.bytes();
            let special = |&byte: &u8| byte < b' ' || byte == closing || byte == b'&' || byte == b'<';
            value.push_str(cursor.take(rest.iter().position(special).unwrap_or(rest.len())));
            let start = cursor.offset;
            match cursor.peek() {
                Err(incomplete) => return quote.map_or(Ok(()), |_| Err(incomplete)),
                Ok(b'<') => {
                    let error = Error::input("an attribute value may not contain `<`");
                    return Err(Halt::at(
                        start,
                        error.remedy("write it as `&lt;`, or close the quotes before it"),
                    ));
                }
                Ok(b'&') => match cursor.reference()? {
                    Reference::Character(character) => value.push(character),
                    Reference::Entity(name) => {
                        self.entity_in_attribute(name, dtd, value).map_err(|error| Halt::at(start, error))?
                    }
                },
                Ok(byte) => {
                    cursor.offset += 1;
                    if byte == closing {
                        return Ok(());
                    }
                    value.push(' ');
                }
            }
        }
    }

    fn entity_in_attribute(&mut self, name: &str, dtd: Option<&Dtd>, value: &mut String) -> Result<()> {
        let (name, Entity::Internal(text)) = general_entity(dtd, name)? else {
            return Err(Error::input(format!("an attribute value may not use the external entity `{name}`")));
        };
        if value.len() > MAX_NODE_BYTES {
            return Err(node_too_long());
        }
        self.enter(name, text.len())?;
        let outcome = self.attribute_text(&mut Cursor::new(text), None, dtd, value);
        self.leave();
        outcome.map_err(|halt| halt.into_fault(0, &format!("the entity `{name}`")).error)
    }
}

pub fn general_entity<'d>(dtd: Option<&'d Dtd>, name: &str) -> Result<(&'d Arc<str>, &'d Entity)> {
    dtd.and_then(|dtd| dtd.entity(name)).ok_or_else(|| {
        Error::input(format!("the entity `&{name};` is not declared")).remedy(match dtd {
            Some(_) => "declare it in the DTD, or write the character itself",
            None => "add a DOCTYPE that names the DTD which declares it, or write the character itself",
        })
    })
}

/// The further normalisation of an attribute whose declared type is not `CDATA`.
pub fn collapse_spaces(value: &mut String) {
    if value.starts_with(' ') || value.ends_with(' ') || value.contains("  ") {
        *value = value.split(' ').filter(|token| !token.is_empty()).collect::<Vec<_>>().join(" ");
    }
}
