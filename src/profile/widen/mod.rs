//! Widens a schema until it admits the documents.
//!
//! A schema and a profile go in. The wider schema comes out, with the violations. Read `from_profile.rs` first.

mod from_profile;
mod violations;

pub use from_profile::fit;
pub(super) use from_profile::widen;
