//! `report.html`: one file that needs no network.
//!
//! A [`Report`](super::Report) goes in, and the page comes out. Read `page.rs` first. This folder computes numbers and
//! plain text. All markup, including the SVG, is in `templates/`, which escapes what it is given.

mod axis;
mod charts;
mod diagram;
mod page;
mod tiles;
mod tree;
