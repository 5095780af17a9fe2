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
    // The fold has no branch, so it is vectorised. 0xEF begins U+FFFE and U+FFFF.
    let suspect = |byte: u8| ((byte < b' ') & (byte != b'\n') & (byte != b'\t')) | (byte == 0xEF);
    if !text.bytes().fold(false, |found, byte| found | suspect(byte)) {
        return None;
    }
    let (offset, character) = text.char_indices().find(|&(_, character)| !is_legal(character))?;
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

/// The length of the run of name characters that `text` begins with.
#[inline]
pub fn token_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    match bytes.iter().position(|&byte| !ASCII_NAME[byte as usize]) {
        None => bytes.len(),
        Some(end) if bytes[end].is_ascii() => end,
        Some(end) => text[end..].find(|next| !continues_name(next)).map_or(text.len(), |more| end + more),
    }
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

const ASCII_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'_' | b'-' | b'.');
        byte += 1;
    }
    table
};

fn continues_name(character: char) -> bool {
    starts_name(character)
        || matches!(character, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
}
