//! Lets a query look inside elements that are stored as XML text: their nodes go into a temporary table.

use crate::engine::Arguments;
use crate::mapping::{ColumnId, Layout, SlotId};
use crate::shred::Unpacker;
use crate::sql::ddl::Table;
use crate::sql::{Batch, Datum};
use crate::store::Store;
use crate::{Error, Result, translate};

impl Store {
    /// Fills the temporary table that a translation reads in place of the node table of this version of the layout.
    pub(super) fn unpack(&mut self, version: usize) -> Result<()> {
        let layout = self.design.layout.version(version).unwrap_or(&self.design.layout);
        let (nodes, database) = (&layout[Layout::NODES], &mut *self.database);
        let stored = layout.definition(Layout::NODES, &nodes.tables[0]);
        let tables = [Table { name: translate::UNPACKED.into(), ..stored.clone() }];
        if !database.begin_temporary(&tables[0], &stored.name)? {
            return Err(Error::unsupported(
                "the query looks inside `clob` text, which takes a temporary table",
            )
            .remedy("ask a server that is no standby, as a role with the TEMPORARY privilege"));
        }
        let mut unpacker = Unpacker::new(layout);
        for rows in translate::packed_rows(layout) {
            // No row can be inserted while a statement is being read, so it is read a page at a time.
            let mut after = Some(0);
            while let Some(start) = after.take() {
                let mut batches: Vec<Batch> = Vec::new();
                database.query(&rows.page(start).print(layout.dialect()), &Arguments::new(), &mut |row| {
                    let (slot, row, id, text) = describe(layout, &rows.slots, row)?;
                    unpacker.unpack(slot, row, id, text)?;
                    batches.extend(unpacker.is_full().then(|| unpacker.take()));
                    after = Some(row);
                    Ok(())
                })?;
                batches.iter().try_for_each(|batch| database.insert(&tables, batch))?;
            }
        }
        database.insert(&tables, &unpacker.take())?;
        database.end_temporary(&tables[0], &nodes[ColumnId::PARENT].name)
    }
}

fn describe<'r>(
    layout: &Layout,
    slots: &[SlotId],
    cells: &[Datum<'r>],
) -> Result<(SlotId, i64, i64, &'r str)> {
    let code = cells[0].as_integer();
    let slot = slots.iter().find(|&&slot| code.is_none_or(|code| layout[layout[slot].head].code == code));
    let parts = || Some((*slot?, cells[1].as_integer()?, cells[2].as_integer()?, cells[3].as_text()?));
    parts().ok_or_else(|| Error::database("a row of XML text has been changed by hand"))
}
