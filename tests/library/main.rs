//! The documented library, on both engines.

#[path = "../support/postgres.rs"]
mod server;

mod advising;
mod cancelling;
mod changing;
mod connections;
mod querying;
mod released;
mod site;
