//! Parses the command line, calls the library, prints, and sets the exit status.

mod advise;
mod arguments;
mod console;
mod formats;
mod messages;
mod migrate;
mod progress;
mod query;
mod run;
mod transfer;
mod tune;

pub use run::run;
