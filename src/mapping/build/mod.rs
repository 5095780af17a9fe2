//! Builds the layout of a mapping.
//!
//! The schema paths and a mapping go in, and a [`Layout`](super::Layout) comes out. Read `slots.rs` first. It collects
//! each relation's columns with `columns.rs`, `column_names.rs` names them, and `tables.rs` partitions them into tables.

mod attribute_tables;
mod column_names;
mod columns;
mod slots;
mod tables;

pub(super) use slots::close_cycles;
