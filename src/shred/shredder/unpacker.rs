//! Turns an element that is stored as XML text into the rows that it would have in the table of nodes.

use super::document::BATCH_BYTES;
use super::layout::LayoutShredder;
use crate::Result;
use crate::mapping::{Layout, SlotId};
use crate::shred::rebuild::damaged;
use crate::sql::Batch;
use crate::xml::{self, Event, Sink};

/// Its batches have rows for one table only, the main node table.
pub struct Unpacker<'a> {
    shredder: LayoutShredder<'a>,
    /// The slot of the element that begins next.
    next: Option<SlotId>,
}

impl<'a> Unpacker<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let mut tables: Vec<Vec<_>> =
            layout.relations.iter().map(|relation| vec![None; relation.tables.len()]).collect();
        tables[Layout::NODES.0 as usize][0] = Some(0);
        Self {
            shredder: LayoutShredder { is_unpacking: true, ..LayoutShredder::new(layout, tables, 0) },
            next: None,
        }
    }

    /// Unpacks `text`, the element with node number `id`. It is stored in `slot` of the row with id `row`.
    pub fn unpack(&mut self, slot: SlotId, row: i64, id: i64, text: &str) -> Result<()> {
        let shredder = &mut self.shredder;
        shredder.rows.resize_with(shredder.rows.len().max(1), Default::default);
        shredder.rows[0].start(shredder.layout.relation_of(slot), row, 0, 0);
        (shredder.next_id, shredder.depth, self.next) = (id, 1, Some(slot));
        xml::read_str(text, self).map_err(|_| damaged())
    }

    pub fn is_full(&self) -> bool {
        self.shredder.batch.bytes() > BATCH_BYTES
    }

    pub fn take(&mut self) -> Batch {
        std::mem::take(&mut self.shredder.batch)
    }
}

impl Sink for Unpacker<'_> {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        match (event, self.next.take()) {
            // With no type, all white space is data, as it is in the text.
            (Event::Start(tag), Some(slot)) => self.shredder.start_in(tag, slot, None),
            _ if self.shredder.open.is_empty() => Err(damaged()),
            _ => self.shredder.event(event),
        }
    }
}
