//! The commands. Each file has a command's options with their help, and the function that runs it.
//!
//! In go the parsed options; out come calls of the library, and what is printed. Read `export.rs` first: it is the
//! shortest. `calibrate`, `profile`, `directory` and `tune` use the library's hidden modules; the others use its documented interface.

pub mod advise;
pub mod calibrate;
pub mod compare;
pub mod describe;
pub mod directory;
pub mod export;
pub mod load;
pub mod migrate;
pub mod profile;
pub mod query;
pub mod remove;
pub mod tune;
