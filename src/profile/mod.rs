//! Gathers statistics from the sample documents, in one pass and in bounded memory.
//!
//! Documents and their schema go in, and a [`Profile`] comes out. Read `model.rs` first, then `collect/gather.rs`.
//! Without documents, `assume.rs` makes up a profile from the schema.
//!
//! | Folder | Job |
//! |---|---|
//! | `collect/` | Reads the documents in parallel, and counts the nodes on each path |
//! | `values/` | Summarises the values on one path: widths, types, distinct and frequent values |
//! | `sample/` | Draws a few megabytes of whole records |
//! | `survey/` | Measures the documents as trees: depth, fan-out, recursion and patterns |
//! | `widen/` | Widens a schema until it admits the documents, or infers one |
//! | `output/` | What `advise profile` prints and writes |

mod assume;
mod collect;
mod components;
mod families;
mod model;
mod output;
mod prefixes;
mod random;
mod repeats;
mod sample;
mod survey;
mod values;
mod widen;

pub use assume::ASSUMPTIONS;
pub use collect::MAX_PATHS;
pub use components::check_components;
pub use families::{Family, Vocabulary, group_into_families};
pub use model::{Link, PathId, PathProfile, Profile};
pub use output::{
    DRAFT_HEADER, FanIn, Finding, Findings, InferredSchema, Overview, PathOverview, SchemaOverview,
    ValuesOverview, draft_workload,
};
pub use prefixes::Prefixes;
pub(crate) use random::Random;
pub use repeats::Repeats;
pub use sample::Sample;
pub use survey::{Distribution, Level, MAX_DISTINCT, SchemaStatistics, Shape, Shapes, Spread, Survey};
pub use values::{Values, WatchedValues};
pub use widen::{Widener, fit};
