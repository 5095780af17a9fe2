//! Builds the sections of the report, one in each file.
//!
//! The advice goes in, and a serialisable part of the [`Report`](super::Report) comes out. Read `decisions.rs` first,
//! as a typical section. An optional section also defines its types and its sentences here.

pub(super) mod annotations;
pub(super) mod changes;
pub(super) mod decisions;
pub(super) mod element_views;
mod evidence;
pub(super) mod families;
pub(super) mod measured;
pub(super) mod paths;
pub(super) mod revision;
pub(super) mod risks;
mod slow_queries;
pub(super) mod space;
pub(super) mod tables;
pub(super) mod without_views;
