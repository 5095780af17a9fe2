//! `report.html`: one file that needs no network. This folder computes numbers and plain text; all markup, that of
//! the pictures too, is in `templates/`, which escapes what it is given.

mod axis;
mod charts;
mod diagram;
mod page;
mod tiles;
mod tree;
