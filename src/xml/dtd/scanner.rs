//! The lexer of a DTD. It expands parameter entities, and opens the files that they name.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Dtd, Entity, External};
use crate::error::Location;
use crate::xml::characters::{find_illegal, name_length, token_length};
use crate::xml::cursor::{Cursor, Fault, Scan};
use crate::xml::decode::decode_file;
use crate::xml::expansion::Expansion;
use crate::xml::limits::{MAX_DTD_CREDIT, MAX_DTD_WORDS, MAX_WHOLE_FILE_BYTES, REOPENING_COST};
use crate::xml::resolve::Access;
use crate::{Error, Result};

pub struct Scanner<'a> {
    pub dtd: Dtd,
    pub parameters: FxHashMap<Arc<str>, Entity>,
    pub expansion: Expansion,
    access: Access<'a>,
    frame: Frame,
    /// The texts that `frame` interrupts, outermost first.
    outer: Vec<Frame>,
    /// The text of each file read so far, by canonical path.
    texts: FxHashMap<PathBuf, Arc<str>>,
    words: usize,
}

/// A text being read.
struct Frame {
    text: Arc<str>,
    offset: usize,
    /// The file that relative identifiers start from.
    base: Arc<Path>,
    /// Whether `text` is the whole of `base`.
    is_file: bool,
    /// Whether it is a parameter entity, whose end counts as white space. The parser closes any other frame.
    is_entity: bool,
}

impl<'a> Scanner<'a> {
    /// `text` is a DOCTYPE in the file `base`, or empty.
    pub fn new(text: &str, base: &Path, access: Access<'a>) -> Self {
        let mut expansion = Expansion::default();
        expansion.credit_up_to(text.len() as u64, MAX_DTD_CREDIT);
        Self {
            dtd: Dtd::default(),
            parameters: FxHashMap::default(),
            expansion,
            access,
            frame: Frame {
                text: text.into(),
                offset: 0,
                base: base.into(),
                is_file: false,
                is_entity: false,
            },
            outer: Vec::new(),
            texts: FxHashMap::default(),
            words: 0,
        }
    }

    /// Locates an error at the current position: in the innermost file, or else in the DOCTYPE.
    pub fn fault(&self, error: Error) -> Fault {
        let frames = || self.outer.iter().chain([&self.frame]);
        let offset = frames().next().map_or(0, |frame| frame.offset);
        match frames().rfind(|frame| frame.is_file) {
            Some(file) => {
                Fault { offset, error: error.at(Location::in_text(&file.base, &file.text, file.offset)) }
            }
            None => Fault { offset, error },
        }
    }

    /// What is left of the current text.
    pub fn rest(&self) -> &str {
        &self.frame.text[self.frame.offset..]
    }

    pub fn base(&self) -> Arc<Path> {
        self.frame.base.clone()
    }

    /// Reads something that must lie within the current text.
    pub fn scan<T>(&mut self, read: impl FnOnce(&mut Cursor<'_>, &mut Self) -> Scan<T>) -> Result<T> {
        let text = self.frame.text.clone();
        let mut cursor = Cursor { text: &text, offset: self.frame.offset };
        let outcome =
            read(&mut cursor, self).map_err(|halt| halt.into_fault(self.frame.offset, "the DTD or entity"));
        self.frame.offset = outcome.as_ref().map_or_else(|fault| fault.offset, |_| cursor.offset);
        outcome.map_err(|fault| fault.error)
    }

    pub fn eat(&mut self, word: &str) -> bool {
        let found = self.rest().starts_with(word);
        self.frame.offset += if found { word.len() } else { 0 };
        found
    }

    /// Skips white space and then `word`.
    pub fn expect(&mut self, word: &str) -> Result<()> {
        self.skip_space()?;
        if self.eat(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    pub fn expected(&self, what: &str) -> Error {
        Error::input(match self.rest().chars().next() {
            Some(found) => format!("expected {what} in the DTD, found {found:?}"),
            None => format!("expected {what}, but the DTD ends"),
        })
    }

    pub fn name(&mut self, what: &str) -> Result<String> {
        self.word(name_length(self.rest()), what)
    }

    pub fn token(&mut self, what: &str) -> Result<String> {
        self.word(token_length(self.rest()), what)
    }

    /// Each name or group takes far more memory than its text, so their number is limited.
    pub fn count_word(&mut self) -> Result<()> {
        self.words += 1;
        if self.words > MAX_DTD_WORDS {
            return Err(Error::input(format!(
                "the DTD is over the limit of {MAX_DTD_WORDS} names and groups"
            )));
        }
        Ok(())
    }

    pub fn at_quote(&self) -> bool {
        self.rest().starts_with(['"', '\''])
    }

    pub fn quoted(&mut self) -> Result<String> {
        self.scan(|cursor, _| cursor.quoted().map(str::to_owned))
    }

    /// Skips white space, and enters and leaves parameter entities. Returns whether it did any of these.
    pub fn skip_space(&mut self) -> Result<bool> {
        let mut skipped = false;
        loop {
            skipped |= self.scan(|cursor, _| Ok(cursor.skip_space()))?;
            if self.rest().is_empty() && self.frame.is_entity {
                self.close();
            } else if self.rest().strip_prefix('%').is_some_and(|rest| name_length(rest) > 0) {
                self.open_parameter()?;
            } else {
                return Ok(skipped);
            }
            skipped = true;
        }
    }

    pub fn require_space(&mut self) -> Result<()> {
        if self.skip_space()? { Ok(()) } else { Err(self.expected("a space")) }
    }

    /// Reads an entity's value in quotes. Parameter entities and characters are replaced now, general ones on use.
    pub fn entity_value(&mut self) -> Result<String> {
        let quote = self.scan(|cursor, _| {
            let mut ahead = *cursor;
            ahead.quoted().and_then(|_| cursor.opening_quote())
        })?;
        let (depth, mut value) = (self.outer.len(), String::new());
        loop {
            let nested = self.outer.len() > depth;
            let rest = self.rest();
            let length = memchr::memchr3(b'%', b'&', if nested { b'%' } else { quote }, rest.as_bytes());
            let length = length.unwrap_or(rest.len());
            value.push_str(&rest[..length]);
            self.frame.offset += length;
            match self.rest().bytes().next() {
                _ if value.len() > MAX_WHOLE_FILE_BYTES => {
                    return Err(Error::input(format!(
                        "an entity is over the limit of {MAX_WHOLE_FILE_BYTES} bytes"
                    )));
                }
                Some(b'%') => self.open_parameter()?,
                Some(b'&') => self.scan(|cursor, _| cursor.reference_in_entity_value(&mut value))?,
                None if nested => self.close(),
                None => return Err(self.expected("a closing quote")),
                Some(_) => {
                    self.frame.offset += 1;
                    return Ok(value);
                }
            }
        }
    }

    pub fn find(&mut self, external: &External) -> Result<PathBuf> {
        self.access.find(external, &mut self.dtd.catalog_folders)
    }

    /// Continues in a file, until [`Self::close`]. Does nothing and returns `false` if the file was read before.
    pub fn open_subset(&mut self, path: &Path) -> Result<bool> {
        if path.canonicalize().is_ok_and(|real| self.texts.contains_key(&real)) {
            return Ok(false);
        }
        self.open_file(&path.display().to_string().into(), path, false).map(|()| true)
    }

    pub fn close(&mut self) {
        if let Some(frame) = self.outer.pop() {
            self.frame = frame;
            self.expansion.leave();
        }
    }

    fn word(&mut self, length: usize, what: &str) -> Result<String> {
        self.count_word()?;
        if length == 0 {
            Err(self.expected(what))
        } else {
            self.scan(|cursor, _| Ok(cursor.take(length).to_owned()))
        }
    }

    /// Continues in the entity whose reference comes next.
    fn open_parameter(&mut self) -> Result<()> {
        let rest = &self.rest()[1..];
        let (name, after) = rest.split_at(name_length(rest));
        if name.is_empty() || !after.starts_with(';') {
            return Err(Error::input("`%` does not begin a reference").remedy("write it as `&#37;`"));
        }
        let Some((name, entity)) = self.parameters.get_key_value(name) else {
            return Err(Error::input(format!("the parameter entity `%{name};` is not declared")));
        };
        let (name, entity) = (name.clone(), entity.clone());
        match entity {
            Entity::Internal(text) => {
                self.open(
                    &name,
                    Frame { text, offset: 0, base: self.base(), is_file: false, is_entity: true },
                )?;
            }
            Entity::External(external) => {
                let path = self.find(&external)?;
                self.open_file(&name, &path, true)?;
            }
            Entity::Unparsed => return Err(Error::input("a parameter entity may not have NDATA")),
        }
        // The reference is skipped last, so that an error above points at it.
        if let Some(referrer) = self.outer.last_mut() {
            referrer.offset += name.len() + "%;".len();
        }
        Ok(())
    }

    fn open_file(&mut self, name: &Arc<str>, path: &Path, is_entity: bool) -> Result<()> {
        let real = path.canonicalize().map_err(|cause| Error::unreadable(path, &cause))?;
        let text = match self.texts.get(&real) {
            Some(text) => self.expansion.charge(REOPENING_COST).map(|()| text.clone())?,
            None => {
                let text: Arc<str> = decode_file(path)?.into();
                if let Some((offset, error)) = find_illegal(&text) {
                    return Err(error.at(Location::in_text(path, &text, offset)));
                }
                self.expansion.credit_up_to(text.len() as u64, MAX_DTD_CREDIT);
                self.dtd.files.push(path.to_owned());
                self.texts.insert(real, text.clone());
                text
            }
        };
        self.open(name, Frame { text, offset: 0, base: path.into(), is_file: true, is_entity })?;
        self.scan(
            |cursor, _| if cursor.rest().contains("<?xml") { cursor.declaration().map(drop) } else { Ok(()) },
        )
    }

    fn open(&mut self, name: &Arc<str>, frame: Frame) -> Result<()> {
        self.expansion.enter(name, frame.text.len())?;
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        Ok(())
    }
}
