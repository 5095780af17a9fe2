//! The user's decisions: read from the workload and from an annotated schema, and written back.

mod correct;
mod decisions;
mod declarations;
mod fragments;
mod intersect;
mod marked;
mod notes;
mod pins;
mod placed;
mod spelling;
mod spread;
mod views;

pub use correct::Objection;
pub use decisions::Decisions;
pub use fragments::fragments;
pub use notes::{read_notes, write_notes};
pub use pins::pin;
pub use placed::{Placed, place};
pub use spelling::{Speller, settings};
pub use spread::{Proposal, Spread};
pub use views::drop_impossible_views;
