//! What the sample documents hold, found in one pass.

mod assume;
mod breaches;
mod collector;
mod counters;
mod fit;
mod gather;
mod model;
mod random;
mod repeats;
mod sample;
mod sampler;
mod siblings;
mod spellings;
mod tree;
mod values;

pub use assume::ASSUMPTIONS;
pub use fit::fit;
pub use model::{Link, PathId, PathProfile, Profile};
pub(crate) use random::Random;
pub use repeats::Repeats;
pub use sample::Sample;
pub use tree::{MAX_ATTRIBUTES, MAX_PATHS};
pub use values::Values;
