//! Splits text into tokens with `quick-xml`, and finds the exact position of a syntax error.

use quick_xml::Reader;
use quick_xml::events::Event;

use super::characters::{is_name, trim_space_start};
use super::cursor::{Cursor, Halt, Reference, Scan};
use super::dtd::skip_doctype;
use crate::Error;

pub enum Token<'t> {
    Text(&'t str),
    CData(&'t str),
    Reference(Reference<'t>),
    Start(StartTag<'t>),
    End(&'t str),
    Comment(&'t str),
    Instruction { target: &'t str, data: &'t str },
    Doctype(&'t str),
}

/// A start tag whose name and attributes are not yet checked.
#[derive(Clone, Copy)]
pub struct StartTag<'t> {
    pub name: &'t str,
    pub attributes: &'t str,
    pub is_empty: bool,
}

pub struct Tokenizer<'t> {
    /// Where the next token begins.
    pub cursor: Cursor<'t>,
    reader: Reader<&'t [u8]>,
    /// There is no `]]>` between the last text token and this offset.
    next_cdata_end: usize,
}

impl<'t> Tokenizer<'t> {
    /// `cursor` may be between any two tokens of a document.
    pub fn new(cursor: Cursor<'t>) -> Self {
        // A new reader drops a leading U+FEFF, which here is data. So it reads a dummy token first.
        let mut reader = Reader::from_str("<a/>");
        let _ = reader.read_event();
        *reader.get_mut() = cursor.bytes();
        let config = reader.config_mut();
        config.check_comments = true;
        // The start tag may have been in an earlier part of the file, so the parser matches end tags.
        config.check_end_names = false;
        config.allow_unmatched_ends = true;
        Self { cursor, reader, next_cdata_end: 0 }
    }

    #[inline(always)]
    pub fn next(&mut self) -> Scan<Token<'t>> {
        let at = self.cursor;
        let event = self.reader.read_event();
        self.cursor.offset = at.text.len() - self.reader.get_ref().len();
        let start_tag = |name: &[u8], attributes: &[u8], is_empty| {
            Token::Start(StartTag { name: at.slice(name), attributes: at.slice(attributes), is_empty })
        };
        Ok(match event {
            Ok(Event::Text(text)) => self.check_text(at).map(|()| Token::Text(at.slice(&text)))?,
            Ok(Event::Start(tag)) => start_tag(tag.name().0, tag.attributes_raw(), false),
            Ok(Event::Empty(tag)) => start_tag(tag.name().0, tag.attributes_raw(), true),
            Ok(Event::End(name)) => Token::End(at.slice(&name)),
            Ok(Event::CData(text)) => Token::CData(at.slice(&text)),
            Ok(Event::GeneralRef(_)) => Token::Reference({ at }.reference()?),
            Ok(Event::Comment(text)) => Token::Comment(at.slice(&text)),
            Ok(Event::PI(text)) if is_target(at.slice(text.target())) => Token::Instruction {
                target: at.slice(text.target()),
                data: trim_space_start(at.slice(text.content())),
            },
            _ if at.rest().starts_with("<!DOCTYPE") => self.doctype(at)?,
            _ => return Err(syntax_error(at)),
        })
    }

    /// The DTD reader decides where a DOCTYPE ends, since `quick-xml` does not know conditional sections.
    #[cold]
    fn doctype(&mut self, at: Cursor<'t>) -> Scan<Token<'t>> {
        let mut after = at;
        skip_doctype(&mut after)?;
        *self = Self::new(after);
        Ok(Token::Doctype(&at.text[at.offset..after.offset]))
    }

    /// Refuses `]]>` in the text token at `at`. One search serves all the tokens up to its match.
    #[inline]
    fn check_text(&mut self, at: Cursor<'_>) -> Scan<()> {
        if self.next_cdata_end < self.cursor.offset {
            self.next_cdata_end =
                memchr::memmem::find(at.bytes(), b"]]>").map_or(usize::MAX, |found| at.offset + found);
            if self.next_cdata_end < self.cursor.offset {
                let error = Error::input("text may not contain `]]>`").remedy("write it as `]]&gt;`");
                return Err(Halt::at(self.next_cdata_end, error));
            }
        }
        Ok(())
    }
}

/// Why the token at `token` was rejected: it is incomplete, or has a syntax error.
#[cold]
pub fn syntax_error(token: Cursor<'_>) -> Halt {
    check_syntax(token).err().unwrap_or_else(|| Halt::input(token.offset, "this markup is not well formed"))
}

/// Checks one token character by character. `quick-xml` reports only where a bad token begins, and takes a
/// tag with a missing quote to run on through the rest of the file.
#[cold]
pub fn check_syntax(mut cursor: Cursor<'_>) -> Scan<()> {
    let start = cursor.offset;
    if !cursor.eat("<")? {
        cursor.reference().map(drop)
    } else if cursor.eat("?")? {
        cursor.instruction()
    } else if cursor.eat("!--")? {
        cursor.comment()
    } else if cursor.eat("![CDATA[")? || cursor.eat("!DOCTYPE")? {
        Err(Halt::Incomplete)
    } else if cursor.eat("!")? {
        Err(Halt::input(
            start,
            "expected `<!--`, `<![CDATA[` inside the root element, or `<!DOCTYPE` before it",
        ))
    } else if cursor.eat("/")? {
        cursor.name("the name of an element")?;
        cursor.skip_space();
        cursor.expect(">")
    } else {
        check_start_tag(cursor)
    }
}

pub fn less_than_in_value(offset: usize) -> Halt {
    let error = Error::input("an attribute value may not contain `<`");
    Halt::at(offset, error.remedy("write it as `&lt;`, or close the quotes before it"))
}

fn is_target(name: &str) -> bool {
    is_name(name) && !name.contains(':') && !name.eq_ignore_ascii_case("xml")
}

fn check_start_tag(mut cursor: Cursor<'_>) -> Scan<()> {
    cursor.name("the name of an element (in text, write `<` as `&lt;`)")?;
    loop {
        let spaced = cursor.skip_space();
        if cursor.eat("/")? || cursor.peek()? == b'>' {
            return cursor.expect(">");
        } else if !spaced {
            return Err(cursor.expected("a space, `>` or `/>`"));
        }
        cursor.name("the name of an attribute, `>` or `/>`")?;
        cursor.equals_sign()?;
        let quote = cursor.opening_quote()?;
        cursor.offset += memchr::memchr2(quote, b'<', cursor.bytes()).ok_or(Halt::Incomplete)?;
        if cursor.take(1) == "<" {
            return Err(less_than_in_value(cursor.offset - 1));
        }
    }
}
