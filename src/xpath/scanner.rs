//! The tokens of XPath, read on demand.
//!
//! The parser asks for an operator only after an operand. That is the specification's rule for telling
//! `*` and `div` the operators from `*` and `div` the names.

use std::path::Path;

use crate::error::Location;
use crate::{Error, Result};

/// Whether `text` is an XML name with no colon, as a prefix or a variable must be.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// A place in the text. A copy of it looks ahead.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    /// Moves to the next token and says where it starts.
    pub fn offset(&mut self) -> usize {
        self.at = self.text.len() - self.rest().trim_start_matches([' ', '\t', '\r', '\n']).len();
        self.at
    }

    pub fn peek(&mut self) -> Option<char> {
        self.offset();
        self.rest().chars().next()
    }

    /// Takes a symbol, or a word that is a whole name, if it comes next.
    pub fn take(&mut self, token: &str) -> bool {
        self.offset();
        let is_cut_short = token.ends_with(starts_name) && self.clone().adjacent_name() != Some(token);
        !is_cut_short && self.take_adjacent(token)
    }

    /// Takes a symbol that no white space comes before.
    pub fn take_adjacent(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        self.at += if found { symbol.len() } else { 0 };
        found
    }

    pub fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.take(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    pub fn name(&mut self) -> Option<&'a str> {
        self.offset();
        self.adjacent_name()
    }

    pub fn adjacent_name(&mut self) -> Option<&'a str> {
        self.rest().starts_with(starts_name).then(|| self.take_while(continues_name))
    }

    pub fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    pub fn at_number(&mut self) -> bool {
        self.offset();
        self.rest().strip_prefix('.').unwrap_or(self.rest()).starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn number(&mut self) -> Result<f64> {
        let start = self.offset();
        self.take_while(|c| c.is_ascii_digit());
        if self.take_adjacent(".") {
            self.take_while(|c| c.is_ascii_digit());
        }
        if self.rest().starts_with(['e', 'E']) {
            let error = Error::input("a number in XPath 1.0 has no exponent").remedy("write out its digits");
            return Err(self.place(self.at, error));
        }
        let number = self.text[start..self.at].parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.place(start, Error::input("this number is too large")))
    }

    /// A quoted string, if one comes next. As in XPath 2.0, a doubled quote stands for one.
    pub fn literal(&mut self) -> Result<Option<String>> {
        let start = self.offset();
        let Some(quote) = ["\"", "'"].into_iter().find(|quote| self.take_adjacent(quote)) else {
            return Ok(None);
        };
        let mut literal = String::new();
        loop {
            literal += self.take_while(|c| !quote.starts_with(c));
            if !self.take_adjacent(quote) {
                return Err(self.place(start, Error::input(format!("this string has no closing {quote}"))));
            }
            if !self.take_adjacent(quote) {
                return Ok(Some(literal));
            }
            literal += quote;
        }
    }

    /// The error for finding something other than what is `wanted`.
    pub fn unexpected(&mut self, wanted: &str) -> Error {
        let found = match (self.clone().name(), self.peek()) {
            (Some(name), _) => format!("`{name}`"),
            (None, Some('\'' | '"')) => "a string".to_owned(),
            (None, Some(c)) => format!("`{}`", c.escape_debug()),
            (None, None) => "the end of the query".to_owned(),
        };
        let error = Error::input(format!("expected {wanted}, found {found}"));
        let error = match self.habit() {
            Some(remedy) => error.remedy(remedy),
            None => error,
        };
        self.place(self.at, error)
    }

    pub fn place(&self, offset: usize, error: Error) -> Error {
        error.at(Location::in_text(Path::new(""), self.text, offset))
    }

    /// What to write in place of a spelling from another language or from a word processor.
    fn habit(mut self) -> Option<&'static str> {
        let word = self.clone().name().unwrap_or("").to_lowercase();
        Some(match (word.as_str(), self.peek()?) {
            ("eq" | "ne" | "lt" | "le" | "gt" | "ge", _) | (_, '=' | '>' | '!') => {
                "the comparisons are =, !=, <, <=, > and >="
            }
            ("and" | "or" | "div" | "mod", _) => "operators are written in lower case",
            (_, '&') => "write `and` for `&&`, and `<` for `&lt;`",
            (_, '|') => "write `or` for `||`",
            (_, '“' | '”' | '‘' | '’') => "use straight quotes",
            (_, '\u{a0}') => "replace this no-break space with a plain one",
            (_, '\\') => "steps are separated by `/`",
            _ => return None,
        })
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }
}

fn starts_name(c: char) -> bool {
    matches!(u32::from(c),
        0x41..=0x5A | 0x5F | 0x61..=0x7A | 0xC0..=0xD6 | 0xD8..=0xF6 | 0xF8..=0x2FF | 0x370..=0x37D
        | 0x37F..=0x1FFF | 0x200C..=0x200D | 0x2070..=0x218F | 0x2C00..=0x2FEF | 0x3001..=0xD7FF
        | 0xF900..=0xFDCF | 0xFDF0..=0xFFFD | 0x10000..=0xEFFFF)
}

fn continues_name(c: char) -> bool {
    starts_name(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
}
