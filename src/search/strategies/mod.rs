//! The searches, each in a file named after its `--strategy`. docs/searches.md describes them.
//!
//! An evaluator and a starting design go in, and a `SearchHistory` comes out: the best design and the steps to it.
//! Read `dispatch.rs` first, then `it_gp.rs`, the default. The greedy searches share `descent.rs`, and the
//! brute-force ones share `exhaustive.rs`, `mapping_space.rs` and `index_sets.rs`.

mod chaudhuri;
mod descent;
mod dispatch;
mod exhaustive;
mod genetic;
mod greedy;
mod hill_climb;
mod history;
mod index_sets;
mod it_bt;
mod it_gp;
mod it_gr;
mod mapping_space;
mod nv_bt;
mod nv_gr;
mod significance;

pub(super) use dispatch::{can_finish, check_search_space, evaluator_for, run_strategy, tune_baseline};
pub(super) use history::{OverLimitMove, RunnerUp, SearchHistory};
