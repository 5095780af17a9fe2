//! Works out derived columns from the events inside their elements, after ignorable white space is gone.

use super::row::OpenRow;
use super::scope::{Scope, with_declarations};
use super::walk::{Buffers, Walk};
use crate::mapping::{ColumnId, Derivation, DerivedColumn, Relation};
use crate::sql::{Datum, Dialect};
use crate::xml::{Attribute, Declaration, Event, Sink, Tag, Writer};
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Deriver<'a> {
    /// Those of outer elements first.
    watchers: Vec<Watcher<'a>>,
    /// The position of each open element among its sibling elements, and of the last child of the innermost.
    label: Vec<u64>,
    children: u64,
    /// The buffers of walks and copies that have ended, emptied for the next.
    spare_walks: Vec<Buffers>,
    spare_texts: Vec<Vec<u8>>,
}

struct Watcher<'a> {
    column: ColumnId,
    /// The open elements inside its own.
    depth: usize,
    work: Work<'a>,
}

enum Work<'a> {
    Route(Walk<'a>),
    Xml(Copy),
    Label,
}

struct Copy {
    writer: Writer<Vec<u8>>,
    /// How many declarations are those of ancestors, and which of them the text relies on.
    outer: usize,
    needed: Vec<Declaration>,
}

impl<'a> Deriver<'a> {
    /// An element begins, and `scope` has its declarations. `columns` are to be derived for it.
    pub fn start(
        &mut self,
        tag: Tag<'_>,
        scope: &Scope,
        relation: &Relation,
        columns: &'a [DerivedColumn],
    ) -> Result<()> {
        self.label.push(std::mem::take(&mut self.children) + 1);
        for watcher in &mut self.watchers {
            match &mut watcher.work {
                Work::Route(walk) => walk.enter(tag, watcher.depth),
                Work::Label => {}
                Work::Xml(copy) => copy.start(tag, scope)?,
            }
            watcher.depth += 1;
        }
        for DerivedColumn { derivation, column } in columns {
            let work = match derivation.route() {
                Some(route) => {
                    let buffers = self.spare_walks.pop().unwrap_or_default();
                    Work::Route(Walk::new(derivation, route, relation[*column].numerals, tag, buffers))
                }
                None if *derivation == Derivation::Dewey => Work::Label,
                None => {
                    let outer = scope.declarations.len() - tag.declarations.len();
                    let writer = Writer::new(self.spare_texts.pop().unwrap_or_default());
                    let mut copy = Copy { writer, outer, needed: Vec::new() };
                    copy.start(tag, scope)?;
                    Work::Xml(copy)
                }
            };
            self.watchers.push(Watcher { column: *column, depth: 0, work });
        }
        Ok(())
    }

    /// Text, a comment or an instruction.
    pub fn leaf(&mut self, event: Event<'_>) -> Result<()> {
        for watcher in &mut self.watchers {
            match (&mut watcher.work, event) {
                (_, Event::Text("")) => {}
                (Work::Xml(copy), _) => copy.writer.event(event)?,
                (Work::Route(walk), Event::Text(text)) => walk.text(text),
                (Work::Route(_) | Work::Label, _) => {}
            }
        }
        Ok(())
    }

    /// An element ends, whose columns are in `row`.
    pub fn end(&mut self, row: &mut OpenRow) -> Result<()> {
        while let Some(Watcher { column, work, .. }) = self.watchers.pop_if(|watcher| watcher.depth == 0) {
            match work {
                Work::Route(walk) => {
                    row.set(column, walk.value());
                    self.spare_walks.push(walk.into_buffers());
                }
                Work::Xml(mut copy) => {
                    copy.writer.event(Event::End)?;
                    let mut text = with_declarations(copy.writer, &copy.needed)?;
                    if text.len() > Dialect::MOST_VALUE_BYTES {
                        return Err(Error::unsupported(
                            "the element's XML text is over the 1 GB that a value can have",
                        )
                        .remedy("keep smaller elements as text, with `store` annotations"));
                    }
                    row.set(column, Datum::Text(&text));
                    text.clear();
                    self.spare_texts.push(text.into_bytes());
                }
                Work::Label => {
                    let steps: Vec<String> = self.label.iter().map(u64::to_string).collect();
                    row.set(column, Datum::Text(&steps.join(".")));
                }
            }
        }
        self.children = self.label.pop().unwrap_or_default();
        for watcher in &mut self.watchers {
            watcher.depth -= 1;
            match &mut watcher.work {
                Work::Route(walk) => walk.leave(watcher.depth),
                Work::Xml(copy) => copy.writer.event(Event::End)?,
                Work::Label => {}
            }
        }
        Ok(())
    }
}

impl Copy {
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
