//! Shreds one document into a layout and all its redundant copies at once.

use super::layout::LayoutShredder;
use super::{Approximations, GeneralUse};
use crate::Result;
use crate::mapping::{Layout, Table};
use crate::sql::Batch;
use crate::xml::{Event, Sink};

/// Large enough to make handing it over cheap, small enough to stay in the cache.
pub(super) const BATCH_BYTES: usize = 256 << 10;

/// Turns the events of one document into rows. It numbers the tables as [`Layout::stored_tables`] does.
pub struct Shredder<'a> {
    shredders: Vec<LayoutShredder<'a>>,
    deliver: &'a mut dyn FnMut(Batch) -> Result<()>,
}

impl<'a> Shredder<'a> {
    /// Starts a document whose nodes are numbered from `id`. Rows go to `deliver`.
    pub fn new(
        layout: &'a Layout,
        name: &str,
        id: i64,
        deliver: &'a mut dyn FnMut(Batch) -> Result<()>,
    ) -> Self {
        let mut stored = layout.stored_tables().enumerate().peekable();
        let shredder_for = |version: &'a Layout| {
            let mut number = |table: &Table| {
                stored.next_if(|(_, stored)| std::ptr::eq(stored.table, table)).map(|(number, _)| number)
            };
            let tables =
                version.relations.iter().map(|relation| relation.tables.iter().map(&mut number).collect());
            let mut shredder = LayoutShredder::new(version, tables.collect(), id);
            shredder.start_document(name);
            shredder
        };
        Self { shredders: layout.versions().map(shredder_for).collect(), deliver }
    }

    /// Starts another document, even if the last one failed.
    pub fn restart(&mut self, name: &str, id: i64) {
        for shredder in &mut self.shredders {
            *shredder = LayoutShredder {
                is_excerpt: shredder.is_excerpt,
                ..LayoutShredder::new(shredder.layout, std::mem::take(&mut shredder.tables), id)
            };
            shredder.start_document(name);
        }
    }

    /// For a part of a document, in which an element may lack a required child.
    pub fn of_excerpt(mut self) -> Self {
        self.shredders.iter_mut().for_each(|shredder| shredder.is_excerpt = true);
        self
    }

    /// The first number that it has not used.
    pub fn next_id(&self) -> i64 {
        self.shredders[0].next_id
    }

    /// Those of the document so far.
    pub fn take_approximations(&mut self) -> Approximations {
        std::mem::take(&mut self.shredders[0].approximations)
    }

    /// That of the document so far, in the primary layout.
    pub fn take_general_use(&mut self) -> GeneralUse {
        std::mem::take(&mut self.shredders[0].general_use)
    }

    /// Ends the document, after its last event.
    pub fn finish(&mut self) -> Result<()> {
        // The primary layout is last, because the row for the document itself must come after all others.
        self.shredders.iter_mut().rev().try_for_each(|shredder| {
            shredder.end()?;
            (self.deliver)(std::mem::take(&mut shredder.batch))
        })
    }
}

impl Sink for Shredder<'_> {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        for shredder in &mut self.shredders {
            shredder.event(event)?;
            if shredder.batch.bytes() > BATCH_BYTES {
                (self.deliver)(shredder.batch.take())?;
            }
        }
        Ok(())
    }
}
