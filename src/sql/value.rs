//! Values on their way into and out of a database.

/// The longest text that every engine takes, give or take a few per cent.
pub const MAX_VALUE_BYTES: usize = 1_000_000_000;

/// The most text that a batch reserves room for. One huge value does not mean that the next batch has another.
const MAX_RESERVED_TEXT: usize = 1 << 20;

/// One value of a row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Datum<'a> {
    Null,
    Integer(i64),
    Number(f64),
    Text(&'a str),
}

/// A [`Datum`] whose text lies in a buffer beside it, so that rows are built without allocating.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Cell {
    #[default]
    Null,
    Integer(i64),
    Number(f64),
    Text(usize, usize),
}

/// Rows for several tables. Each table is identified by its position in a list.
#[derive(Debug, Default)]
pub struct Batch {
    /// Each row's table, and where its cells end.
    rows: Vec<(usize, usize)>,
    cells: Vec<Cell>,
    text: String,
}

impl<'a> Datum<'a> {
    /// Engines that give every column of a union one type return whole numbers as text.
    pub fn as_integer(self) -> Option<i64> {
        match self {
            Self::Integer(number) => Some(number),
            Self::Text(text) => text.parse().ok(),
            Self::Null | Self::Number(_) => None,
        }
    }

    pub fn as_number(self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(number as f64),
            Self::Number(number) => Some(number),
            Self::Text(text) => text.parse().ok(),
            Self::Null => None,
        }
    }

    pub fn as_text(self) -> Option<&'a str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

impl Cell {
    /// Appends the text of `datum`, if it has any, to `buffer`.
    pub fn keep(datum: Datum<'_>, buffer: &mut String) -> Self {
        match datum {
            Datum::Null => Self::Null,
            Datum::Integer(number) => Self::Integer(number),
            Datum::Number(number) => Self::Number(number),
            Datum::Text(text) => {
                buffer.push_str(text);
                Self::Text(buffer.len() - text.len(), buffer.len())
            }
        }
    }

    pub fn datum(self, buffer: &str) -> Datum<'_> {
        match self {
            Self::Null => Datum::Null,
            Self::Integer(number) => Datum::Integer(number),
            Self::Number(number) => Datum::Number(number),
            Self::Text(start, end) => Datum::Text(&buffer[start..end]),
        }
    }
}

impl Batch {
    pub fn push<'a>(&mut self, table: usize, row: impl IntoIterator<Item = Datum<'a>>) {
        self.cells.extend(row.into_iter().map(|datum| Cell::keep(datum, &mut self.text)));
        self.rows.push((table, self.cells.len()));
    }

    pub fn rows(&self) -> impl Iterator<Item = (usize, impl ExactSizeIterator<Item = Datum<'_>>)> {
        let mut start = 0;
        self.rows.iter().map(move |&(table, end)| {
            let cells = &self.cells[std::mem::replace(&mut start, end)..end];
            (table, cells.iter().map(|cell| cell.datum(&self.text)))
        })
    }

    /// Takes the rows out, and leaves room for about as many again.
    pub fn take(&mut self) -> Self {
        let more = |length: usize| length + length / 8;
        let room = Self {
            rows: Vec::with_capacity(more(self.rows.len())),
            cells: Vec::with_capacity(more(self.cells.len())),
            text: String::with_capacity(more(self.text.len()).min(MAX_RESERVED_TEXT)),
        };
        std::mem::replace(self, room)
    }

    /// The memory that the rows take.
    pub fn bytes(&self) -> usize {
        self.text.len() + self.cells.len() * size_of::<Cell>()
    }
}
