//! The classes of characters in XML 1.0, fifth edition.

use std::borrow::Cow;

use super::limits::MAX_NAME_BYTES;
use crate::{Error, Result};

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

pub fn trim_space_start(text: &str) -> &str {
    text.trim_start_matches([' ', '\t', '\r', '\n'])
}

pub fn is_legal(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// The first character that XML forbids, as its offset and the error to give.
pub fn find_illegal(text: &str) -> Option<(usize, Error)> {
    /// Only a block with a suspect byte is decoded into characters.
    const BLOCK: usize = 256;
    // The fold has no branch, so it is vectorised. 0xEF begins U+FFFE and U+FFFF.
    let suspect = |byte: u8| ((byte < b' ') & (byte != b'\n') & (byte != b'\t')) | (byte == 0xEF);
    let (offset, character) = (text.as_bytes().chunks(BLOCK).enumerate())
        .filter(|(_, block)| block.iter().fold(0, |found, &byte| found | u8::from(suspect(byte))) != 0)
        .flat_map(|(index, block)| (index * BLOCK..).zip(block).filter(|(_, byte)| suspect(**byte)))
        .filter_map(|(offset, _)| Some((offset, text[offset..].chars().next()?)))
        .find(|&(_, character)| !is_legal(character))?;
    let error = Error::input(format!("the character U+{:04X} is not allowed in XML", character as u32));
    Some((offset, error.remedy("remove it, and check that the file is XML in the encoding that it declares")))
}

pub fn starts_name(character: char) -> bool {
    matches!(character,
        ':' | 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}'
        | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

pub fn is_name(text: &str) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

/// The length of the run of name characters that `text` begins with.
pub fn token_length(text: &str) -> usize {
    text.find(|next| !continues_name(next)).unwrap_or(text.len())
}

/// The length of the name that `text` begins with, or 0.
#[inline]
pub fn name_length(text: &str) -> usize {
    if text.starts_with(starts_name) { token_length(text) } else { 0 }
}

pub fn check_name_length(name: &str) -> Result<()> {
    if name.len() > MAX_NAME_BYTES {
        return Err(Error::input(format!("a name or namespace is over the limit of {MAX_NAME_BYTES} bytes")));
    }
    Ok(())
}

/// Turns CR LF, and CR alone, into LF.
pub fn normalize_line_ends(text: &str) -> Cow<'_, str> {
    let mut normal = String::new();
    let mut start = 0;
    for offset in memchr::memchr_iter(b'\r', text.as_bytes()) {
        normal.push_str(&text[start..offset]);
        start = offset + 1;
        if !text[start..].starts_with('\n') {
            normal.push('\n');
        }
    }
    if start == 0 { Cow::Borrowed(text) } else { Cow::Owned(normal + &text[start..]) }
}

pub fn continues_name(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || starts_name(character)
        || matches!(character, '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
}
