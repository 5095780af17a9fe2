//! Writes the elements that a query constructs around the items that its statement gives.

use std::sync::Arc;

use super::Item;
use crate::mapping::NodeKind;
use crate::translate::{Forms, Piece};
use crate::xml::{Declaration, Name, QualifiedName, escape_attribute, escape_text};
use crate::xpath::ConstructorPart;
use crate::{Error, Result};

/// An item as its row describes it. The content of a stored element follows in other rows.
pub(in crate::store) struct Described<'r> {
    pub piece: usize,
    pub kind: &'r str,
    pub value: &'r str,
    /// Of an attribute, with its prefix.
    pub name: &'r str,
    pub namespace: &'r str,
}

pub(super) struct Constructor<'a> {
    pieces: &'a [Piece],
    deliver: &'a mut dyn FnMut(&[Item<'_>]) -> Result<()>,
    /// The active constructors, outermost first: the piece, and its next mark.
    frames: Vec<(usize, usize)>,
    text: String,
    /// The open elements: the written name, and the length of `scope` outside it.
    open: Vec<(String, usize)>,
    scope: Vec<Declaration>,
    /// The attributes of the start tag that is not finished.
    attributes: Option<Vec<(QualifiedName, String)>>,
    in_attribute: bool,
    /// A space goes between two atomic values of one enclosed expression.
    after_atom: bool,
}

impl<'a> Constructor<'a> {
    pub fn new(pieces: &'a [Piece], deliver: &'a mut dyn FnMut(&[Item<'_>]) -> Result<()>) -> Self {
        let (frames, text, open, scope) = Default::default();
        Self {
            pieces,
            deliver,
            frames,
            text,
            open,
            scope,
            attributes: None,
            in_attribute: false,
            after_atom: false,
        }
    }

    pub fn item(&mut self, item: &Described<'_>) -> Result<()> {
        let piece = self.pieces.get(item.piece).ok_or_else(|| Error::bug("an item is of no piece"))?;
        self.go_to(piece.within)?;
        let (kind, is_atom) = (NodeKind::named(item.kind), item.kind == Piece::ATOM);
        if std::mem::replace(&mut self.after_atom, is_atom) && is_atom && piece.within.is_some() {
            self.write_text(" ");
        }
        match kind {
            _ if !piece.marks.is_empty() => self.frames.push((item.piece, 0)),
            Some(NodeKind::Element) => {}
            _ if piece.within.is_none() => self.value(item.value)?,
            Some(NodeKind::Attribute) => self.copy_attribute(item)?,
            Some(NodeKind::Comment | NodeKind::Instruction) => {
                self.write_markup(item.value.trim_start_matches(Forms::MARKUP))
            }
            _ => self.write_text(item.value),
        }
        Ok(())
    }

    /// A result that is no element.
    pub fn value(&mut self, text: &str) -> Result<()> {
        (self.deliver)(&[Item::Text(text)])
    }

    /// A stored element or document, rebuilt.
    pub fn stored(&mut self, xml: &str) -> Result<()> {
        if self.frames.is_empty() {
            return (self.deliver)(&[Item::Xml(xml)]);
        }
        self.write_markup("");
        match lacks_default_namespace(xml).filter(|_| !self.namespace_of("").is_empty()) {
            Some(at) => self.text.extend([&xml[..at], " xmlns=\"\"", &xml[at..]]),
            None => self.text += xml,
        }
        Ok(())
    }

    /// Delivers the element that is being built.
    pub fn finish(&mut self) -> Result<()> {
        self.go_to(None)
    }

    /// Writes the literal content that comes before a mark of an active constructor.
    fn go_to(&mut self, place: Option<(usize, usize)>) -> Result<()> {
        let pieces = self.pieces;
        while let Some((piece, next)) = self.frames.pop() {
            let target = place.filter(|(wanted, _)| *wanted == piece).map(|(_, mark)| mark + 1);
            let marks = &pieces[piece].marks;
            marks.iter().take(target.unwrap_or(marks.len())).skip(next).for_each(|mark| self.mark(mark));
            if let Some(next) = target {
                self.frames.push((piece, next));
                return Ok(());
            }
        }
        let text = std::mem::take(&mut self.text);
        if text.is_empty() { Ok(()) } else { (self.deliver)(&[Item::Xml(&text)]) }
    }

    fn mark(&mut self, mark: &ConstructorPart) {
        self.after_atom = false;
        match mark {
            ConstructorPart::Start(name, declarations) => {
                self.write_markup("<");
                self.open.push((name.to_string(), self.scope.len()));
                self.text += &name.to_string();
                declarations.iter().for_each(|declared| self.declare(&declared.prefix, &declared.namespace));
                self.declare(&name.prefix, &name.name.namespace);
                self.attributes = Some(Vec::new());
            }
            ConstructorPart::Attribute(name) => {
                self.in_attribute = true;
                if !name.prefix.is_empty() {
                    self.declare(&name.prefix, &name.name.namespace);
                }
                self.attributes.get_or_insert_default().push((name.clone(), String::new()));
            }
            ConstructorPart::Content => self.in_attribute = false,
            ConstructorPart::Text(text) => self.write_text(text),
            ConstructorPart::Enclosed(_) => {}
            ConstructorPart::End => {
                let (name, outer) = self.open.pop().unwrap_or_default();
                if !self.end_start_tag("/>") {
                    self.text.extend(["</", &name, ">"]);
                }
                self.scope.truncate(outer);
            }
        }
    }

    fn copy_attribute(&mut self, item: &Described<'_>) -> Result<()> {
        let (wish, local) = item.name.split_once(':').unwrap_or(("", item.name));
        let name = Name::new(item.namespace, local);
        let fault = match &self.attributes {
            None => "comes after other content of a constructed element",
            Some(earlier) if earlier.iter().any(|(other, _)| other.name == name) => {
                "comes twice in a constructed element"
            }
            Some(_) => {
                let is_free = |prefix: &String| ["", item.namespace].contains(&self.namespace_of(prefix));
                let mut prefixes =
                    [wish.to_owned()].into_iter().chain((1..).map(|number| format!("ns{number}")));
                let prefix: Arc<str> = match item.namespace {
                    "" => Arc::default(),
                    _ => prefixes
                        .find(|prefix| !prefix.is_empty() && is_free(prefix))
                        .unwrap_or_default()
                        .into(),
                };
                if !prefix.is_empty() {
                    self.declare(&prefix, item.namespace);
                }
                self.attributes
                    .get_or_insert_default()
                    .push((QualifiedName { name, prefix }, item.value.into()));
                return Ok(());
            }
        };
        Err(Error::input(format!("the attribute {} {fault}", item.name))
            .remedy("for its value alone, write data(...) around it"))
    }

    fn namespace_of(&self, prefix: &str) -> &str {
        self.scope.iter().rev().find(|known| *known.prefix == *prefix).map_or("", |known| &known.namespace)
    }

    /// Adds a declaration to the start tag, unless it is in force.
    fn declare(&mut self, prefix: &str, namespace: &str) {
        if prefix != "xml" && self.namespace_of(prefix) != namespace {
            let colon = if prefix.is_empty() { "" } else { ":" };
            self.text.extend([" xmlns", colon, prefix, "=\"", &escape_attribute(namespace), "\""]);
            self.scope.push(Declaration { prefix: prefix.into(), namespace: namespace.into() });
        }
    }

    fn write_text(&mut self, text: &str) {
        match self.attributes.as_mut().and_then(|attributes| attributes.last_mut()) {
            Some((_, value)) if self.in_attribute => *value += text,
            _ if text.is_empty() => {}
            _ => self.write_markup(&escape_text(text)),
        }
    }

    fn write_markup(&mut self, markup: &str) {
        self.end_start_tag(">");
        self.text += markup;
    }

    /// Ends the open start tag, and returns whether there was one.
    fn end_start_tag(&mut self, end: &str) -> bool {
        let Some(attributes) = self.attributes.take() else { return false };
        for (name, value) in attributes {
            self.text.extend([" ", &name.to_string(), "=\"", &escape_attribute(&value), "\""]);
        }
        self.text += end;
        true
    }
}

/// Where the name of the first element of rebuilt text ends, unless its tag declares the default namespace.
fn lacks_default_namespace(xml: &str) -> Option<usize> {
    let mut rest = xml;
    while let Some((start, end)) =
        [("<!--", "-->"), ("<?", "?>")].iter().find(|(start, _)| rest.starts_with(start))
    {
        rest = rest[start.len()..].split_once(end)?.1;
    }
    // Values have their quotes and `>` escaped.
    let tag = &rest[..rest.find('>')?];
    let declares = tag.split('"').step_by(2).any(|between| between.ends_with(" xmlns="));
    (!declares).then(|| xml.len() - rest.len() + tag.find([' ', '/']).unwrap_or(tag.len()))
}
