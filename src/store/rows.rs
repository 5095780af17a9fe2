//! Reads the rows of a statement that fetches content.

use crate::shred::FetchedRow;
use crate::sql::Datum;
use crate::translate::{Fetch, RowShape};
use crate::xml::Declaration;
use crate::{Error, Result};

pub(super) enum Content<'r> {
    Value(&'r str),
    Inherited(Declaration),
    Row(FetchedRow<'r>),
}

/// The key of the row's result, and what the row says.
pub(super) fn decode<'r>(fetch: &'r Fetch, row: &'r [Datum<'r>]) -> Result<(i64, Content<'r>)> {
    let number =
        |index: usize| row[index].as_integer().ok_or_else(|| Error::database("a stored node has no number"));
    let cells = &row[Fetch::LEADING..];
    let text = |index: usize| cells[index].as_text().unwrap_or_default();
    let content = match &fetch.shapes[number(0)? as usize] {
        RowShape::Value => Content::Value(text(0)),
        RowShape::Inherited => {
            Content::Inherited(Declaration { prefix: text(0).into(), namespace: text(1).into() })
        }
        RowShape::Row { relation, columns, result } => Content::Row(FetchedRow {
            relation: *relation,
            id: number(2)?,
            rank: number(3)?,
            columns,
            cells,
            only: result,
        }),
    };
    Ok((number(1)?, content))
}
