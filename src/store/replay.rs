//! Replays the stored documents as XML events, exactly as the shredder kept them.

use super::query::rows::{Content, decode};
use crate::engine::{Arguments, Database};
use crate::mapping::{ColumnId, Layout};
use crate::shred::Rebuilder;
use crate::xml::Sink;
use crate::{Error, Result, translate};

/// A consumer of one document after another.
pub(super) trait DocumentSink: Sink {
    /// Its nodes have the numbers from `first` to `last`.
    fn begin(&mut self, name: &str, first: i64, last: i64) -> Result<()>;
    fn finish(&mut self) -> Result<()>;
}

/// Replays the documents in load order. An error of the sink gets the document's name.
pub(super) fn replay(
    database: &mut dyn Database,
    layout: &Layout,
    sink: &mut impl DocumentSink,
) -> Result<()> {
    let (query, fetch) = translate::export(layout);
    let (mut rebuilder, mut current) = (Rebuilder::new(layout, false), None::<String>);
    let outcome = database.query(&query.print(layout.dialect()), &Arguments::new(), &mut |row| {
        let Content::Row(row) = decode(&fetch, row)?.1 else {
            return Err(Error::bug("an export has only rows"));
        };
        if row.relation != Layout::DOCUMENTS {
            return match current {
                Some(_) => rebuilder.row(row, sink),
                None => Err(Error::database("a stored row belongs to no document")),
            };
        }
        if current.is_some() {
            rebuilder.finish(sink).and_then(|_| sink.finish())?;
        }
        let name = current.insert(row.cell(ColumnId::NAME).as_text().unwrap_or_default().into());
        sink.begin(name, row.id, row.cell(ColumnId::LAST).as_integer().unwrap_or(row.id))?;
        rebuilder.begin_document(row.cell(ColumnId::DOCTYPE).as_text(), sink)
    });
    let Some(name) = current else { return outcome };
    outcome
        .and_then(|()| rebuilder.finish(sink))
        .and_then(|_| sink.finish())
        .map_err(|error| error.context(name))
}
