//! What the library offers to other programs. It keeps the workings out of its signatures, so that they can change.

mod advice;
mod database;
mod stacks;

pub use advice::{Advice, Advisor};
pub use database::{Database, Value};
pub use stacks::in_parallel;
