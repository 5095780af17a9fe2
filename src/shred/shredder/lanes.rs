//! One document into a layout and all its copies at once.

use super::{Approximations, Lane};
use crate::Result;
use crate::mapping::{Layout, Table};
use crate::sql::Batch;
use crate::xml::{Event, Sink};

/// Large enough to make handing it over cheap, small enough to stay in the cache.
pub(super) const BATCH_BYTES: usize = 256 << 10;

/// Turns the events of one document into rows. It numbers the tables as [`Layout::stored_tables`] does.
pub struct Shredder<'a> {
    lanes: Vec<Lane<'a>>,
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
        let lane = |version: &'a Layout| {
            let mut number = |table: &Table| {
                stored.next_if(|(_, own)| std::ptr::eq(own.table, table)).map(|(number, _)| number)
            };
            let tables =
                version.relations.iter().map(|relation| relation.tables.iter().map(&mut number).collect());
            let mut lane = Lane::new(version, tables.collect(), id);
            lane.start_document(name);
            lane
        };
        Self { lanes: layout.versions().map(lane).collect(), deliver }
    }

    /// Starts another document, whatever became of the last.
    pub fn restart(&mut self, name: &str, id: i64) {
        for lane in &mut self.lanes {
            *lane = Lane {
                is_excerpt: lane.is_excerpt,
                ..Lane::new(lane.layout, std::mem::take(&mut lane.tables), id)
            };
            lane.start_document(name);
        }
    }

    /// For a part of a document, in which an element may lack a required child.
    pub fn of_excerpt(mut self) -> Self {
        self.lanes.iter_mut().for_each(|lane| lane.is_excerpt = true);
        self
    }

    /// The first number that it has not used.
    pub fn next_id(&self) -> i64 {
        self.lanes[0].next_id
    }

    /// Those of the document so far.
    pub fn take_approximations(&mut self) -> Approximations {
        std::mem::take(&mut self.lanes[0].approximations)
    }

    /// Ends the document, after its last event.
    pub fn finish(&mut self) -> Result<()> {
        // The document's own row comes last.
        self.lanes.iter_mut().rev().try_for_each(|lane| {
            lane.end()?;
            (self.deliver)(std::mem::take(&mut lane.batch))
        })
    }
}

impl Sink for Shredder<'_> {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        for lane in &mut self.lanes {
            lane.event(event)?;
            if lane.batch.bytes() > BATCH_BYTES {
                (self.deliver)(lane.batch.take())?;
            }
        }
        Ok(())
    }
}
