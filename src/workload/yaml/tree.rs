//! Builds the tree from `serde_yaml`'s deserializer.
//!
//! `serde_yaml::Value` has no positions, and loses spellings: the parameter value `1.10` would become `1.1`. So
//! the text is deserialized twice. The first pass notes the kind of each node. The second can then ask for each
//! scalar as a string. Its visitor answers with an error, because only an error is given a line and column.

use std::collections::HashSet;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, IgnoredAny, MapAccess, SeqAccess};
use serde::de::{VariantAccess, Visitor};

use super::node::{Content, LineIndex, Node, Source, Style};
use super::syntax::{CheckedText, split_position};
use super::{MAX_NESTING, MAX_NODES, MAX_TEXT_BYTES, TOO_LARGE};
use crate::{Error, Result};

/// The root of each document.
pub fn read<'a>(source: Source<'a>, checked: &CheckedText) -> Result<Vec<Node<'a>>> {
    let documents = || serde_yaml::Deserializer::from_str(checked.text());
    let mut outline = Outline::default();
    if let Err(cause) = documents().try_for_each(|document| outline.deserialize(document)) {
        let offset = checked.source_offset(cause.location().map_or(0, |at| at.index()));
        return Err(Error::input(TOO_LARGE).at(source.location(offset)));
    }
    if outline.kinds.is_empty() {
        return Ok(Vec::new());
    }
    let mut builder = Builder {
        source,
        checked,
        lines: LineIndex::new(checked.text()),
        kinds: outline.kinds.into_iter(),
        last_offset: 0,
        text_bytes: 0,
        error: None,
    };
    let roots: Result<Vec<_>, _> = documents().map(|document| builder.deserialize(document)).collect();
    roots.map_err(|_| {
        builder.error.unwrap_or_else(|| Error::input(TOO_LARGE).at(source.location(builder.last_offset)))
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Scalar,
    List,
    Map,
}

/// The first pass: the kind of each node, in document order.
#[derive(Default)]
struct Outline {
    kinds: Vec<Kind>,
    depth: usize,
    /// The length of the messages of the scalars' errors, which quote the scalar and the keys above it.
    text_bytes: usize,
}

impl Outline {
    fn set_kind(&mut self, kind: Kind) {
        self.kinds.pop();
        self.kinds.push(kind);
    }
}

impl<'de> DeserializeSeed<'de> for &mut Outline {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if self.depth > MAX_NESTING || self.kinds.len() > MAX_NODES || self.text_bytes > MAX_TEXT_BYTES {
            return Err(de::Error::custom(TOO_LARGE));
        }
        let index = self.kinds.len();
        self.kinds.push(Kind::Scalar);
        self.depth += 1;
        let outcome = deserializer.deserialize_any(&mut *self);
        self.depth -= 1;
        match outcome {
            // The visitor takes only collections, so a scalar gives an error.
            Err(error) if self.kinds[index] == Kind::Scalar => {
                self.text_bytes += error.to_string().len();
                Ok(())
            }
            outcome => outcome,
        }
    }
}

impl<'de> Visitor<'de> for &mut Outline {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a collection")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.set_kind(Kind::List);
        while items.next_element_seed(&mut *self)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        self.set_kind(Kind::Map);
        while entries.next_key_seed(&mut *self)?.is_some() {
            entries.next_value_seed(&mut *self)?;
        }
        Ok(())
    }

    /// A file with no document.
    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        self.kinds.clear();
        Ok(())
    }

    /// A node with a `!tag`, which is ignored.
    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<(), A::Error> {
        self.kinds.pop();
        tagged.variant::<IgnoredAny>()?.1.newtype_variant_seed(self)
    }
}

/// The second pass: the nodes themselves.
struct Builder<'a, 't> {
    source: Source<'a>,
    checked: &'t CheckedText,
    lines: LineIndex<'t>,
    kinds: std::vec::IntoIter<Kind>,
    /// Where the last scalar began.
    last_offset: usize,
    text_bytes: usize,
    /// Why the pass stopped. A serde error can carry only a message.
    error: Option<Error>,
}

impl<'a> Builder<'a, '_> {
    fn scalar<'de, D: Deserializer<'de>>(&mut self, deserializer: D) -> Result<Node<'a>, D::Error> {
        let mut masked = None;
        let Err(error) = deserializer.deserialize_str(ScalarVisitor(&mut masked));
        // The visitor is not called once `serde_yaml` has followed too many aliases.
        let Some(masked) = masked else { return Err(error) };
        let (line, column) = split_position(&error.to_string()).1.unwrap_or((1, 1));
        let start = self.checked.source_offset(self.lines.offset(line, column));
        let text = CheckedText::unmask(&masked);
        // In `[>5]` the sign is masked, and is not the header of a block scalar.
        let (offset, style) = match text.starts_with(['|', '>']) && !masked.starts_with(['|', '>']) {
            true => (start, Style::Plain),
            false => content_start(self.source.text, start, text.is_empty()),
        };
        self.last_offset = offset;
        self.text_bytes += text.len();
        if self.text_bytes > MAX_TEXT_BYTES {
            return Err(error);
        }
        Ok(self.node(Content::Scalar { text, style }, offset))
    }

    fn node(&self, content: Content<'a>, offset: usize) -> Node<'a> {
        Node { content, source: self.source, offset }
    }

    /// Where the next empty collection begins. Having no scalar in it, it has to be searched for.
    fn empty_collection(&mut self, open: char, close: char) -> usize {
        let rest = &self.source.text[self.last_offset..];
        let mut openings = rest.match_indices(open).map(|(at, _)| at);
        self.last_offset +=
            openings.find(|at| rest[at + 1..].trim_start().starts_with([close, '#'])).unwrap_or(0);
        self.last_offset
    }
}

impl<'de, 'a> DeserializeSeed<'de> for &mut Builder<'a, '_> {
    type Value = Node<'a>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node<'a>, D::Error> {
        match self.kinds.next() {
            Some(Kind::List) => deserializer.deserialize_seq(self),
            Some(Kind::Map) => deserializer.deserialize_map(self),
            Some(Kind::Scalar) | None => self.scalar(deserializer),
        }
    }
}

impl<'de, 'a> Visitor<'de> for &mut Builder<'a, '_> {
    type Value = Node<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a collection")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Node<'a>, A::Error> {
        let previous = self.last_offset;
        let mut items: Vec<Node<'a>> = Vec::new();
        while let Some(item) = access.next_element_seed(&mut *self)? {
            items.push(item);
        }
        // A list begins at the `[` or `-` before its first item.
        let offset = match items.first() {
            Some(first) => (self.source.text.get(previous..first.offset))
                .and_then(|before| before.rfind(['[', '-']))
                .map_or(first.offset, |at| previous + at),
            None => self.empty_collection('[', ']'),
        };
        Ok(self.node(Content::List(items), offset))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Node<'a>, A::Error> {
        let mut pairs = Vec::new();
        while let Some(key) = access.next_key_seed(&mut *self)? {
            pairs.push((key, access.next_value_seed(&mut *self)?));
        }
        let offset = pairs.first().map_or_else(|| self.empty_collection('{', '}'), |(key, _)| key.offset);
        match merge_keys(pairs) {
            Ok(entries) => Ok(self.node(Content::Map(entries), offset)),
            Err(error) => Err(de::Error::custom(self.error.insert(error))),
        }
    }
}

/// Copies a scalar's text, and then fails in order to learn its position.
struct ScalarVisitor<'s>(&'s mut Option<String>);

impl Visitor<'_> for ScalarVisitor<'_> {
    type Value = std::convert::Infallible;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a scalar")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        *self.0 = Some(text.to_owned());
        Err(E::custom("a scalar"))
    }
}

/// Skips the anchor, tag and block header of the scalar at `start`. Returns where its content begins, and its style.
fn content_start(source: &str, start: usize, is_empty: bool) -> (usize, Style) {
    const SPACE: [char; 4] = [' ', '\t', '\r', '\n'];
    let next_line =
        |text| str::trim_start_matches(text, |c| c != '\n' && c != '\r').trim_start_matches(SPACE);
    let (mut rest, mut unquoted) = (&source[start..], Style::Plain);
    let style = loop {
        match rest.as_bytes() {
            [b'&' | b'!', ..] => {
                let (property, after) = rest.split_at(rest.find(SPACE).unwrap_or(rest.len()));
                if property.starts_with('!') && property.ends_with("!str") {
                    unquoted = Style::Verbatim;
                }
                rest = after.trim_start_matches(SPACE);
            }
            [b'#', ..] => rest = next_line(rest),
            [b'|' | b'>', ..] if is_empty => break Style::Verbatim,
            [b'|' | b'>', ..] => {
                rest = next_line(rest);
                break Style::Verbatim;
            }
            // An absent value may be followed directly by a quoted key.
            [b'\'', next, ..] if !is_empty || *next == b'\'' => break Style::SingleQuoted,
            [b'"', next, ..] if !is_empty || matches!(next, b'"' | b'\\') => break Style::DoubleQuoted,
            _ if is_empty => return (start, unquoted),
            _ => break unquoted,
        }
    };
    (source.len() - rest.len(), style)
}

/// Checks that the keys are distinct, and replaces `<<` by those of its entries that are not given directly.
fn merge_keys<'a>(pairs: Vec<(Node<'a>, Node<'a>)>) -> Result<Vec<(Node<'a>, Node<'a>)>> {
    let (mut entries, mut merged, mut seen) = (Vec::new(), None, HashSet::new());
    for (key, mut value) in pairs {
        let name = key.text("a key")?;
        if !seen.insert(name.to_owned()) {
            return Err(key.error(format!("the key `{name}` is given twice")).remedy("keep one of them"));
        }
        if name == "<<" {
            merged = Some(value);
            continue;
        }
        if value.is_null() {
            // An absent value has no text to point at.
            value.offset = key.offset;
        }
        entries.push((key, value));
    }
    for map in merged.iter().flat_map(Node::one_or_many) {
        for entry in map.entries("`<<`")? {
            if seen.insert(entry.0.text("a key")?.to_owned()) {
                entries.push(entry.clone());
            }
        }
    }
    Ok(entries)
}
