//! The tokens of XPath, read on demand.
//!
//! The parser asks for an operator only after an operand. That is the specification's rule for telling
//! the operators `*` and `div` from the name tests `*` and `div`.

use std::path::Path;

use crate::error::Location;
use crate::{Error, Result, xml};

/// Whether `text` is an XML name with no colon, as a prefix or a variable must be.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// A namespace in a query is an `xs:anyURI`, so white space around it is dropped, and a run within it is one space.
pub(super) fn collapse_space(namespace: &str) -> String {
    namespace.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}

/// The length of the exponent, such as `e-3`, with which `text` starts. Zero if there is none.
pub fn exponent_length(text: &str) -> usize {
    let Some(signed) = text.strip_prefix(['e', 'E']) else { return 0 };
    let digits = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    match digits.bytes().take_while(u8::is_ascii_digit).count() {
        0 => 0,
        count => text.len() - digits.len() + count,
    }
}

/// A position in the query text. The parser copies it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    at: usize,
    /// Comments are white space, and strings have references such as `&amp;`.
    is_xquery: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, is_xquery: false }
    }

    pub fn for_xquery(text: &'a str) -> Self {
        Self { is_xquery: true, ..Self::new(text) }
    }

    /// Moves to the next token and returns its offset.
    pub fn offset(&mut self) -> usize {
        loop {
            self.take_while(|c| [' ', '\t', '\r', '\n'].contains(&c));
            match self.comment_length() {
                Some(length) => self.at += length,
                None => return self.at,
            }
        }
    }

    /// Consumes a word in any case, as early drafts of XQuery wrote their keywords in capitals.
    pub fn take_keyword(&mut self, word: &str) -> bool {
        let mut ahead = *self;
        let found = ahead.name().is_some_and(|name| name.eq_ignore_ascii_case(word));
        if found {
            *self = ahead;
        }
        found
    }

    /// Consumes the text through `end`, and returns what came before `end`.
    pub fn take_through(&mut self, end: &str) -> Result<&'a str> {
        let missing = || self.locate(self.at, Error::input(format!("this has no closing `{end}`")));
        let (text, _) = self.rest().split_once(end).ok_or_else(missing)?;
        self.at += text.len() + end.len();
        Ok(text)
    }

    /// The character of a reference such as `&lt;` or `&#10;`, if one comes next.
    pub fn reference(&mut self) -> Result<Option<char>> {
        let start = self.at;
        if !self.take_adjacent("&") {
            return Ok(None);
        }
        let name = self.take_while(|c| c == '#' || c.is_ascii_alphanumeric());
        let named = [("lt", '<'), ("gt", '>'), ("amp", '&'), ("quot", '"'), ("apos", '\'')];
        let code = match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok(),
            None => name.strip_prefix('#').and_then(|digits| digits.parse().ok()),
        };
        let found = named.iter().find(|(known, _)| *known == name).map(|(_, c)| *c);
        match found.or(code.and_then(char::from_u32).filter(|&c| xml::is_legal(c))) {
            Some(c) if self.take_adjacent(";") => Ok(Some(c)),
            _ => {
                Err(self.locate(start, Error::input("this `&` starts no reference").remedy("write `&amp;`")))
            }
        }
    }

    pub fn peek(&mut self) -> Option<char> {
        self.offset();
        self.rest().chars().next()
    }

    /// Consumes a symbol, or a word that is a whole name, if it comes next.
    pub fn take(&mut self, token: &str) -> bool {
        self.offset();
        let is_cut_short = token.ends_with(starts_name) && self.clone().adjacent_name() != Some(token);
        !is_cut_short && self.take_adjacent(token)
    }

    /// Consumes a symbol without first skipping white space.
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

    /// A number, and its numeral.
    pub fn number(&mut self) -> Result<(f64, &'a str)> {
        let start = self.offset();
        self.take_while(|c| c.is_ascii_digit());
        if self.take_adjacent(".") {
            self.take_while(|c| c.is_ascii_digit());
        }
        let exponent = exponent_length(self.rest());
        if exponent == 0 && self.rest().starts_with(['e', 'E']) {
            return Err(self.locate(self.at, Error::input("this exponent has no digits")));
        }
        self.at += exponent;
        let numeral = &self.text[start..self.at];
        let number = numeral.parse().ok().filter(|number: &f64| number.is_finite());
        Ok((number.ok_or_else(|| self.locate(start, Error::input("this number is too large")))?, numeral))
    }

    /// A quoted string, if one comes next. As in XPath 2.0, a doubled quote stands for one.
    pub fn literal(&mut self) -> Result<Option<String>> {
        let start = self.offset();
        let Some(quote) = ["\"", "'"].into_iter().find(|quote| self.take_adjacent(quote)) else {
            return Ok(None);
        };
        let mut literal = String::new();
        loop {
            let has_references = self.is_xquery;
            literal += self.take_while(|c| !(quote.starts_with(c) || (has_references && c == '&')));
            if let Some(referred) = self.reference()? {
                literal.push(referred);
                continue;
            }
            if !self.take_adjacent(quote) {
                return Err(self.locate(start, Error::input(format!("this string has no closing {quote}"))));
            }
            if !self.take_adjacent(quote) {
                return Ok(Some(literal));
            }
            literal += quote;
        }
    }

    /// The namespace of `Q{namespace}local`, from after its `{`. In XQuery it may have references.
    pub fn braced_namespace(&mut self) -> Result<String> {
        let (mut written, has_references) = (String::new(), self.is_xquery);
        loop {
            written += self.take_while(|c| !(c == '}' || (has_references && c == '&')));
            let mut ahead = *self;
            match ahead.reference() {
                Ok(Some(referred)) => {
                    written.push(referred);
                    *self = ahead;
                }
                // An `&` that starts no reference stands for itself, as in the query string of a URL.
                Err(_) if self.take_adjacent("&") => written.push('&'),
                _ => return self.expect("}").map(|()| collapse_space(&written)),
            }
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
        let error = match self.spelling_remedy() {
            Some(remedy) => error.remedy(remedy),
            None => error,
        };
        self.locate(self.at, error)
    }

    pub fn locate(&self, offset: usize, error: Error) -> Error {
        error.at(Location::in_text(Path::new(""), self.text, offset))
    }

    /// The remedy if the next token is a spelling from another language, or from a word processor.
    fn spelling_remedy(mut self) -> Option<&'static str> {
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

    /// The length of the comment that starts here, with nested comments. `None` if it is not closed.
    fn comment_length(&self) -> Option<usize> {
        let (rest, mut length, mut depth) = (self.rest().as_bytes(), 2, 1);
        if !self.is_xquery || !rest.starts_with(b"(:") {
            return None;
        }
        while depth > 0 {
            match rest.get(length..length + 2)? {
                b"(:" => (length, depth) = (length + 2, depth + 1),
                b":)" => (length, depth) = (length + 2, depth - 1),
                _ => length += 1,
            }
        }
        Some(length)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }
}

/// A colon separates a prefix from a local name, so it is part of neither.
fn starts_name(c: char) -> bool {
    c != ':' && xml::starts_name(c)
}

fn continues_name(c: char) -> bool {
    c != ':' && xml::continues_name(c)
}
