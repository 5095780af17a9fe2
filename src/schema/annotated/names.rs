//! Names that are safe in XML and in any file system.

use rustc_hash::{FxHashMap, FxHashSet};

use super::FOLDER;
use crate::xml::escape_attribute;

/// Generates names that are unique, also when case is ignored.
#[derive(Default)]
pub struct Namer {
    taken: FxHashSet<String>,
    last_numbers: FxHashMap<String, usize>,
}

impl Namer {
    /// A unique ASCII name that resembles `preferred`.
    pub fn name(&mut self, preferred: &str) -> String {
        /// Leaves room for a number and an extension under any limit on file names.
        const LONGEST: usize = 80;
        let safe = |c: char| if is_plain_character(c) { c } else { '_' };
        let mut stem: String = preferred.chars().take(LONGEST).map(safe).collect();
        if !is_plain(&stem) {
            stem.insert(0, '_');
        }
        let number = self.last_numbers.entry(stem.to_lowercase()).or_insert(1);
        let mut name = stem.clone();
        while !self.taken.insert(name.to_lowercase()) {
            *number += 1;
            name = format!("{stem}-{number}");
        }
        name
    }

    /// The path of a companion file.
    pub fn file(&mut self, stem: &str) -> String {
        let head = stem.split('.').next().unwrap_or("").to_lowercase();
        let is_device =
            matches!(head.trim_end_matches(char::is_numeric), "con" | "prn" | "aux" | "nul" | "com" | "lpt");
        format!("{FOLDER}/{}.xsd", self.name(&format!("{}{stem}", if is_device { "_" } else { "" })))
    }
}

/// Whether it is an XML name of ASCII characters, with no colon.
pub fn is_plain(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && name.chars().all(is_plain_character)
}

/// Whether every validator accepts it as a name. XSD 1.0 allows fewer letters than XML 1.0 now does.
/// Only the common ones are listed here.
pub fn is_portable(name: &str) -> bool {
    let is_letter = |c: char| {
        matches!(c, '_' | 'A'..='Z' | 'a'..='z' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ı' | 'Ĵ'..='ľ' | 'Ł'..='ň' | 'Ŋ'..='ž')
            || matches!(c, '\u{391}'..='\u{3a1}' | '\u{3a3}'..='\u{3ce}' | '\u{410}'..='\u{44f}')
            || matches!(c, '\u{3041}'..='\u{3094}' | '\u{30a1}'..='\u{30fa}')
            || matches!(c, '\u{4e00}'..='\u{9fa5}' | '\u{ac00}'..='\u{d7a3}')
    };
    name.starts_with(is_letter) && name.chars().all(|c| is_letter(c) || is_plain_character(c))
}

/// ` name="value"`
pub fn attribute(name: &str, value: &str) -> String {
    format!(" {name}=\"{}\"", escape_attribute(value))
}

fn is_plain_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.')
}
