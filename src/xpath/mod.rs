//! Query text to a syntax tree.

mod display;
mod inspect;
mod library;
mod parser;
mod scanner;
mod steps;
mod syntax;

pub use inspect::Kind;
pub use parser::{MAX_DEPTH, MAX_NESTING, MAX_OPERANDS, parse};
pub use scanner::is_name;
pub use syntax::{Arithmetic, Axis, Comparison, Expr, Function, NodeTest, Path, Start, Step};
