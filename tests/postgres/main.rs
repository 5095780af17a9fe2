//! PostgreSQL, against a real server.

#![cfg(unix)]

mod advising;
mod engine;
mod loading;
mod migrating;
mod querying;
#[path = "../support/postgres.rs"]
mod server;
mod support;
