//! The `advise` command, run as a user runs it.

mod advice;
mod awkward;
mod collection;
mod describing;
mod element_views;
mod evolving;
mod examples;
mod failures;
mod fidelity;
mod formats;
mod hostile;
mod keyed_views;
mod layers;
mod loading;
mod migrating;
mod naming;
mod querying;
mod sql_queries;
#[path = "../support/structures.rs"]
mod structures;
mod support;
#[path = "../support/values.rs"]
mod values;
