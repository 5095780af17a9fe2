//! Everything that the command prints.
//!
//! In go rows, profiles, errors and progress; out comes text. Read `console.rs` first.

mod console;
mod formats;
mod messages;
pub mod profile;
mod progress;

pub use console::{Console, unprintable};
pub use formats::{Format, printer};
pub use progress::Bar;
