//! Shows a report as text: on a terminal, as Markdown or as JSON.
//!
//! A [`Report`](super::Report) goes in, and a string comes out. Read `summary.rs` first: it has the sentences and the
//! tables that the views share, including the HTML view.

pub(super) mod figures;
pub(super) mod grid;
pub(super) mod json;
mod markdown;
mod summary;
mod terminal;
