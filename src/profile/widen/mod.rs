//! Widens a schema until it admits the documents.
//!
//! A schema and the documents go in. The wider schema comes out, with a description of each change. Read `widening.rs`
//! first: it defines every change that can be made. The other two files find the changes that are needed:
//!
//! | File | Reads | Used by | Adds a child that a wildcard already admits |
//! |---|---|---|---|
//! | `from_profile.rs` | The profile | Advice, and schema inference | Yes, so that it can get a table |
//! | `from_events.rs` | Each document's events | `load` and `migrate` | No, so that a deployed design changes least |

mod from_events;
mod from_profile;
mod violations;
mod widening;

pub use from_events::Widener;
pub use from_profile::fit;
pub(super) use from_profile::widen;
