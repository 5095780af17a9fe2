//! Reads every stored document: for a digest of its content, and perhaps through the shredder of a new layout.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::engine::Database;
use crate::error::ErrorKind;
use crate::mapping::Layout;
use crate::shred::Shredder;
use crate::sql::Batch;
use crate::store::replay::{DocumentSink, replay};
use crate::store::spool::Spool;
use crate::xml::{Event, Sink};
use crate::{Error, Result};

const WIDEN: &str = "pass --evolve to widen the new design, or advise again with this document in the sample";
const KEEP: &str =
    "advise again with `whitespace: keep` in the workload, or pass --evolve to widen the new design";

/// Each document's name, with a hash of its numbers and all its content.
pub(super) type Digests = Vec<(String, u64)>;

pub(super) fn digests(database: &mut dyn Database, layout: &Layout) -> Result<Digests> {
    let mut digester = Digester::default();
    replay(database, layout, &mut digester).map(|()| digester.digests)
}

/// What the documents become in a new layout.
pub(super) struct Reshredded {
    pub digests: Digests,
    /// The rows of each of its tables.
    pub counts: Vec<u64>,
    /// Those of the tables that were asked for.
    pub spool: Option<Spool>,
}

/// `wanted` are places in the definitions of `new`. Fails if that cannot hold a document with its numbers.
pub(super) fn reshred(
    database: &mut dyn Database,
    old: &Layout,
    new: &Layout,
    wanted: &[usize],
) -> Result<Reshredded> {
    let mut spool = (!wanted.is_empty()).then(Spool::new).transpose()?;
    let mut counts = vec![0; new.stored_tables().count()];
    let mut deliver = |batch: Batch| {
        for (table, row) in batch.rows() {
            counts[table] += 1;
            if let Some(spool) = spool.as_mut().filter(|_| wanted.contains(&table)) {
                spool.push(table, row)?;
            }
        }
        Ok(())
    };
    let mut sink = Reshredder {
        shredder: Shredder::new(new, "", 0, &mut deliver),
        last: 0,
        digester: Digester::default(),
    };
    let remedy = if old.schema.keeps_whitespace && !new.schema.keeps_whitespace { KEEP } else { WIDEN };
    replay(database, old, &mut sink).map_err(|error| match error.kind() {
        ErrorKind::Input => error.context("the new design cannot hold a stored document").remedy(remedy),
        _ => error,
    })?;
    Ok(Reshredded { digests: sink.digester.digests, counts, spool })
}

struct Reshredder<'a> {
    shredder: Shredder<'a>,
    last: i64,
    digester: Digester,
}

impl Sink for Reshredder<'_> {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        self.digester.event(event)?;
        self.shredder.event(event)
    }
}

impl DocumentSink for Reshredder<'_> {
    fn begin(&mut self, name: &str, first: i64, last: i64) -> Result<()> {
        self.shredder.restart(name, first);
        self.last = last;
        self.digester.begin(name, first, last)
    }

    fn finish(&mut self) -> Result<()> {
        self.shredder.finish()?;
        // Tables that stay have the old numbers.
        if self.shredder.next_id() != self.last + 1 {
            return Err(Error::input(
                "it would drop white space that is stored as text, or rows were deleted by hand",
            ));
        }
        self.digester.finish()
    }
}

#[derive(Default)]
pub(in crate::store) struct Digester {
    hasher: DefaultHasher,
    pub digests: Digests,
}

impl Sink for Digester {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        let hasher = &mut self.hasher;
        std::mem::discriminant(&event).hash(hasher);
        match event {
            Event::Doctype(text) | Event::Text(text) | Event::Comment(text) => text.hash(hasher),
            Event::Instruction { target, data } => (target, data).hash(hasher),
            Event::End => {}
            Event::Start(tag) => {
                // Attributes come in the order of the layout's columns.
                let attributes =
                    tag.attributes.iter().map(|attribute| hash((&attribute.name, &attribute.value)));
                let declarations =
                    tag.declarations.iter().map(|declared| hash((&declared.prefix, &declared.namespace)));
                (tag.name, attributes.chain(declarations).fold(0, u64::wrapping_add)).hash(hasher);
            }
        }
        Ok(())
    }
}

impl DocumentSink for Digester {
    fn begin(&mut self, name: &str, first: i64, last: i64) -> Result<()> {
        self.digests.push((name.into(), 0));
        (first, last).hash(&mut self.hasher);
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        let hasher = std::mem::take(&mut self.hasher);
        self.digests.last_mut().into_iter().for_each(|(_, digest)| *digest = hasher.finish());
        Ok(())
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
