//! Parses XPath and XQuery.
//!
//! The text of a query and its namespace bindings go in. An [`Expr`] comes out: a syntax tree with prefixes resolved
//! and abbreviations expanded. Read `syntax.rs` first, then `parser.rs`.

mod constructors;
mod dates;
mod declarations;
mod display;
mod documents;
mod flwor;
mod grouping;
mod inspect;
mod nothing;
mod operators;
mod parser;
mod positional;
mod scanner;
mod sequences;
mod signatures;
mod steps;
mod syntax;

pub use dates::read_date;
pub use documents::{CURRENT_DOCUMENT, Scope};
pub use flwor::{XPATH_MARK, is_xquery};
pub use inspect::Kind;
pub use nothing::is_false_for_nan;
pub use parser::{MAX_DEPTH, MAX_NESTING, MAX_OPERANDS, parse, parse_query, parse_xquery};
pub use scanner::{exponent_length, is_name};
pub use syntax::{
    Arithmetic, Axis, Clause, Comparison, ConstructorPart, Expr, Flwor, Function, Grouping, NodeComparison,
    NodeTest, OrderKey, Path, SetOperator, Start, Step,
};
