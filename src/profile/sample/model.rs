//! A few megabytes of whole records, drawn uniformly.
//!
//! A record is a small document, or a maximal small subtree of a large one. Each record draws a random number. The
//! sample is the records whose numbers are below a ceiling, which is lowered to keep within the budget.
//!
//! The ancestors of a record are too large to keep whole. Each is reduced to a *shell*: its tags and its first child of
//! each name, so that single and required children are present. A shell takes the lowest number drawn inside it, and so
//! is kept exactly as long as any of its records.

use crate::Result;

/// Large enough for a database's statistics, and small enough to load for each candidate design.
pub(super) const BUDGET: usize = 4 << 20;

#[derive(Debug, Clone)]
pub struct Sample {
    /// In document order.
    pub(super) pieces: Vec<Piece>,
    pub(super) ceiling: u64,
    /// The number of elements in all documents, sampled or not.
    pub(super) elements: u64,
}

/// A record, or a part of a shell.
#[derive(Debug, Clone)]
pub(super) struct Piece {
    pub xml: Box<str>,
    pub draw: u64,
    pub elements: u64,
    pub role: Role,
    /// The depth of the open element whose shell this belongs to. Until that closes, `draw` may still decrease.
    pub shell: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The start tag of a shell at this depth.
    Opens(usize),
    Inner,
    EndsDocument,
}

impl Sample {
    /// Gives the XML text of each reduced document, in load order. It needs no DTD.
    ///
    /// An element too large to be a record loses its direct text, and on rare occasions a required child.
    pub fn replay(&self, each_document: &mut dyn FnMut(&str) -> Result<()>) -> Result<()> {
        self.pieces
            .split_inclusive(|piece| piece.role == Role::EndsDocument)
            .try_for_each(|pieces| each_document(&pieces.iter().map(|piece| &*piece.xml).collect::<String>()))
    }

    /// The share of all elements that the sample holds.
    pub fn fraction(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.elements).sum::<u64>() as f64 / self.elements.max(1) as f64
    }

    /// An empty sample with a ceiling suited to the input's size, which avoids copying records that would not be kept.
    pub(in crate::profile) fn for_input(bytes: u64) -> Self {
        /// UTF-16 takes twice the bytes on disk that it takes here.
        const MARGIN: f64 = 2.0;
        let share = MARGIN * BUDGET as f64 / bytes.max(1) as f64;
        Self { ceiling: (share * u64::MAX as f64) as u64, ..Self::default() }
    }

    pub(in crate::profile) fn append(&mut self, later: Self) {
        self.pieces.extend(later.pieces);
        self.ceiling = self.ceiling.min(later.ceiling);
        self.elements += later.elements;
        self.thin();
    }

    /// Lowers the ceiling until the settled pieces fit the budget. The lowest record always stays.
    pub(super) fn thin(&mut self) {
        let settled = self.pieces.iter().filter(|piece| piece.shell.is_none());
        let mut sizes: Vec<(u64, usize)> = settled.map(|piece| (piece.draw, piece.bytes())).collect();
        sizes.sort_unstable();
        let mut total = 0;
        let first_over = sizes.iter().find(|(_, bytes)| {
            total += bytes;
            total > BUDGET
        });
        if let Some((draw, _)) = first_over {
            self.ceiling = self.ceiling.min(draw.saturating_sub(1).max(sizes[0].0));
        }
        self.pieces.retain(|piece| piece.shell.is_some() || piece.draw <= self.ceiling);
    }
}

impl Default for Sample {
    fn default() -> Self {
        Self { pieces: Vec::new(), ceiling: u64::MAX, elements: 0 }
    }
}

impl Piece {
    pub fn bytes(&self) -> usize {
        self.xml.len() + size_of::<Self>()
    }
}
