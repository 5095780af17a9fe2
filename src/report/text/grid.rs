//! Rows of text under headings, and how a terminal shows them.

use std::borrow::Cow;

use tabled::builder::Builder;
use tabled::settings::object::Columns;
use tabled::settings::{Alignment, Style};

/// Longer lines of a cell are wrapped, or one long value would pad every row to its width.
const WIDEST_CELL: usize = 100;

/// A cell may have several lines.
#[derive(Debug, Clone)]
pub struct Grid {
    pub headings: Vec<String>,
    /// The columns that are aligned to the right.
    pub figures: Vec<usize>,
    pub rows: Vec<Vec<String>>,
}

/// Escapes the control characters and the bidirectional overrides in `text`, so that it is safe to print.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    text.chars().map(|c| if steers(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

impl Grid {
    pub fn new(headings: &[&str], figures: impl IntoIterator<Item = usize>) -> Self {
        let headings = headings.iter().map(|&heading| heading.to_owned()).collect();
        Self { headings, figures: figures.into_iter().collect(), rows: Vec::new() }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.rows.push(row.into_iter().collect());
    }

    pub fn to_terminal(&self) -> String {
        self.wrapped_at(WIDEST_CELL)
    }

    pub(in crate::report) fn wrapped_at(&self, width: usize) -> String {
        let cell = |text: &String| {
            let lines: Vec<_> = text.split('\n').map(printable).collect();
            textwrap::fill(&lines.join("\n"), width)
        };
        let rows = [&self.headings].into_iter().chain(&self.rows);
        let mut table = Builder::from_iter(rows.map(|row| row.iter().map(cell))).build();
        table.with(Style::psql());
        for &column in &self.figures {
            table.modify(Columns::one(column), Alignment::right());
        }
        table.to_string().lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
    }
}
