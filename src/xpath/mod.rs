//! Query text to a syntax tree.

mod syntax;

pub use syntax::{Arithmetic, Axis, Comparison, Expr, Function, NodeTest, Path, Start, Step};
