//! A stored row, and its values as the document spelled them.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::rebuilder::damaged;
use crate::Result;
use crate::mapping::{ColumnId, Relation, RelationId, SlotId};
use crate::schema::ValueType;
use crate::sql::Datum;

/// A row as the database gave it.
#[derive(Clone, Copy)]
pub struct FetchedRow<'r> {
    pub relation: RelationId,
    pub id: i64,
    pub rank: i64,
    /// Sorted.
    pub columns: &'r [ColumnId],
    pub cells: &'r [Datum<'r>],
    /// If only one element of the row is wanted, the slots that it may be in.
    pub only: &'r [SlotId],
}

#[derive(Clone, Copy)]
pub(super) enum Value<'r> {
    Text(&'r str),
    Integer(i64),
    /// With its number of decimals, if that is fixed.
    Number(f64, Option<u8>),
}

type Spellings = FxHashMap<String, String>;

impl<'r> FetchedRow<'r> {
    pub fn cell(&self, column: ColumnId) -> Datum<'r> {
        self.columns.binary_search(&column).map_or(Datum::Null, |index| self.cells[index])
    }

    /// Reads the row's `xml_positions` into `positions`.
    pub(super) fn read_positions(&self, positions: &mut Vec<i64>) -> Result<()> {
        positions.clear();
        let Some(list) = self.cell(ColumnId::POSITIONS).as_text() else { return Ok(()) };
        for number in list.trim_matches(['[', ']']).split_terminator(',') {
            positions.push(number.trim_ascii().parse().map_err(|_| damaged())?);
        }
        Ok(())
    }

    pub(super) fn spellings(&self) -> Result<Spellings> {
        let text = self.cell(ColumnId::SPELLINGS).as_text();
        text.map_or(Ok(Spellings::default()), |text| serde_json::from_str(text).map_err(|_| damaged()))
    }

    pub(super) fn value(
        &self,
        relation: &Relation,
        column: ColumnId,
        spellings: &'r Spellings,
    ) -> Option<Value<'r>> {
        if !spellings.is_empty()
            && let Some(spelling) = spellings.get(&*relation.spelling_key(column))
        {
            return Some(Value::Text(spelling));
        }
        Some(match (self.cell(column), relation[column].value_type) {
            (Datum::Null, _) => return None,
            (Datum::Text(text), _) => Value::Text(text),
            (Datum::Integer(value), ValueType::Boolean) => {
                Value::Text(if value == 0 { "false" } else { "true" })
            }
            (cell, ValueType::Decimal(scale @ Some(_))) => Value::Number(cell.as_number()?, scale),
            (Datum::Integer(number), _) => Value::Integer(number),
            (Datum::Number(number), _) => Value::Number(number, None),
        })
    }
}

impl Value<'_> {
    pub fn spell(self, text: &mut String) {
        match self {
            Self::Text(value) => text.push_str(value),
            Self::Integer(number) => _ = write!(text, "{number}"),
            Self::Number(number, Some(scale)) => _ = write!(text, "{number:.*}", usize::from(scale)),
            Self::Number(number, None) => _ = write!(text, "{number}"),
        }
    }
}
