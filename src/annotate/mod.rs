//! The user's decisions: read from the workload and from an annotated schema, and written back.

mod declarations;
mod fragments;
mod intersect;
mod notes;
mod pins;
mod placed;

pub use fragments::fragments;
pub use notes::{read_notes, write_notes};
pub use pins::pin;
pub use placed::{Placed, place};
