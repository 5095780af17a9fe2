//! Reads the rows of a statement that fetches content.

use super::construct::Described;
use crate::shred::FetchedRow;
use crate::sql::Datum;
use crate::translate::{Fetch, RowShape};
use crate::xml::Declaration;
use crate::{Error, Result};

pub(in crate::store) enum Content<'r> {
    Value(&'r str),
    Xml(&'r str),
    Item(Described<'r>),
    Inherited(Declaration),
    Row(FetchedRow<'r>),
}

/// The key of the row's result, and what the row says.
pub(in crate::store) fn decode<'r>(fetch: &'r Fetch, row: &'r [Datum<'r>]) -> Result<(i64, Content<'r>)> {
    let number =
        |index: usize| row[index].as_integer().ok_or_else(|| Error::database("a stored node has no number"));
    let cells = &row[Fetch::LEADING..];
    let text = |index: usize| cells[index].as_text().unwrap_or_default();
    let content = match &fetch.shapes[number(0)? as usize] {
        RowShape::Value => Content::Value(text(0)),
        RowShape::Xml(_) => Content::Xml(text(0)),
        RowShape::Item => {
            let piece = cells[0].as_integer().map(|piece| piece as usize).or_else(|| text(0).parse().ok());
            let piece = piece.ok_or_else(|| Error::bug("an item does not tell its piece"))?;
            Content::Item(Described {
                piece,
                kind: text(1),
                value: text(2),
                name: text(3),
                namespace: text(4),
            })
        }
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
