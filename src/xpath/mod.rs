//! Parses XPath and XQuery.
//!
//! The text of a query and its namespace bindings go in. An [`Expr`] comes out: a syntax tree with prefixes resolved
//! and abbreviations expanded. Read `syntax.rs` first, then `parser.rs`.

mod constructors;
mod display;
mod flwor;
mod inspect;
mod parser;
mod scanner;
mod sequences;
mod signatures;
mod steps;
mod syntax;

pub use flwor::is_xquery;
pub use inspect::Kind;
pub use parser::{MAX_DEPTH, MAX_NESTING, MAX_OPERANDS, parse, parse_query, parse_xquery};
pub use scanner::{exponent_length, is_name};
pub use syntax::{
    Arithmetic, Axis, Clause, Comparison, ConstructorPart, Expr, Flwor, Function, NodeTest, OrderKey, Path,
    Start, Step,
};
