//! Turns a file's bytes into text.
//!
//! A path goes in. UTF-8 text comes out, unzipped and with LF line ends: whole from [`decode_file`], or a part
//! at a time from a [`Window`], which also knows the line and column of an offset. Read `window.rs` first.

mod decoder;
mod encoding;
mod window;

pub(super) use decoder::decode_file;
pub(super) use window::Window;
