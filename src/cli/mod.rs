//! Parses the command line, calls the library, prints, and sets the exit status.

mod advise;
mod arguments;
mod compare;
mod console;
mod describe;
mod directory;
mod formats;
mod messages;
mod migrate;
mod profile;
mod profile_view;
mod progress;
mod query;
mod run;
mod transfer;
mod tune;
mod values;
mod watcher;

pub use run::run;
