//! The `advise` command, run as a user runs it.

mod advising;
mod awkward;
mod examples;
mod folder;
mod formats;
mod hostile;
mod loading;
mod profiling;
mod querying;
mod strategies;
mod support;
