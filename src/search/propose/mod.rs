//! Lists the moves that a search may try. Nothing here knows a cost.
//!
//! A mapping and the workload's use of each schema path go in, and a set of proposals comes out. Read `heuristics.rs`
//! first: it prunes by the workload, for IT-GP. `single_moves.rs` lists every move, for the searches that do not prune.

mod heuristics;
mod physical;
mod single_moves;
mod singles;
mod usage;

pub(super) use heuristics::{MAX_XML_COPY_BYTES, Proposal, max_copies, proposals};
pub(super) use single_moves::{all_moves, can_share_table, derivable};
pub(super) use singles::singles;
pub(super) use usage::Usage;
