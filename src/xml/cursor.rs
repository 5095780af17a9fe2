//! A position in text, with the lexical rules that DTDs and documents share: names, references, declarations.

use super::characters::{is_legal, is_space, name_length};
use crate::Error;

pub type Scan<T> = Result<T, Halt>;

/// Why scanning stopped.
pub enum Halt {
    /// The text ends inside a token. The caller may try again with more text.
    Incomplete,
    Fault(Fault),
}

/// An error, and its offset in the text being scanned. Lines are counted only when one is reported.
pub struct Fault {
    pub offset: usize,
    pub error: Error,
}

#[derive(Clone, Copy)]
pub struct Cursor<'t> {
    pub text: &'t str,
    pub offset: usize,
}

pub enum Reference<'t> {
    /// A character reference, or one of the five predefined entities.
    Character(char),
    Entity(&'t str),
}

impl Halt {
    pub fn at(offset: usize, error: Error) -> Self {
        Self::Fault(Fault { offset, error })
    }

    pub fn input(offset: usize, message: impl Into<String>) -> Self {
        Self::at(offset, Error::input(message))
    }

    /// The error to report once `container` has ended. Its last token began at `offset`.
    pub fn into_fault(self, offset: usize, container: &str) -> Fault {
        match self {
            Self::Fault(fault) => fault,
            Self::Incomplete => {
                let error = Error::input(format!("{container} ends inside the markup that begins here"));
                Fault { offset, error: error.remedy("close it, or check whether the text was cut short") }
            }
        }
    }
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, offset: 0 }
    }

    /// The offset of `part`, which must be borrowed from this cursor's text.
    #[inline]
    pub fn offset_of(&self, part: &[u8]) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    /// `part` as a string, without validating its UTF-8 again. It must be borrowed from this cursor's text.
    #[inline]
    pub fn slice(&self, part: &[u8]) -> &'t str {
        let start = self.offset_of(part);
        &self.text[start..start + part.len()]
    }

    #[inline]
    pub fn rest(&self) -> &'t str {
        &self.text[self.offset..]
    }

    #[inline]
    pub fn bytes(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    #[inline]
    pub fn peek(&self) -> Scan<u8> {
        self.text.as_bytes().get(self.offset).copied().ok_or(Halt::Incomplete)
    }

    #[inline]
    pub fn take(&mut self, length: usize) -> &'t str {
        self.offset += length;
        &self.text[self.offset - length..self.offset]
    }

    /// Skips `word` if it comes next.
    #[inline]
    pub fn eat(&mut self, word: &str) -> Scan<bool> {
        let rest = self.bytes();
        if rest.starts_with(word.as_bytes()) {
            self.offset += word.len();
            Ok(true)
        } else if rest.len() < word.len() && word.as_bytes().starts_with(rest) {
            Err(Halt::Incomplete)
        } else {
            Ok(false)
        }
    }

    #[inline]
    pub fn expect(&mut self, word: &str) -> Scan<()> {
        if self.eat(word)? { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Halt {
        match self.rest().chars().next() {
            Some(found) => Halt::input(self.offset, format!("expected {what}, found {found:?}")),
            None => Halt::Incomplete,
        }
    }

    /// Skips white space, and returns whether there was any.
    #[inline]
    pub fn skip_space(&mut self) -> bool {
        let length = self.bytes().iter().take_while(|&&byte| is_space(byte)).count();
        self.offset += length;
        length > 0
    }

    #[inline]
    pub fn name(&mut self, what: &str) -> Scan<&'t str> {
        match name_length(self.rest()) {
            0 => Err(self.expected(what)),
            length if self.offset + length == self.text.len() => Err(Halt::Incomplete),
            length => Ok(self.take(length)),
        }
    }

    /// Skips `=` and the white space around it.
    pub fn equals_sign(&mut self) -> Scan<()> {
        self.skip_space();
        self.expect("=")?;
        self.skip_space();
        Ok(())
    }

    /// Skips to just after the next `end`.
    fn skip_past(&mut self, end: &str) -> Scan<()> {
        self.offset +=
            memchr::memmem::find(self.bytes(), end.as_bytes()).ok_or(Halt::Incomplete)? + end.len();
        Ok(())
    }

    /// The text between a pair of quotes.
    pub fn quoted(&mut self) -> Scan<&'t str> {
        let quote = self.opening_quote()?;
        let text = self.take(memchr::memchr(quote, self.bytes()).ok_or(Halt::Incomplete)?);
        self.offset += 1;
        Ok(text)
    }

    #[inline]
    pub fn opening_quote(&mut self) -> Scan<u8> {
        let quote @ (b'"' | b'\'') = self.peek()? else { return Err(self.expected("a value in quotes")) };
        self.offset += 1;
        Ok(quote)
    }

    /// Skips the rest of a comment, after `<!--`.
    pub fn comment(&mut self) -> Scan<()> {
        self.skip_past("--")?;
        if self.eat(">")? {
            Ok(())
        } else {
            Err(Halt::input(self.offset - 2, "a comment may not contain `--`"))
        }
    }

    /// Skips the rest of a processing instruction, after `<?`.
    pub fn instruction(&mut self) -> Scan<()> {
        let start = self.offset - 2;
        let target = self.name("the target of a processing instruction")?;
        if target.eq_ignore_ascii_case("xml") {
            let error =
                Error::input("an XML declaration is allowed only at the start, written `<?xml version=…?>`");
            return Err(Halt::at(
                start,
                error.remedy("keep one document in a file, with its declaration first"),
            ));
        }
        if target.contains(':') {
            return Err(Halt::input(start, "the target of a processing instruction may not contain `:`"));
        }
        if self.skip_space() { self.skip_past("?>") } else { self.expect("?>") }
    }

    /// Skips an XML or text declaration, with any blank lines before it, and returns its encoding.
    pub fn declaration(&mut self) -> Scan<Option<&'t str>> {
        let mut ahead = *self;
        ahead.skip_space();
        if !ahead.eat("<?xml")? || !is_space(ahead.peek()?) {
            return Ok(None);
        }
        let mut encoding = None;
        let mut names = ["version", "encoding", "standalone"].into_iter();
        loop {
            let spaced = ahead.skip_space();
            if ahead.eat("?>")? {
                *self = ahead;
                return Ok(encoding);
            }
            let start = ahead.offset;
            let name = ahead.name("`?>`")?;
            if !spaced || !names.any(|known| known == name) {
                return Err(Halt::input(start, "expected version, encoding and standalone, in that order"));
            }
            ahead.equals_sign()?;
            let is_number = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
            match (name, ahead.quoted()?) {
                ("version", value) if value.strip_prefix("1.").is_some_and(is_number) => {}
                ("encoding", value) if value.starts_with(char::is_alphabetic) => encoding = Some(value),
                ("standalone", "yes" | "no") => {}
                _ => return Err(Halt::input(start, format!("the XML declaration has a wrong {name}"))),
            }
        }
    }

    /// A reference, from its `&` to its `;`.
    #[inline(always)]
    pub fn reference(&mut self) -> Scan<Reference<'t>> {
        let (character, length) = match self.bytes() {
            [_, b'l', b't', b';', ..] => ('<', 4),
            [_, b'g', b't', b';', ..] => ('>', 4),
            [_, b'a', b'm', b'p', b';', ..] => ('&', 5),
            [_, b'q', b'u', b'o', b't', b';', ..] => ('"', 6),
            [_, b'a', b'p', b'o', b's', b';', ..] => ('\'', 6),
            _ => return self.other_reference(),
        };
        self.offset += length;
        Ok(Reference::Character(character))
    }

    /// A reference to a character by its number, or to an entity that is not predefined.
    fn other_reference(&mut self) -> Scan<Reference<'t>> {
        let start = self.offset;
        self.offset += 1;
        if self.eat("#")? {
            return self.character_reference(start).map(Reference::Character);
        }
        let name = self.take(name_length(self.rest()));
        if !self.eat(";")? || name.is_empty() {
            let error = Error::input("`&` does not begin a reference").remedy("write it as `&amp;`");
            return Err(Halt::at(start, error));
        }
        Ok(Reference::Entity(name))
    }

    /// Appends the character that a character reference means, and any other reference as it is written.
    pub fn reference_in_entity_value(&mut self, value: &mut String) -> Scan<()> {
        let start = self.offset;
        match self.reference()? {
            Reference::Character(character) if self.text[start..].starts_with("&#") => value.push(character),
            _ => value.push_str(&self.text[start..self.offset]),
        }
        Ok(())
    }

    fn character_reference(&mut self, start: usize) -> Scan<char> {
        let radix = if self.eat("x")? { 16 } else { 10 };
        let digits = self.take(self.bytes().iter().take_while(|byte| byte.is_ascii_hexdigit()).count());
        self.expect(";")?;
        let character = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        character.filter(|&character| is_legal(character)).ok_or_else(|| {
            let error = Error::input("this reference is not to a character that XML 1.0 allows");
            Halt::at(start, error.remedy("remove it"))
        })
    }
}
