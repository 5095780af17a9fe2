//! Writes the output folder.
//!
//! The advice and its report go in, and `design.json`, the SQL files and the reports come out. Read `files.rs` first:
//! it lists the files. `folder.rs` puts them in place without harming the user's files.

mod files;
mod folder;
mod query_file;
mod swap;

pub use files::write;
