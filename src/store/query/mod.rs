//! Answers queries on a loaded database.
//!
//! In goes a [`QueryCall`]: a query's text or name, with its arguments. Out come the rows of the answer. Read
//! `prepare.rs` first.
//!
//! - `call` binds the arguments, and `prepare` translates the query into SQL.
//! - `run` runs that SQL. `staging` and `unpack` first fill any temporary tables that it needs; `rows` and `construct`
//!   turn its rows into nodes.
//! - `written` runs a user's own SQL.
//! - `session` keeps a connection open from one query to the next.

mod call;
mod construct;
mod prepare;
pub(super) mod rows;
mod run;
mod session;
mod staging;
mod unpack;
mod warnings;
mod written;

pub use call::{Argument, QueryCall, QuerySource};
pub use prepare::Prepared;
pub(super) use prepare::PreparedCache;
pub use run::Item;
pub use session::Session;
