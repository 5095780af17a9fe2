//! Reads a file as chunks of text: unzipped, decoded, and with its line ends normalised.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::encoding::Codec;
use crate::error::Location;
use crate::xml::characters::normalize_line_ends;
use crate::xml::limits::MAX_WHOLE_FILE_BYTES;
use crate::{Error, Result};

/// Large enough to make system calls rare, and small enough to stay in the processor's cache.
const CHUNK_BYTES: usize = 64 * 1024;

const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

pub struct Decoder<'p> {
    /// Bytes read so far, after unzipping.
    pub size: u64,
    /// The file is an external entity in an element's content.
    pub may_start_with_text: bool,
    reader: Box<dyn Read + 'p>,
    codec: Codec,
    /// Read and not yet decoded.
    bytes: Vec<u8>,
    chunk: String,
    after_carriage_return: bool,
    at_start: bool,
    finished: bool,
    /// Held back until the text before it is used, so that it is reported at its location.
    failure: Option<Error>,
}

/// The whole text of a small file.
pub fn decode_file(path: &Path) -> Result<String> {
    let mut decoder = Decoder::open(path, &|_| {})?;
    let mut text = String::new();
    while decoder
        .append_to(&mut text)
        .map_err(|error| error.at(Location::in_text(path, &text, text.len())))?
    {
        if text.len() > MAX_WHOLE_FILE_BYTES {
            let message = format!(
                "the file is over the limit of {MAX_WHOLE_FILE_BYTES} bytes for a schema or workload"
            );
            return Err(Error::input(message).at(Location::file(path)));
        }
    }
    Ok(text)
}

impl<'p> Decoder<'p> {
    /// `progress` is called with the number of bytes of each read from the disk.
    pub fn open(path: &Path, progress: &'p dyn Fn(u64)) -> Result<Self> {
        let unreadable = |cause| Error::unreadable(path, &cause);
        let mut file = ProgressReader { file: File::open(path).map_err(unreadable)?, progress };
        let mut bytes = Vec::with_capacity(CHUNK_BYTES);
        read_chunk(&mut file, &mut bytes).map_err(unreadable)?;
        let mut reader: Box<dyn Read + 'p> = Box::new(file);
        if bytes.starts_with(&GZIP_MAGIC) {
            reader = Box::new(MultiGzDecoder::new(io::Cursor::new(std::mem::take(&mut bytes)).chain(reader)));
            read_chunk(&mut reader, &mut bytes).map_err(|cause| damaged(&cause).at(Location::file(path)))?;
        }
        let (codec, mark) = refuse_archive(&bytes)
            .and_then(|()| Codec::detect(&bytes))
            .map_err(|error| error.at(Location { line: 1, ..Location::file(path) }))?;
        bytes.drain(..mark);
        Ok(Self {
            size: mark as u64,
            may_start_with_text: false,
            reader,
            codec,
            bytes,
            chunk: String::new(),
            after_carriage_return: false,
            at_start: true,
            finished: false,
            failure: None,
        })
    }

    /// Appends the next chunk to `text`, or returns `false` at the end. An error belongs at the end of `text`.
    pub fn append_to(&mut self, text: &mut String) -> Result<bool> {
        if self.finished {
            return self.failure.take().map_or(Ok(false), Err);
        }
        if self.bytes.is_empty() {
            read_chunk(&mut self.reader, &mut self.bytes).map_err(|cause| damaged(&cause))?;
        }
        self.size += self.bytes.len() as u64;
        self.chunk.clear();
        self.failure = self.codec.decode(&self.bytes, self.bytes.is_empty(), &mut self.chunk).err();
        self.finished = self.bytes.is_empty() || self.failure.is_some();
        self.bytes.clear();

        let mut chunk = self.chunk.as_str();
        if std::mem::take(&mut self.at_start) {
            // A converter that adds a byte-order mark often keeps the old one too. But where text may come first,
            // a second U+FEFF is part of that text.
            let unmarked = chunk.trim_start_matches('\u{FEFF}');
            if !self.may_start_with_text || unmarked.trim_ascii_start().starts_with("<?xml") {
                chunk = unmarked;
            }
        }
        if !chunk.is_empty() && std::mem::replace(&mut self.after_carriage_return, chunk.ends_with('\r')) {
            chunk = chunk.strip_prefix('\n').unwrap_or(chunk);
        }
        text.push_str(&normalize_line_ends(chunk));
        Ok(true)
    }
}

struct ProgressReader<'p> {
    file: File,
    progress: &'p dyn Fn(u64),
}

impl Read for ProgressReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|&count| (self.progress)(count as u64))
    }
}

fn read_chunk(reader: &mut dyn Read, bytes: &mut Vec<u8>) -> io::Result<usize> {
    reader.take(CHUNK_BYTES as u64).read_to_end(bytes)
}

fn damaged(cause: &io::Error) -> Error {
    Error::input(format!("cannot read further: {cause}"))
        .remedy("check whether the file is damaged or cut short")
}

fn refuse_archive(head: &[u8]) -> Result<()> {
    let format = match head {
        [b'P', b'K', 3, 4, ..] => "zip",
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => "bzip2",
        [0xFD, b'7', b'z', b'X', b'Z', ..] => "xz",
        [b'7', b'z', 0xBC, 0xAF, ..] => "7z",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "zstd",
        _ => return Ok(()),
    };
    Err(Error::input(format!("the file is compressed with {format}"))
        .remedy("unpack it, or compress it with gzip"))
}
