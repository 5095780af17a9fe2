//! The searches that IT-GP is compared with, one a file, and what they share. docs/searches.md describes them.

mod chaudhuri;
mod descent;
mod dispatch;
mod exhaustive;
mod flexmap;
mod genetic;
mod hill_climb;
mod it_bt;
mod it_gr;
mod neighbours;
mod nv_bt;
mod nv_gr;
mod significance;
mod space;
mod subsets;

pub(super) use dispatch::{admit, evaluator_for, search};
