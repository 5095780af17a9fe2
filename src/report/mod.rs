//! Explains the advice, and writes the output folder.
//!
//! An [`Advice`](crate::search::Advice) goes in. A [`Report`] comes out, and [`write`] saves it with the design and its
//! SQL. Read `model.rs` first: it is the shape of `report.json`. `build.rs` fills it in.
//!
//! | Folder | Job |
//! |---|---|
//! | `sections/` | Builds each section of the report from the advice |
//! | `text/` | Shows a report as terminal text, Markdown or JSON |
//! | `html/` | Shows a report as one HTML page |
//! | `output/` | Writes the output folder safely |

mod build;
mod html;
mod model;
mod output;
mod sections;
mod text;

pub use model::{
    Alternative, Choice, Column, Decision, Effect, Estimate, Index, Input, Query, Report, Search, Table,
    Warning, Write,
};
pub use output::write;
pub use sections::annotations::Annotations;
pub use sections::changes::Change;
pub use sections::element_views::{ElementView, ElementViewColumn};
pub use sections::families::Family;
pub use sections::measured::{
    Comparison, Measured, MeasuredDesign, MeasuredQuery, Measurements, Verification,
};
pub use sections::paths::{Storage, StoredPath};
pub use sections::revision::{Declined, MigrationStep, Revision};
pub use sections::space::SpacePoint;
pub use sections::without_views::WithoutViews;
pub use text::figures::{counted, percent};
pub use text::grid::{Grid, printable};
pub use text::json::to_json;
