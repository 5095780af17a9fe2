//! Works out derived columns from the events inside their elements, after ignorable white space is gone.

use super::row::OpenRow;
use super::scope::{Scope, with_declarations};
use crate::mapping::{ColumnId, Derivation, DerivedColumn, Route, Sieve};
use crate::sql::{Datum, Dialect};
use crate::xml::{Declaration, Event, Name, Sink, Tag, Writer, XSI_NAMESPACE};
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Deriver<'a> {
    /// Those of outer elements first.
    watchers: Vec<Watcher<'a>>,
    /// The position of each open element among its sibling elements, and of the last child of the innermost.
    label: Vec<u64>,
    children: u64,
    /// The buffers of walks and copies that have ended, emptied for the next.
    spare_walks: Vec<(Vec<u32>, String)>,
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

struct Walk<'a> {
    route: &'a Route,
    counts: bool,
    /// The steps that the open elements match.
    matched: usize,
    /// For each step, how many children of the element before it have had its name.
    seen: Vec<u32>,
    found: i64,
    first: String,
}

struct Copy {
    writer: Writer<Vec<u8>>,
    /// How many declarations are those of ancestors, and which of them the text relies on.
    outer: usize,
    needed: Vec<Declaration>,
}

impl<'a> Deriver<'a> {
    /// An element begins, and `scope` has its declarations. `columns` are to be derived for it.
    pub fn start(&mut self, tag: Tag<'_>, scope: &Scope, columns: &'a [DerivedColumn]) -> Result<()> {
        self.label.push(std::mem::take(&mut self.children) + 1);
        for watcher in &mut self.watchers {
            match &mut watcher.work {
                Work::Route(walk) if watcher.depth == walk.matched => walk.enter(tag),
                Work::Route(_) | Work::Label => {}
                Work::Xml(copy) => copy.start(tag, scope)?,
            }
            watcher.depth += 1;
        }
        for DerivedColumn { derivation, column } in columns {
            let work = match derivation.route() {
                Some(route) => {
                    let counts = matches!(derivation, Derivation::Count(_));
                    let (mut seen, first) = self.spare_walks.pop().unwrap_or_default();
                    seen.resize(route.steps.len(), 0);
                    Work::Route(Walk { route, counts, matched: 0, seen, found: 0, first })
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
                (Work::Route(walk), Event::Text(text)) if walk.is_in_first() => walk.first.push_str(text),
                (Work::Route(_) | Work::Label, _) => {}
            }
        }
        Ok(())
    }

    /// An element ends, whose columns are in `row`.
    pub fn end(&mut self, row: &mut OpenRow) -> Result<()> {
        while let Some(Watcher { column, work, .. }) = self.watchers.pop_if(|watcher| watcher.depth == 0) {
            match work {
                Work::Route(Walk { counts, found, mut seen, mut first, .. }) => {
                    let text = if found > 0 { Datum::Text(&first) } else { Datum::Null };
                    row.set(column, if counts { Datum::Integer(found) } else { text });
                    seen.clear();
                    first.clear();
                    self.spare_walks.push((seen, first));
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
                Work::Route(walk) => walk.matched = walk.matched.min(watcher.depth),
                Work::Xml(copy) => copy.writer.event(Event::End)?,
                Work::Label => {}
            }
        }
        Ok(())
    }
}

impl Walk<'_> {
    /// A child of the element that matched last.
    fn enter(&mut self, tag: Tag<'_>) {
        let value = |name: &Name| {
            tag.attributes.iter().find(|given| given.name.name == *name).map(|given| &given.value)
        };
        let Some((_, sieve)) = self.route.steps.get(self.matched).filter(|(name, _)| *name == tag.name.name)
        else {
            return;
        };
        self.seen[self.matched] = self.seen[self.matched].saturating_add(1);
        match sieve {
            Sieve::Nth(position) if self.seen[self.matched] != *position => return,
            Sieve::Keyed(name, key) if value(name) != Some(key) => return,
            Sieve::Last => {
                self.found = 0;
                self.first.clear();
            }
            _ => {}
        }
        self.matched += 1;
        match (self.seen.get_mut(self.matched), self.route.attribute.as_ref().map(value)) {
            (Some(next), _) => *next = 0,
            (None, Some(None)) => {}
            (None, value) => {
                self.found += 1;
                self.first.extend(value.flatten().filter(|_| self.found == 1).map(String::as_str));
            }
        }
    }

    fn is_in_first(&self) -> bool {
        !self.counts
            && self.route.attribute.is_none()
            && self.matched == self.route.steps.len()
            && self.found == 1
    }
}

impl Copy {
    fn start(&mut self, tag: Tag<'_>, scope: &Scope) -> Result<()> {
        let named = tag.attributes.iter().filter(|attribute| !attribute.name.prefix.is_empty());
        let types = named.clone().filter(|attribute| {
            *attribute.name.name.namespace == *XSI_NAMESPACE && *attribute.name.name.local == *"type"
        });
        let in_values =
            types.map(|attribute| attribute.value.trim().split_once(':').map_or("", |(prefix, _)| prefix));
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
