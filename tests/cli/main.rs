//! The `advise` command, run as a user runs it.

mod advising;
mod awkward;
mod describing;
mod evolving;
mod examples;
mod failures;
mod fidelity;
mod folder;
mod formats;
mod hostile;
mod layers;
mod library;
mod loading;
mod logging;
mod migrating;
mod profiling;
mod querying;
mod strategies;
#[path = "../support/structures.rs"]
mod structures;
mod support;
