//! `schema.annotated.xsd`: the schema, self-contained, with the mapping decisions written into it.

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
