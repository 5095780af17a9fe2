//! Computes derived columns from the events inside their elements, after ignorable white space is removed.

use super::route_matcher::{Buffers, RouteMatcher};
use super::row::OpenRow;
use crate::mapping::{ColumnId, Derivation, DerivedColumn, Relation};
use crate::shred::scope::{Scope, with_declarations};
use crate::sql::{Datum, MAX_VALUE_BYTES};
use crate::xml::{Attribute, Declaration, Event, Sink, Tag, Writer};
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Deriver<'a> {
    /// One for each derived column of an open element, outermost first.
    pending: Vec<PendingColumn<'a>>,
    /// The position of each open element among its sibling elements, and of the last child of the innermost.
    label: Vec<u64>,
    children: u64,
    /// Emptied buffers, kept for reuse.
    spare_buffers: Vec<Buffers>,
    spare_texts: Vec<Vec<u8>>,
}

struct PendingColumn<'a> {
    column: ColumnId,
    /// The number of open elements inside its element.
    depth: usize,
    computation: Computation<'a>,
}

enum Computation<'a> {
    Route(RouteMatcher<'a>),
    Xml(XmlCopy),
    Label,
}

struct XmlCopy {
    writer: Writer<Vec<u8>>,
    /// The number of declarations that come from ancestors. `needed` has those that the text relies on.
    outer: usize,
    needed: Vec<Declaration>,
}

impl<'a> Deriver<'a> {
    /// Starts an element, whose declarations are already in `scope`. `columns` are its derived columns.
    pub fn start(
        &mut self,
        tag: Tag<'_>,
        scope: &Scope,
        relation: &Relation,
        columns: &'a [DerivedColumn],
    ) -> Result<()> {
        self.label.push(std::mem::take(&mut self.children) + 1);
        for pending in &mut self.pending {
            match &mut pending.computation {
                Computation::Route(matcher) => matcher.enter(tag, pending.depth),
                Computation::Label => {}
                Computation::Xml(copy) => copy.start(tag, scope)?,
            }
            pending.depth += 1;
        }
        for DerivedColumn { derivation, column } in columns {
            let computation = match derivation.route() {
                Some(route) => {
                    let buffers = self.spare_buffers.pop().unwrap_or_default();
                    Computation::Route(RouteMatcher::new(
                        derivation,
                        route,
                        relation[*column].numerals,
                        tag,
                        buffers,
                    ))
                }
                None if *derivation == Derivation::Dewey => Computation::Label,
                None => {
                    let outer = scope.declarations.len() - tag.declarations.len();
                    let writer = Writer::new(self.spare_texts.pop().unwrap_or_default());
                    let mut copy = XmlCopy { writer, outer, needed: Vec::new() };
                    copy.start(tag, scope)?;
                    Computation::Xml(copy)
                }
            };
            self.pending.push(PendingColumn { column: *column, depth: 0, computation });
        }
        Ok(())
    }

    /// Handles text, a comment or a processing instruction.
    pub fn leaf(&mut self, event: Event<'_>) -> Result<()> {
        for pending in &mut self.pending {
            match (&mut pending.computation, event) {
                (_, Event::Text("")) => {}
                (Computation::Xml(copy), _) => copy.writer.event(event)?,
                (Computation::Route(matcher), Event::Text(text)) => matcher.text(text),
                (Computation::Route(_) | Computation::Label, _) => {}
            }
        }
        Ok(())
    }

    /// Ends an element, and writes its derived values to `row`.
    pub fn end(&mut self, row: &mut OpenRow) -> Result<()> {
        while let Some(PendingColumn { column, computation, .. }) =
            self.pending.pop_if(|pending| pending.depth == 0)
        {
            match computation {
                Computation::Route(matcher) => {
                    row.set(column, matcher.value());
                    self.spare_buffers.push(matcher.into_buffers());
                }
                Computation::Xml(mut copy) => {
                    copy.writer.event(Event::End)?;
                    let mut text = with_declarations(copy.writer, &copy.needed)?;
                    if text.len() > MAX_VALUE_BYTES {
                        return Err(Error::unsupported(
                            "the element's XML text is over the 1 GB that a value can have",
                        )
                        .remedy("keep smaller elements as text, with `store` annotations"));
                    }
                    row.set(column, Datum::Text(&text));
                    text.clear();
                    self.spare_texts.push(text.into_bytes());
                }
                Computation::Label => {
                    let steps: Vec<String> = self.label.iter().map(u64::to_string).collect();
                    row.set(column, Datum::Text(&steps.join(".")));
                }
            }
        }
        self.children = self.label.pop().unwrap_or_default();
        for pending in &mut self.pending {
            pending.depth -= 1;
            match &mut pending.computation {
                Computation::Route(matcher) => matcher.leave(pending.depth),
                Computation::Xml(copy) => copy.writer.event(Event::End)?,
                Computation::Label => {}
            }
        }
        Ok(())
    }
}

impl XmlCopy {
    fn start(&mut self, tag: Tag<'_>, scope: &Scope) -> Result<()> {
        let named = tag.attributes.iter().filter(|attribute| !attribute.name.prefix.is_empty());
        let in_values = named.clone().filter_map(Attribute::type_prefix);
        for prefix in
            named.map(|attribute| &*attribute.name.prefix).chain(in_values).chain([&*tag.name.prefix])
        {
            let inherited = scope
                .binding(prefix)
                .filter(|&index| index < self.outer)
                .map(|index| &scope.declarations[index]);
            self.needed.extend(
                inherited
                    .filter(|found| !found.namespace.is_empty() && !self.needed.contains(found))
                    .cloned(),
            );
        }
        self.writer.event(Event::Start(tag))
    }
}
