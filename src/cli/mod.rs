//! The command `advise`: it parses the command line, calls the library, prints, and sets the exit status.
//!
//! In go the arguments; out come results on standard output, and messages on standard error. Read `run.rs` first.
//!
//! - `arguments` and `options` define the top level of the command line, and the options that commands share.
//! - `commands` has a file for each command.
//! - `output` has the formats of results and messages.

mod arguments;
mod commands;
mod draft_paths;
mod options;
mod output;
mod run;

pub use run::run;
