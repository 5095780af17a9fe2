//! A row while its element is being read.

use std::fmt::Write;

use crate::engine::Engine;
use crate::mapping::{Column, ColumnId, Part, Relation, Table};
use crate::schema::{Typed, ValueType, read_number, written_out};
use crate::sql::{Batch, Cell, Datum, Numerals};

/// Its buffers are used again for the next row at the same depth.
#[derive(Debug, Default)]
pub(super) struct OpenRow {
    pub id: i64,
    /// The entries of `xml_positions`, with `None` for an element that the row lacks.
    pub positions: Vec<Option<i64>>,
    cells: Vec<Cell>,
    text: String,
    /// A JSON object without its closing brace, or nothing.
    spellings: Vec<u8>,
}

impl OpenRow {
    pub fn start(&mut self, relation: &Relation, id: i64, parent: i64, code: i64) {
        self.id = id;
        self.text.clear();
        self.spellings.clear();
        self.cells.clear();
        self.cells.resize(relation.columns.len(), Cell::Null);
        self.positions.clear();
        self.positions.resize(relation.usual.len(), None);
        for (column, value) in [(ColumnId::ID, id), (ColumnId::PARENT, parent), (ColumnId::PATH, code)] {
            self.set(column, Datum::Integer(value));
        }
    }

    pub fn set(&mut self, column: ColumnId, datum: Datum<'_>) {
        self.cells[column.index()] = Cell::keep(datum, &mut self.text);
    }

    /// Stores text as the column's type, and its spelling too if that would be lost. Returns false if the column only
    /// approximates the text's value.
    pub fn set_text(&mut self, relation: &Relation, column: ColumnId, text: &str, engine: Engine) -> bool {
        let Column { value_type, numerals, .. } = relation[column];
        if value_type == ValueType::Text {
            self.set(column, Datum::Text(text));
            return true;
        }
        let reading = value_type.read(text, numerals);
        let datum = match reading.value {
            None => Datum::Null,
            Some(Typed::Text(text)) => Datum::Text(text),
            Some(Typed::Number(number)) => Datum::Number(number),
            Some(Typed::Integer(number) | Typed::Timestamp(number)) => Datum::Integer(number),
            Some(Typed::Boolean(value)) => Datum::Integer(value.into()),
            Some(Typed::Date(days)) => Datum::Integer(days.into()),
        };
        self.set(column, datum);
        if reading.keeps_spelling {
            return true;
        }
        self.keep_spelling(relation, column, text);
        match (datum, value_type) {
            // A fraction, or a number beyond 64 bits. The engine stores NULL for it in a strict column of integers.
            (Datum::Number(_), ValueType::Integer) if engine.capabilities().has_strict_types => false,
            // An exact column takes the digits themselves, in place of the nearest double.
            (Datum::Number(number), ValueType::Decimal(_))
                if reading.loses_value
                    && engine.capabilities().has_exact_decimals
                    && !numerals.is_plain() =>
            {
                written_out(text, number).inspect(|digits| self.set(column, Datum::Text(digits))).is_some()
            }
            // A column of format 1 or 2 is NULL for `1.5E3` or `+5`, though that is a number.
            (Datum::Null, _) if value_type.is_numeric() && numerals.is_plain() => {
                read_number(text, Numerals::Declared).is_none()
            }
            _ => !reading.loses_value,
        }
    }

    /// Leaves the column NULL. The spelling shows that the element is there.
    pub fn set_nil(&mut self, relation: &Relation, column: ColumnId) {
        self.keep_spelling(relation, column, "");
    }

    fn keep_spelling(&mut self, relation: &Relation, column: ColumnId, text: &str) {
        let start = if self.spellings.is_empty() { b'{' } else { b',' };
        for (mark, part) in [(start, &*relation.spelling_key(column)), (b':', text)] {
            self.spellings.push(mark);
            _ = serde_json::to_writer(&mut self.spellings, part);
        }
    }

    /// Adds the row to each of the relation's tables that it belongs in. `numbers` are the tables' numbers in the
    /// batch.
    pub fn finish(&mut self, relation: &Relation, last: i64, numbers: &[Option<usize>], batch: &mut Batch) {
        if last > self.id || !relation.is_leaf {
            self.set(ColumnId::LAST, Datum::Integer(last));
        }
        let is_unusual =
            |(stated, usual): (&Option<i64>, &i64)| stated.is_some_and(|stated| stated != *usual);
        if let Some(end) = self.positions.iter().zip(&relation.usual).rposition(is_unusual) {
            let start = self.text.len();
            for (index, value) in self.positions[..=end].iter().enumerate() {
                _ = write!(self.text, "{}{}", if index == 0 { '[' } else { ',' }, value.unwrap_or(0));
            }
            self.text.push(']');
            self.cells[ColumnId::POSITIONS.index()] = Cell::Text(start, self.text.len());
        }
        if !self.spellings.is_empty() {
            self.spellings.push(b'}');
            let json = String::from_utf8_lossy(&self.spellings);
            self.cells[ColumnId::SPELLINGS.index()] = Cell::keep(Datum::Text(&json), &mut self.text);
        }
        let has = |position| self.positions[relation.position(position).offset].is_some();
        let is_filled =
            |column: &ColumnId| *column >= ColumnId::FIRST_DATA && self.cells[column.index()] != Cell::Null;
        for (table, number) in relation.tables.iter().zip(numbers) {
            let belongs = match table.part {
                Part::Whole | Part::Vertical => true,
                Part::With(position) => has(position),
                Part::Without(position) => !has(position),
                Part::Texts => table.columns.iter().any(is_filled),
                Part::Attributes => false,
            };
            number.filter(|_| belongs).into_iter().for_each(|number| self.add_to(table, number, batch));
        }
    }

    pub fn add_to(&self, table: &Table, number: usize, batch: &mut Batch) {
        batch.push(number, table.columns.iter().map(|column| self.cells[column.index()].datum(&self.text)));
    }
}
