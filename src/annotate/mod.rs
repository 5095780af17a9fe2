//! The user's decisions: read from the workload and from an annotated schema, and written back.

mod notes;
mod pins;

pub use notes::{read_notes, write_notes};
pub use pins::pin;
