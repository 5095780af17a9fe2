//! Rows on their way from the connection's thread to the caller's.
//!
//! A batch keeps all its text in one buffer. The caller's thread makes the values, since memory that one thread
//! allocates and another frees is slow.

use super::Value;
use crate::store::Item;

#[derive(Default)]
pub(super) struct Batch {
    text: String,
    cells: Vec<Cell>,
    /// The number of cells in each row.
    width: usize,
    /// The number of cells that have been taken.
    taken: usize,
}

/// Text is given by its start and end in the buffer.
#[derive(Clone, Copy)]
enum Cell {
    Missing,
    Text(usize, usize),
    Number(f64),
    Boolean(bool),
    Xml(usize, usize),
}

impl Batch {
    /// All rows have the same number of items, which is at least one.
    pub fn push(&mut self, row: &[Item<'_>]) {
        self.width = row.len();
        for item in row {
            let start = self.text.len();
            if let Item::Text(text) | Item::Xml(text) = item {
                self.text.push_str(text);
            }
            self.cells.push(match *item {
                Item::Missing => Cell::Missing,
                Item::Text(_) => Cell::Text(start, self.text.len()),
                Item::Number(number) => Cell::Number(number),
                Item::Boolean(truth) => Cell::Boolean(truth),
                Item::Xml(_) => Cell::Xml(start, self.text.len()),
            });
        }
    }

    /// Takes the next row.
    pub fn pop(&mut self) -> Option<Vec<Value>> {
        if self.is_empty() {
            return None;
        }
        let mut row = Vec::with_capacity(self.width);
        for _ in 0..self.width {
            row.push(match self.cells[self.taken] {
                Cell::Missing => Value::Missing,
                Cell::Text(start, end) => Value::Text(self.text[start..end].to_owned()),
                Cell::Number(number) => Value::Number(number),
                Cell::Boolean(truth) => Value::Boolean(truth),
                Cell::Xml(start, end) => Value::Xml(self.text[start..end].to_owned()),
            });
            self.taken += 1;
        }
        Some(row)
    }

    pub fn is_empty(&self) -> bool {
        self.taken == self.cells.len()
    }

    pub fn text_bytes(&self) -> usize {
        self.text.len()
    }
}
