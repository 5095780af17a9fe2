//! The grammar of a document: text in, events out.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Fault, Halt, Reference, Scan};
use super::dtd::{Dtd, Entity, External, skip_doctype};
use super::expansion::{Expansion, general_entity};
use super::limits::{MAX_DEPTH, MAX_NODE_BYTES, REOPENING_COST};
use super::resolver::Access;
use super::tag::TagReader;
use super::window::{Window, node_too_long};
use super::{Event, Sink};
use crate::{Error, Result};

pub struct Parser<'a> {
    pub dtd: Option<Arc<Dtd>>,
    sink: &'a mut dyn Sink,
    /// `None` passes over a DOCTYPE without reading it.
    access: Option<Access<'a>>,
    tags: TagReader,
    expansion: Expansion,
    /// The text node so far, when it comes in several pieces.
    text: String,
    open: Vec<OpenElement>,
    /// The names of the open elements, end to end.
    open_names: String,
    /// How many elements were open when the current entity began: it may not close them.
    floor: usize,
    root_seen: bool,
    /// The size of each external entity that has been read.
    external_sizes: FxHashMap<PathBuf, u64>,
}

struct OpenElement {
    name_start: usize,
    namespace_mark: usize,
}

/// What a text is the content of.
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
            floor: 0,
            root_seen: false,
            external_sizes: FxHashMap::default(),
        }
    }

    /// Reads a document from a file, and gives its size after unzipping.
    pub fn read_file(&mut self, path: &Path, progress: &dyn Fn(u64)) -> Result<u64> {
        self.stream(Window::open(path, progress)?, Container::Document, true)
    }

    /// Reads a document that has only legal characters and normal line ends.
    pub fn read_text(&mut self, text: &str) -> Result<(), Fault> {
        self.expansion.credit(text.len() as u64);
        let mut cursor = Cursor::new(text);
        cursor.declaration().map_err(|halt| halt.into_fault(0, "the document"))?;
        self.pieces(&mut cursor, true, Container::Document)
    }

    /// `is_new` says that the file counts as input, rather than as expansion.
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
                    Err(Halt::Fault(fault)) => return Err(window.place(fault)),
                    Err(Halt::Incomplete) if !window.is_last() => {
                        at_start = true;
                        continue;
                    }
                    Err(Halt::Incomplete) | Ok(_) => {}
                }
            }
            self.pieces(&mut cursor, window.is_last(), container).map_err(|fault| window.place(fault))?;
            window.consume(cursor.offset);
        }
        Ok(window.size())
    }

    /// Reads as many whole pieces as there are, and leaves the cursor after them.
    fn pieces(&mut self, cursor: &mut Cursor<'_>, last: bool, container: Container<'_>) -> Result<(), Fault> {
        let mut text_start = cursor.offset;
        while let Ok(byte) = cursor.peek() {
            let start = cursor.offset;
            if self.text.is_empty() {
                text_start = start;
            } else if self.text.len() > MAX_NODE_BYTES {
                return Err(Fault { offset: start, error: node_too_long() });
            }
            let outcome = match byte {
                b'<' => self.markup(cursor, text_start),
                _ if self.open.is_empty() => self.outside_root(cursor),
                b'&' => self.reference(cursor),
                b']' => self.bracket(cursor, last),
                _ => self.characters(cursor),
            };
            match outcome {
                Ok(()) => {}
                Err(Halt::Incomplete) if !last => {
                    cursor.offset = start;
                    return Ok(());
                }
                Err(halt) => return Err(halt.into_fault(start, &container.to_string())),
            }
        }
        if last {
            self.check_end(container).map_err(|error| Fault { offset: cursor.offset, error })
        } else {
            Ok(())
        }
    }

    fn check_end(&self, container: Container<'_>) -> Result<()> {
        if self.open.len() > self.floor {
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

    fn outside_root(&self, cursor: &mut Cursor<'_>) -> Scan<()> {
        if cursor.skip_space() {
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

    #[inline]
    fn characters(&mut self, cursor: &mut Cursor<'_>) -> Scan<()> {
        let (start, rest) = (cursor.offset, cursor.bytes());
        let text = cursor.take(memchr::memchr3(b'<', b'&', b']', rest).unwrap_or(rest.len()));
        // Most text nodes are one run of characters, which needs no copy.
        if self.text.is_empty() && matches!(cursor.bytes(), [b'<', next, ..] if *next != b'!') {
            return emit(self.sink, Event::Text(text), start);
        }
        self.text.push_str(text);
        Ok(())
    }

    fn bracket(&mut self, cursor: &mut Cursor<'_>, last: bool) -> Scan<()> {
        match cursor.eat("]]>") {
            Ok(true) => {
                let error = Error::input("text may not contain `]]>`").remedy("write it as `]]&gt;`");
                Err(Halt::at(cursor.offset - 3, error))
            }
            Err(incomplete) if !last => Err(incomplete),
            _ => {
                self.text.push_str(cursor.take(1));
                Ok(())
            }
        }
    }

    fn markup(&mut self, cursor: &mut Cursor<'_>, text_start: usize) -> Scan<()> {
        let start = cursor.offset;
        cursor.offset += 1;
        let kind = cursor.peek()?;
        if kind == b'!' && !self.open.is_empty() && cursor.eat("![CDATA[")? {
            self.text.push_str(cursor.until("]]>")?);
            return Ok(());
        }
        if !self.text.is_empty() {
            emit(self.sink, Event::Text(&self.text), text_start)?;
            self.text.clear();
        }
        match kind {
            b'/' => self.end_tag(cursor, start),
            b'?' => {
                cursor.offset += 1;
                let (target, data) = cursor.instruction()?;
                emit(self.sink, Event::Instruction { target, data }, start)
            }
            b'!' if cursor.eat("!--")? => emit(self.sink, Event::Comment(cursor.comment()?), start),
            b'!' if cursor.eat("!DOCTYPE")? => self.doctype(cursor, start),
            b'!' if self.open.is_empty() => {
                Err(Halt::input(start, "expected `<!--`, `<!DOCTYPE` or an element"))
            }
            b'!' => Err(Halt::input(start, "expected `<!--` or `<![CDATA[`")),
            _ => self.start_tag(cursor, start),
        }
    }

    fn start_tag(&mut self, cursor: &mut Cursor<'_>, start: usize) -> Scan<()> {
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
        let (name, empty) = self.tags.read(cursor, self.dtd.as_deref(), &mut self.expansion)?;
        self.root_seen = true;
        emit(self.sink, Event::Start(self.tags.tag()), start)?;
        if empty {
            self.tags.namespaces.restore(namespace_mark);
            return emit(self.sink, Event::End, start);
        }
        self.open.push(OpenElement { name_start: self.open_names.len(), namespace_mark });
        self.open_names.push_str(name);
        Ok(())
    }

    fn end_tag(&mut self, cursor: &mut Cursor<'_>, start: usize) -> Scan<()> {
        cursor.offset += 1;
        let expected = self.innermost_name();
        let is_plain = matches!(cursor.bytes().strip_prefix(expected.as_bytes()), Some([b'>', ..]));
        let name =
            if is_plain { cursor.take(expected.len()) } else { cursor.name("the name of an element")? };
        if self.open.len() <= self.floor {
            return Err(Halt::input(start, format!("the end tag `</{name}>` has no start tag")));
        }
        if !is_plain && name != expected {
            return Err(Halt::input(
                start,
                format!("expected the end tag `</{expected}>`, found `</{name}>`"),
            ));
        }
        cursor.skip_space();
        cursor.expect(">")?;
        if let Some(element) = self.open.pop() {
            self.open_names.truncate(element.name_start);
            self.tags.namespaces.restore(element.namespace_mark);
        }
        emit(self.sink, Event::End, start)
    }

    fn innermost_name(&self) -> &str {
        self.open.last().map_or("", |element| &self.open_names[element.name_start..])
    }

    fn doctype(&mut self, cursor: &mut Cursor<'_>, start: usize) -> Scan<()> {
        if self.root_seen || self.dtd.is_some() {
            return Err(Halt::input(start, "a DOCTYPE is allowed only once, before the root element"));
        }
        skip_doctype(cursor)?;
        let text = &cursor.text[start..cursor.offset];
        if let Some(access) = &self.access {
            let dtd = Dtd::of_document(text, access)
                .map_err(|fault| Halt::at(start + fault.offset, fault.error))?;
            self.dtd = Some(dtd);
        }
        emit(self.sink, Event::Doctype(text), start)
    }

    fn reference(&mut self, cursor: &mut Cursor<'_>) -> Scan<()> {
        let start = cursor.offset;
        match cursor.reference()? {
            Reference::Character(character) => self.text.push(character),
            Reference::Entity(name) => self.entity(name).map_err(|error| Halt::at(start, error))?,
        }
        Ok(())
    }

    fn entity(&mut self, name: &str) -> Result<()> {
        // Most entities are one character. They need no parsing, and no count shared between threads.
        if let (_, Entity::Internal(text)) = general_entity(self.dtd.as_deref(), name)?
            && memchr::memchr3(b'<', b'&', b']', text.as_bytes()).is_none()
        {
            self.expansion.charge(text.len() as u64)?;
            self.text.push_str(text);
            return Ok(());
        }
        let dtd = self.dtd.clone();
        let (name, entity) = general_entity(dtd.as_deref(), name)?;
        let floor = std::mem::replace(&mut self.floor, self.open.len());
        match entity {
            Entity::Internal(text) => {
                self.expansion.enter(name, text.len())?;
                self.pieces(&mut Cursor::new(text), true, Container::Entity(name))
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
        self.floor = floor;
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
        let size =
            self.stream(Window::open(&path, &|_| {})?, Container::Entity(name), known_size.is_none())?;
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
