//! Serialises events as XML text.

use std::borrow::Cow;
use std::io::{self, Write};

use super::characters::find_illegal;
use super::{Event, QualifiedName, Sink, Tag};
use crate::{Error, Result};

/// Writes events as UTF-8, exactly as given: prefixes and their declarations are the caller's to get right.
///
/// It makes many small writes, so give it a `BufWriter` rather than a file.
pub struct Writer<W: Write> {
    output: W,
    /// The names of the open elements, concatenated, and where each begins.
    open_names: String,
    name_starts: Vec<usize>,
    /// The last start tag lacks its `>`, in case its element is empty.
    in_start_tag: bool,
    is_document: bool,
}

/// Escapes `text` for the content of an element.
pub fn escape_text(text: &str) -> Cow<'_, str> {
    escape(text, |byte| matches!(byte, b'&' | b'<' | b'>' | b'\r'))
}

/// Escapes `value` for an attribute in double quotes.
pub fn escape_attribute(value: &str) -> Cow<'_, str> {
    escape(value, |byte| matches!(byte, b'&' | b'<' | b'>' | b'"' | b'\r' | b'\n' | b'\t'))
}

impl<W: Write> Writer<W> {
    pub fn new(output: W) -> Self {
        Self {
            output,
            open_names: String::new(),
            name_starts: Vec::new(),
            in_start_tag: false,
            is_document: false,
        }
    }

    /// Begins a document: from here on, a line break follows each top-level node.
    pub fn write_declaration(&mut self) -> Result<()> {
        self.is_document = true;
        self.put(["<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"])
    }

    /// Returns the output, without flushing it.
    pub fn into_inner(self) -> W {
        self.output
    }

    fn start(&mut self, tag: Tag<'_>) -> Result<()> {
        let start = self.open_names.len();
        self.name_starts.push(start);
        self.open_names.extend(spelling(tag.name));
        put(&mut self.output, ["<", &self.open_names[start..]])?;
        for declaration in tag.declarations {
            let colon = if declaration.prefix.is_empty() { "" } else { ":" };
            self.attribute(["xmlns", colon, &declaration.prefix], &declaration.namespace)?;
        }
        for attribute in tag.attributes {
            self.attribute(spelling(&attribute.name), &attribute.value)?;
        }
        self.in_start_tag = true;
        Ok(())
    }

    fn attribute(&mut self, [prefix, colon, local]: [&str; 3], value: &str) -> Result<()> {
        self.put([" ", prefix, colon, local, "=\"", &escape_attribute(legal(value)?), "\""])
    }

    fn end(&mut self, is_empty: bool) -> Result<()> {
        let start =
            self.name_starts.pop().ok_or_else(|| Error::bug("an element is ended that was not begun"))?;
        match is_empty {
            true => self.put(["/>"])?,
            false => put(&mut self.output, ["</", &self.open_names[start..], ">"])?,
        }
        self.open_names.truncate(start);
        Ok(())
    }

    fn put<const N: usize>(&mut self, parts: [&str; N]) -> Result<()> {
        put(&mut self.output, parts)
    }
}

impl<W: Write> Sink for Writer<W> {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        let in_start_tag = std::mem::take(&mut self.in_start_tag);
        if in_start_tag && !matches!(event, Event::End) {
            self.put([">"])?;
        }
        match event {
            Event::Start(tag) => self.start(tag),
            Event::End => self.end(in_start_tag),
            Event::Text(text) => self.put([&escape_text(legal(text)?)]),
            Event::Doctype(text) => self.put([text]),
            Event::Comment(text) if text.contains("--") || text.ends_with('-') => {
                Err(Error::input("a comment cannot be written with `--` in it or `-` at its end"))
            }
            Event::Comment(text) => self.put(["<!--", legal(text)?, "-->"]),
            Event::Instruction { data, .. } if data.contains("?>") => {
                Err(Error::input("a processing instruction cannot be written with `?>` in it"))
            }
            Event::Instruction { target, data: "" } => self.put(["<?", target, "?>"]),
            Event::Instruction { target, data } => self.put(["<?", target, " ", legal(data)?, "?>"]),
        }?;
        if self.is_document && self.name_starts.is_empty() { self.put(["\n"]) } else { Ok(()) }
    }
}

#[inline]
fn put<const N: usize>(output: &mut impl Write, parts: [&str; N]) -> Result<()> {
    let failed = |cause: io::Error| Error::system(format!("cannot write the XML: {cause}"));
    parts.iter().try_for_each(|part| output.write_all(part.as_bytes())).map_err(failed)
}

fn spelling(name: &QualifiedName) -> [&str; 3] {
    [&name.prefix, if name.prefix.is_empty() { "" } else { ":" }, &name.name.local]
}

/// Refuses characters that XML forbids. A value that was edited in the database may have them.
fn legal(text: &str) -> Result<&str> {
    find_illegal(text).map_or(Ok(text), |(_, error)| Err(error.remedy("remove it from the stored value")))
}

#[inline]
fn escape(text: &str, is_special: impl Fn(u8) -> bool) -> Cow<'_, str> {
    if !text.bytes().fold(false, |found, byte| found | is_special(byte)) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() * 2);
    let mut start = 0;
    for (offset, byte) in text.bytes().enumerate().filter(|&(_, byte)| is_special(byte)) {
        escaped.push_str(&text[start..offset]);
        escaped.push_str(match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\t' => "&#9;",
            b'\n' => "&#10;",
            _ => "&#13;",
        });
        start = offset + 1;
    }
    Cow::Owned(escaped + &text[start..])
}
