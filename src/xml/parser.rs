//! Turns tokens into events, and checks that they form a well-formed document.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Fault, Halt, Reference, Scan};
use super::decode::Window;
use super::dtd::{Dtd, Entity, External};
use super::expansion::{Expansion, general_entity};
use super::limits::{MAX_DEPTH, MAX_NODE_BYTES, REOPENING_COST, node_too_long};
use super::resolve::Access;
use super::tag::TagReader;
use super::tokenizer::{StartTag, Token, Tokenizer, check_syntax};
use super::{Event, Sink};
use crate::{Error, Result};

pub struct Parser<'a> {
    pub dtd: Option<Arc<Dtd>>,
    sink: &'a mut dyn Sink,
    /// Which files the DTD may name. With `None`, a DOCTYPE is skipped.
    access: Option<Access<'a>>,
    tags: TagReader,
    expansion: Expansion,
    /// The current text node, if it is made of several tokens.
    text: String,
    open: Vec<OpenElement>,
    /// The names of the open elements, concatenated.
    open_names: String,
    /// How many elements were open when the current entity began: it may not close them.
    entity_depth: usize,
    root_seen: bool,
    /// The size of each external entity that has been read.
    external_sizes: FxHashMap<PathBuf, u64>,
}

struct OpenElement {
    name_start: usize,
    namespace_mark: usize,
}

/// What is being parsed, for error messages.
#[derive(Clone, Copy)]
enum Container<'n> {
    Document,
    Entity(&'n str),
}

impl<'a> Parser<'a> {
    pub fn new(sink: &'a mut dyn Sink, access: Option<Access<'a>>) -> Self {
        Self {
            dtd: None,
            sink,
            access,
            tags: TagReader::default(),
            expansion: Expansion::default(),
            text: String::new(),
            open: Vec::new(),
            open_names: String::new(),
            entity_depth: 0,
            root_seen: false,
            external_sizes: FxHashMap::default(),
        }
    }

    /// Reads a document from a file, and returns its size after unzipping.
    pub fn read_file(&mut self, path: &Path, progress: &dyn Fn(u64)) -> Result<u64> {
        self.stream(Window::open(path, progress)?, Container::Document, true)
    }

    /// Reads a document that has only legal characters and normal line ends.
    pub fn read_text(&mut self, text: &str) -> Result<(), Fault> {
        self.expansion.credit(text.len() as u64);
        let mut cursor = Cursor::new(text);
        cursor.declaration().map_err(|halt| halt.into_fault(0, "the document"))?;
        self.parse(&mut cursor, true, Container::Document)
    }

    /// Parses a file, one window at a time. On its first reading (`is_new`) its size raises the expansion limit.
    fn stream(&mut self, mut window: Window<'_>, container: Container<'_>, is_new: bool) -> Result<u64> {
        let mut credited = 0;
        let mut at_start = true;
        while !window.is_last() {
            window.extend()?;
            if is_new {
                self.expansion.credit(window.size() - std::mem::replace(&mut credited, window.size()));
            }
            let mut cursor = Cursor::new(window.unparsed());
            if std::mem::take(&mut at_start) {
                match cursor.declaration() {
                    Err(Halt::Fault(fault)) => return Err(window.locate(fault)),
                    Err(Halt::Incomplete) if !window.is_last() => {
                        at_start = true;
                        continue;
                    }
                    Err(Halt::Incomplete) | Ok(_) => {}
                }
            }
            self.parse(&mut cursor, window.is_last(), container).map_err(|fault| window.locate(fault))?;
            window.consume(cursor.offset);
        }
        Ok(window.size())
    }

    /// Parses every complete token, and leaves the cursor after them. `last` says that no more text will come.
    fn parse(&mut self, cursor: &mut Cursor<'_>, last: bool, container: Container<'_>) -> Result<(), Fault> {
        let mut tokens = Tokenizer::new(*cursor);
        let mut text_start = cursor.offset;
        while tokens.cursor.offset < tokens.cursor.text.len() {
            let at = tokens.cursor;
            if self.text.is_empty() {
                text_start = at.offset;
            } else if self.text.len() > MAX_NODE_BYTES {
                return Err(Fault { offset: at.offset, error: node_too_long() });
            }
            match self.token(&mut tokens, last, text_start) {
                Ok(()) => {}
                Err(Halt::Incomplete) if !last => {
                    *cursor = at;
                    return Ok(());
                }
                Err(halt) => return Err(halt.into_fault(at.offset, &container.to_string())),
            }
        }
        *cursor = tokens.cursor;
        if last {
            self.check_end(container).map_err(|error| Fault { offset: cursor.offset, error })
        } else {
            Ok(())
        }
    }

    /// Handles the next token. `text_start` is where the current text node began.
    #[inline]
    fn token(&mut self, tokens: &mut Tokenizer<'_>, last: bool, text_start: usize) -> Scan<()> {
        let at = tokens.cursor;
        if self.open.is_empty() {
            self.check_outside_root(at)?;
        }
        match tokens.next()? {
            Token::Text(_) if self.open.is_empty() => {}
            Token::Text(text) => match tokens.cursor.bytes() {
                [] if !last => return Err(Halt::Incomplete),
                // Most text nodes are a single token, which needs no copy.
                [b'<', next, ..] if *next != b'!' && self.text.is_empty() => {
                    emit(self.sink, Event::Text(text), at.offset)?
                }
                _ => self.text.push_str(text),
            },
            Token::CData(text) => self.text.push_str(text),
            Token::Reference(Reference::Character(character)) => self.text.push(character),
            Token::Reference(Reference::Entity(name)) => {
                self.entity(name).map_err(|error| Halt::at(at.offset, error))?
            }
            Token::Start(tag) => self.end_text(text_start)?.start_tag(tag, at)?,
            Token::End(name) => self.end_text(text_start)?.end_tag(name, at)?,
            Token::Comment(text) => emit(self.end_text(text_start)?.sink, Event::Comment(text), at.offset)?,
            Token::Instruction { target, data } => {
                emit(self.end_text(text_start)?.sink, Event::Instruction { target, data }, at.offset)?
            }
            Token::Doctype(text) => self.doctype(text, at.offset)?,
        }
        Ok(())
    }

    /// Emits the current text node, if there is one.
    #[inline]
    fn end_text(&mut self, start: usize) -> Scan<&mut Self> {
        if !self.text.is_empty() {
            emit(self.sink, Event::Text(&self.text), start)?;
            self.text.clear();
        }
        Ok(self)
    }

    fn check_end(&self, container: Container<'_>) -> Result<()> {
        if self.open.len() > self.entity_depth {
            let name = self.innermost_name();
            return Err(Error::input(format!("{container} ends before the end tag `</{name}>`"))
                .remedy("add the end tag, or check whether the text was cut short"));
        }
        if self.root_seen {
            Ok(())
        } else {
            Err(Error::input("the document is empty: it has no root element"))
        }
    }

    /// Outside the root element, only white space may come before the next markup.
    #[cold]
    fn check_outside_root(&self, mut cursor: Cursor<'_>) -> Scan<()> {
        cursor.skip_space();
        if matches!(cursor.bytes(), [] | [b'<', ..]) && !cursor.rest().starts_with("<![CDATA[") {
            return Ok(());
        }
        let error = match self.root_seen {
            true => Error::input("there is text after the end of the root element").remedy("remove it"),
            false => {
                Error::input("there is text before the root element").remedy("check that the file is XML")
            }
        };
        Err(Halt::at(cursor.offset, error))
    }

    fn start_tag(&mut self, tag: StartTag<'_>, at: Cursor<'_>) -> Scan<()> {
        let start = at.offset;
        if self.open.is_empty() && self.root_seen {
            let error = Error::input("there is a second root element");
            return Err(Halt::at(
                start,
                error.remedy("put one element around them all, or each in its own file"),
            ));
        }
        if self.open.len() >= MAX_DEPTH {
            return Err(Halt::input(
                start,
                format!("elements are nested over the limit of {MAX_DEPTH} levels deep"),
            ));
        }
        let namespace_mark = self.tags.namespaces.mark();
        if let Err(halt) = self.tags.read(tag, at, self.dtd.as_deref(), &mut self.expansion) {
            // A syntax error, such as a missing quote, is the likely cause of any other error in the tag.
            return check_syntax(at).and(Err(halt));
        }
        self.root_seen = true;
        emit(self.sink, Event::Start(self.tags.tag()), start)?;
        if tag.is_empty {
            self.tags.namespaces.restore(namespace_mark);
            return emit(self.sink, Event::End, start);
        }
        self.open.push(OpenElement { name_start: self.open_names.len(), namespace_mark });
        self.open_names.push_str(tag.name);
        Ok(())
    }

    fn end_tag(&mut self, name: &str, at: Cursor<'_>) -> Scan<()> {
        let (start, expected) = (at.offset, self.innermost_name());
        let has_start_tag = self.open.len() > self.entity_depth;
        if !has_start_tag || name != expected {
            check_syntax(at)?;
            let message = match has_start_tag {
                true => format!("expected the end tag `</{expected}>`, found `</{name}>`"),
                false => format!("the end tag `</{name}>` has no start tag"),
            };
            return Err(Halt::input(start, message));
        }
        if let Some(element) = self.open.pop() {
            self.open_names.truncate(element.name_start);
            self.tags.namespaces.restore(element.namespace_mark);
        }
        emit(self.sink, Event::End, start)
    }

    fn innermost_name(&self) -> &str {
        self.open.last().map_or("", |element| &self.open_names[element.name_start..])
    }

    #[cold]
    fn doctype(&mut self, text: &str, start: usize) -> Scan<()> {
        if self.root_seen || self.dtd.is_some() {
            return Err(Halt::input(start, "a DOCTYPE is allowed only once, before the root element"));
        }
        if let Some(access) = &self.access {
            let dtd = Dtd::of_document(text, access)
                .map_err(|fault| Halt::at(start + fault.offset, fault.error))?;
            self.dtd = Some(dtd);
        }
        emit(self.sink, Event::Doctype(text), start)
    }

    #[inline(never)]
    fn entity(&mut self, name: &str) -> Result<()> {
        // Most entities are one character. They need no parsing, and no clone of the `Arc` that threads share.
        if let (_, Entity::Internal(text)) = general_entity(self.dtd.as_deref(), name)?
            && memchr::memchr3(b'<', b'&', b']', text.as_bytes()).is_none()
        {
            self.expansion.charge(text.len() as u64)?;
            self.text.push_str(text);
            return Ok(());
        }
        let dtd = self.dtd.clone();
        let (name, entity) = general_entity(dtd.as_deref(), name)?;
        let entity_depth = std::mem::replace(&mut self.entity_depth, self.open.len());
        match entity {
            Entity::Internal(text) => {
                self.expansion.enter(name, text.len())?;
                self.parse(&mut Cursor::new(text), true, Container::Entity(name))
                    .map_err(|fault| fault.error)?;
            }
            Entity::External(external) => {
                self.expansion.enter(name, 0)?;
                self.external_entity(name, external)?;
            }
            Entity::Unparsed => {
                return Err(Error::input(format!(
                    "the entity `{name}` is not XML (NDATA), so text cannot use it"
                )));
            }
        }
        self.expansion.leave();
        self.entity_depth = entity_depth;
        Ok(())
    }

    fn external_entity(&mut self, name: &str, external: &External) -> Result<()> {
        let (Some(access), Some(dtd)) = (&self.access, &self.dtd) else {
            return Err(Error::bug("an entity is declared where no DTD was read"));
        };
        let path = access.find(external, &mut dtd.catalog_folders().to_vec())?;
        let identity = path.canonicalize().map_err(|cause| Error::unreadable(&path, &cause))?;
        let known_size = self.external_sizes.get(&identity).copied();
        self.expansion.charge(known_size.map_or(0, |size| size + REOPENING_COST))?;
        let size = self.stream(Window::open_entity(&path)?, Container::Entity(name), known_size.is_none())?;
        self.external_sizes.insert(identity, size);
        Ok(())
    }
}

impl std::fmt::Display for Container<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Document => f.write_str("the document"),
            Self::Entity(name) => write!(f, "the entity `{name}`"),
        }
    }
}

#[inline]
fn emit(sink: &mut dyn Sink, event: Event<'_>, offset: usize) -> Scan<()> {
    sink.event(event).map_err(|error| Halt::at(offset, error))
}
