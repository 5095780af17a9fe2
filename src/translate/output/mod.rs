//! The top of a plan: the rows that carry the answer to the client, in order and without duplicates.
//!
//! `rows.rs` chooses the kind of answer, and is the file to read first. `fetch.rs` reads whole elements, and
//! `sequence.rs` the results of XQuery.

mod fetch;
mod rows;
mod sequence;

pub use fetch::{Fetch, RowShape, elements, export};
pub use rows::{answer, cell};
pub use sequence::{Piece, joined_texts};

use crate::plan::Plan;

/// What the rows of a statement are.
#[derive(Debug, Clone)]
pub enum Answer {
    /// One row with one number. XQuery's `min`, `max` and `avg` of nothing have no row.
    Number,
    /// A value in each row.
    List(ValueKind),
    Table(Vec<(String, ValueKind)>),
    /// The content of the selected nodes, to be rebuilt.
    Nodes(Fetch),
    /// Those of the user's own SQL.
    Written(std::sync::Arc<super::Written>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    Text,
    Number,
    Boolean,
    /// An element as text.
    Xml,
}

pub struct AnswerPlan {
    pub plan: Plan,
    pub answer: Answer,
    /// The layout has no place for anything that the query selects.
    pub is_empty: bool,
}
