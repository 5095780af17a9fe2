//! Buffers rows in an anonymous temporary file until their tables can take them.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use crate::sql::{Batch, Cell, Datum};
use crate::{Error, Result};

/// As much as a loader hands over at once.
const BATCH_BYTES: usize = 256 << 10;

const NULL: u8 = 0;
const INTEGER: u8 = 1;
const NUMBER: u8 = 2;
const TEXT: u8 = 3;
/// Ends a row, and is followed by the number of its table.
const END: u8 = 4;

pub(super) struct Spool {
    file: BufWriter<File>,
    rows: u64,
}

impl Spool {
    pub fn new() -> Result<Self> {
        Ok(Self { file: BufWriter::with_capacity(1 << 16, tempfile::tempfile().map_err(failure)?), rows: 0 })
    }

    pub fn push<'a>(&mut self, table: usize, row: impl Iterator<Item = Datum<'a>>) -> Result<()> {
        let mut put = |kind: u8, word: [u8; 8], text: &str| {
            [&[kind][..], if kind == NULL { &[] } else { &word[..] }, text.as_bytes()]
                .into_iter()
                .try_for_each(|part| self.file.write_all(part))
                .map_err(failure)
        };
        for datum in row {
            match datum {
                Datum::Null => put(NULL, [0; 8], ""),
                Datum::Integer(number) => put(INTEGER, number.to_le_bytes(), ""),
                Datum::Number(number) => put(NUMBER, number.to_le_bytes(), ""),
                Datum::Text(text) => put(TEXT, (text.len() as u64).to_le_bytes(), text),
            }?;
        }
        self.rows += 1;
        put(END, (table as u64).to_le_bytes(), "")
    }

    /// Gives the rows back in their order.
    pub fn drain(self, deliver: &mut dyn FnMut(&Batch) -> Result<()>) -> Result<()> {
        let mut file = self.file.into_inner().map_err(|error| failure(error.into_error()))?;
        file.rewind().map_err(failure)?;
        let mut file = BufReader::with_capacity(1 << 16, file);
        let (mut batch, mut cells, mut text) = (Batch::default(), Vec::new(), String::new());
        for _ in 0..self.rows {
            let table = read_row(&mut file, &mut cells, &mut text).map_err(failure)?;
            batch.push(table, cells.iter().map(|cell| cell.datum(&text)));
            if batch.bytes() > BATCH_BYTES {
                deliver(&std::mem::take(&mut batch))?;
            }
        }
        deliver(&batch)
    }
}

fn read_row(file: &mut impl Read, cells: &mut Vec<Cell>, text: &mut String) -> io::Result<usize> {
    cells.clear();
    text.clear();
    loop {
        let (mut kind, mut word) = ([0], [0; 8]);
        file.read_exact(&mut kind)?;
        if kind != [NULL] {
            file.read_exact(&mut word)?;
        }
        cells.push(match kind {
            [NULL] => Cell::Null,
            [INTEGER] => Cell::Integer(i64::from_le_bytes(word)),
            [NUMBER] => Cell::Number(f64::from_le_bytes(word)),
            [TEXT] => {
                let start = text.len();
                file.take(u64::from_le_bytes(word)).read_to_string(text)?;
                Cell::Text(start, text.len())
            }
            _ => return Ok(u64::from_le_bytes(word) as usize),
        });
    }
}

fn failure(cause: io::Error) -> Error {
    Error::system(format!("cannot keep rows in {}: {cause}", std::env::temp_dir().display()))
        .remedy("make room there, or name another folder in TMPDIR")
}
