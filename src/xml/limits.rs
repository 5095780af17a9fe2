//! The limits on input. `docs/documents/input.md` lists them for users.

use crate::Error;

/// Elements inside elements. Real recursion reaches hundreds.
pub const MAX_DEPTH: usize = 2_048;

/// Attributes of one element: well past the columns that a database allows in a table.
pub const MAX_ATTRIBUTES: usize = 100_000;

/// One text node, tag, comment or instruction, which is held whole. Several copies must fit in memory.
pub const MAX_NODE_BYTES: usize = 250_000_000;

/// A name, or a namespace. Each is kept for as long as it may be used again.
pub const MAX_NAME_BYTES: usize = 10_000;

/// A file that is read whole. The largest published schemas have a few megabytes.
pub const MAX_WHOLE_FILE_BYTES: usize = 64_000_000;

/// Names and bracketed groups in a DTD, after expansion. PubMed's, with MathML, is far below.
pub const MAX_DTD_WORDS: usize = 2_000_000;

/// A DTD is held in memory, so at most this many of its bytes count towards [`EXPANSION_RATIO`].
pub const MAX_DTD_CREDIT: u64 = 10_000_000;

/// Entities inside entities. Modular DTDs reach about ten.
pub const MAX_ENTITY_DEPTH: usize = 40;

/// Brackets inside brackets in a content model, and conditional sections inside one another.
pub const MAX_GROUP_DEPTH: usize = 128;

/// What entities and attribute defaults may add to any input, however short.
pub const EXPANSION_ALLOWANCE: u64 = 10_000_000;

/// What they may add, beyond the allowance, for each byte read. A reference to a character adds less than 1.
pub const EXPANSION_RATIO: u64 = 20;

/// A reference counts as this many bytes more than its text, so that empty entities are not free.
pub const REFERENCE_COST: u64 = 16;

/// Opening an external entity again takes about as long as parsing this many bytes.
pub const REOPENING_COST: u64 = 4_096;

pub fn node_too_long() -> Error {
    Error::input(format!("one piece of text or markup is over the limit of {MAX_NODE_BYTES} bytes"))
}
