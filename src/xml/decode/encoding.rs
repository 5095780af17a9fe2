//! Which encoding a file is in, and how its bytes become characters.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::xml::cursor::Cursor;
use crate::{Error, Result};

/// Decodes one file, chunk by chunk.
pub struct Codec {
    method: Method,
    name: String,
}

enum Method {
    Library(encoding_rs::Decoder),
    /// A character for each byte, where the code page has one.
    Table(Vec<Option<char>>),
    Utf32 {
        read: fn([u8; 4]) -> u32,
        partial: Vec<u8>,
    },
}

impl Codec {
    /// The codec for a file that begins with `head`, and the length of its byte-order mark.
    ///
    /// The first bytes override the declaration, which editors do not update when they change the encoding.
    pub fn detect(head: &[u8]) -> Result<(Self, usize)> {
        Ok(match head {
            [0xFF, 0xFE, 0, 0, ..] => (Self::utf32(u32::from_le_bytes), 4),
            [0, 0, 0xFE, 0xFF, ..] => (Self::utf32(u32::from_be_bytes), 4),
            [1..=0x7F, 0, 0, 0, ..] => (Self::utf32(u32::from_le_bytes), 0),
            [0, 0, 0, 1..=0x7F, ..] => (Self::utf32(u32::from_be_bytes), 0),
            [0xEF, 0xBB, 0xBF, ..] => (Self::library(UTF_8), 3),
            [0xFF, 0xFE, ..] => (Self::library(UTF_16LE), 2),
            [0xFE, 0xFF, ..] => (Self::library(UTF_16BE), 2),
            [1..=0x7F, 0, ..] => (Self::library(UTF_16LE), 0),
            [0, 1..=0x7F, ..] => (Self::library(UTF_16BE), 0),
            [0x4C, 0x6F, 0xA7, 0x94, ..] => return Err(unknown("EBCDIC")),
            _ => (Self::declared(head)?, 0),
        })
    }

    /// Appends the characters of `bytes` to `text`. On an error, it has appended those before the bad bytes.
    pub fn decode(&mut self, bytes: &[u8], last: bool, text: &mut String) -> Result<()> {
        let bad = match &mut self.method {
            Method::Library(decoder) => {
                let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
                text.reserve(room.unwrap_or(bytes.len()));
                match decoder.decode_to_string_without_replacement(bytes, text, last) {
                    (DecoderResult::InputEmpty, _) => return Ok(()),
                    (DecoderResult::OutputFull, _) => return Err(Error::bug("no room for decoded text")),
                    (DecoderResult::Malformed(length, after), read) => {
                        read.checked_sub(usize::from(length + after)).and_then(|start| bytes.get(start))
                    }
                }
            }
            Method::Table(table) => match decode_by_table(table, bytes, text) {
                None => return Ok(()),
                bad => bad,
            },
            Method::Utf32 { read, partial } => {
                partial.extend_from_slice(bytes);
                let units = partial.as_chunks().0.iter().map_while(|unit| char::from_u32(read(*unit)));
                let count = units.map(|character| text.push(character)).count();
                partial.drain(..count * 4);
                if partial.is_empty() || (partial.len() < 4 && !last) {
                    return Ok(());
                }
                None
            }
        };
        let what = bad.map_or("a byte here".to_owned(), |byte| format!("the byte 0x{byte:02X}"));
        Err(Error::input(format!("{what} is not valid in the encoding {}", self.name)).remedy(
            "save the file as UTF-8; or, in XML, declare its real encoding, \
             as in <?xml version=\"1.0\" encoding=\"windows-1252\"?>",
        ))
    }

    fn declared(head: &[u8]) -> Result<Self> {
        let head = str::from_utf8(&head[..Encoding::ascii_valid_up_to(head)]).unwrap_or_default();
        // The parser reports a malformed declaration, with its location.
        let Ok(Some(name)) = Cursor::new(head).declaration() else { return Ok(Self::library(UTF_8)) };
        let label = name.to_ascii_lowercase();
        let bare = label.replace(['-', '_'], "");
        // The declaration was readable as single bytes, so a wide encoding is ruled out. UTF-8 includes ASCII.
        if ["utf", "ucs", "unicode", "iso10646", "ascii", "usascii", "ansix3"]
            .iter()
            .any(|start| bare.starts_with(start))
            && bare != "utf7"
        {
            return Ok(Self::library(UTF_8));
        }
        let alias = match bare.as_str() {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "cp874" => "windows-874",
            "latin9" => "iso-8859-15",
            "macroman" => "macintosh",
            other => other,
        };
        let encoding = [label.as_str(), &label.replace('_', "-"), alias]
            .iter()
            .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
            .ok_or_else(|| unknown(name))?;
        if !encoding.is_single_byte() {
            return Ok(Self::library(encoding));
        }
        Ok(Self { method: Method::Table(code_page(encoding, &label)), name: name.to_owned() })
    }

    fn library(encoding: &'static Encoding) -> Self {
        Self {
            method: Method::Library(encoding.new_decoder_without_bom_handling()),
            name: encoding.name().into(),
        }
    }

    fn utf32(read: fn([u8; 4]) -> u32) -> Self {
        Self { method: Method::Utf32 { read, partial: Vec::new() }, name: "UTF-32".into() }
    }
}

/// The library follows browsers, which read ISO 8859-1, -9 and -11 as Windows code pages and fill the gaps
/// in those with control characters. XML means the code page that is named.
fn code_page(encoding: &'static Encoding, label: &str) -> Vec<Option<char>> {
    let windows_number = encoding.name().strip_prefix("windows-");
    let character = |byte: u8| {
        let found = encoding.decode_without_bom_handling_and_without_replacement(&[byte])?.chars().next();
        match (byte, windows_number) {
            (0x80..=0x9F, Some(number)) if label.ends_with(number) => {
                found.filter(|found| !found.is_control())
            }
            (0x80..=0x9F, Some(_)) => Some(char::from(byte)),
            _ => found,
        }
    };
    (0..=u8::MAX).map(character).collect()
}

/// Returns the first byte that is not in the table.
fn decode_by_table<'b>(table: &[Option<char>], mut bytes: &'b [u8], text: &mut String) -> Option<&'b u8> {
    loop {
        let (ascii, rest) = bytes.split_at(Encoding::ascii_valid_up_to(bytes));
        text.push_str(str::from_utf8(ascii).unwrap_or_default());
        let (byte, rest) = rest.split_first()?;
        let Some(character) = table[usize::from(*byte)] else { return Some(byte) };
        text.push(character);
        bytes = rest;
    }
}

fn unknown(name: &str) -> Error {
    Error::input(format!("the encoding {name} is not one that Shredwise reads"))
        .remedy("convert the file to UTF-8, with iconv for example, and correct its declaration")
}
