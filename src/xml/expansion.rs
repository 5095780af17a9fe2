//! Expands entity references within limits, and normalises attribute values.

use std::sync::Arc;

use super::cursor::{Cursor, Halt, Reference, Scan};
use super::dtd::{Dtd, Entity};
use super::limits::{
    EXPANSION_ALLOWANCE, EXPANSION_RATIO, MAX_ENTITY_DEPTH, MAX_NODE_BYTES, REFERENCE_COST, node_too_long,
};
use super::tokenizer::less_than_in_value;
use crate::{Error, Result};

/// Counts the bytes that entities and attribute defaults add, and limits them by the size of the input.
#[derive(Default)]
pub struct Expansion {
    read: u64,
    added: u64,
    /// The entities being expanded, outermost first.
    open: Vec<Arc<str>>,
}

impl Expansion {
    /// Counts bytes of input, which raise the limit.
    pub fn credit(&mut self, bytes: u64) {
        self.read += bytes;
    }

    /// As [`Self::credit`], until `ceiling` bytes have been credited in all.
    pub fn credit_up_to(&mut self, bytes: u64, ceiling: u64) {
        self.read = ceiling.min(self.read + bytes);
    }

    /// Counts added bytes, and fails if they pass the limit.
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

    /// Normalises the `length` bytes at `cursor` as an attribute value, and appends them to `value`.
    #[inline]
    pub fn attribute_value(
        &mut self,
        mut cursor: Cursor<'_>,
        length: usize,
        dtd: Option<&Dtd>,
        value: &mut String,
    ) -> Scan<()> {
        let end = cursor.offset + length;
        let has_breaks = memchr::memchr3(b'\t', b'\n', b'\r', &cursor.bytes()[..length]).is_some();
        loop {
            let rest = &cursor.text[cursor.offset..end];
            let special = match has_breaks {
                true => rest.bytes().position(|byte| byte < b' ' || byte == b'&' || byte == b'<'),
                false => memchr::memchr2(b'&', b'<', rest.as_bytes()),
            };
            let Some(plain) = special else {
                value.push_str(rest);
                return Ok(());
            };
            value.push_str(cursor.take(plain));
            let start = cursor.offset;
            match cursor.peek()? {
                b'<' => return Err(less_than_in_value(start)),
                b'&' => match cursor.reference()? {
                    Reference::Character(character) => value.push(character),
                    Reference::Entity(name) => {
                        self.entity_in_attribute(name, dtd, value).map_err(|error| Halt::at(start, error))?
                    }
                },
                _ => {
                    cursor.offset += 1;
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
        let outcome = self.attribute_value(Cursor::new(text), text.len(), dtd, value);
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
