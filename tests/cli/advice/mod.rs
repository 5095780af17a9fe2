//! The commands that read a workload or a sample and write advice about it.

mod advising;
mod folder;
mod language;
mod logging;
mod profiling;
mod strategies;
