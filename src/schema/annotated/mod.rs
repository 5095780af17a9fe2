//! Writes and reads `schema.annotated.xsd`: a self-contained XSD that also holds the mapping decisions.
//!
//! A schema and the decisions go in. File names and their contents come out. `copy.rs` edits the user's XSD files, and
//! `generate.rs` writes an XSD where there was none. Read `notes.rs` first: it has the format of the decisions.

mod copy;
mod generate;
mod names;
mod notes;

pub(super) use copy::copy;
pub(super) use generate::generate;
pub(crate) use names::{Namer, attribute, is_portable};
pub use notes::Note;
pub(super) use notes::{NoteFile, read_notes};

pub(crate) const MAIN_FILE: &str = "schema.annotated.xsd";
/// The folder of every other file, beside the main one.
const FOLDER: &str = "schema";
const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
