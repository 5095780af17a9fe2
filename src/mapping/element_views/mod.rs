//! The catalogue of element views: their names, columns and types, which do not depend on any mapping.
//!
//! The paths in use go in, and [`ElementViews`] come out. Read `model.rs` first. `outline.rs` lists the elements in use,
//! and `derive.rs` makes views of them. `translate/element_views` writes their SQL for a layout.

mod derive;
mod model;
mod outline;

pub use model::{ElementColumn, ElementView, ElementViews, Target};
