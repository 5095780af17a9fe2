//! Turns an element that is stored as XML text into the rows that it would have in the table of nodes.

use super::Lane;
use super::lanes::BATCH_BYTES;
use crate::Result;
use crate::mapping::{Layout, SlotId};
use crate::shred::rebuild::damaged;
use crate::sql::Batch;
use crate::xml::{self, Event, Sink};

/// Its batches have one table: the first of [`Layout::NODES`].
pub struct Unpacker<'a> {
    lane: Lane<'a>,
    /// The slot of the element that begins next.
    next: Option<SlotId>,
}

impl<'a> Unpacker<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let mut tables: Vec<Vec<_>> =
            layout.relations.iter().map(|own| vec![None; own.tables.len()]).collect();
        tables[Layout::NODES.0 as usize][0] = Some(0);
        Self { lane: Lane { is_unpacking: true, ..Lane::new(layout, tables, 0) }, next: None }
    }

    /// `text` is the element numbered `id`, which the row numbered `row` has in `slot`.
    pub fn unpack(&mut self, slot: SlotId, row: i64, id: i64, text: &str) -> Result<()> {
        let lane = &mut self.lane;
        lane.rows.resize_with(lane.rows.len().max(1), Default::default);
        lane.rows[0].start(lane.layout.relation_of(slot), row, 0, 0);
        (lane.next_id, lane.depth, self.next) = (id, 1, Some(slot));
        xml::read_str(text, self).map_err(|_| damaged())
    }

    pub fn is_full(&self) -> bool {
        self.lane.batch.bytes() > BATCH_BYTES
    }

    pub fn take(&mut self) -> Batch {
        std::mem::take(&mut self.lane.batch)
    }
}

impl Sink for Unpacker<'_> {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        match (event, self.next.take()) {
            // With no type, all white space is data, as it is in the text.
            (Event::Start(tag), Some(slot)) => self.lane.start_in(tag, slot, None),
            _ if self.lane.open.is_empty() => Err(damaged()),
            _ => self.lane.event(event),
        }
    }
}
