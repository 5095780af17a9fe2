//! PostgreSQL, against a real server.

#![cfg(unix)]

mod advising;
mod engine;
mod fidelity;
mod loading;
mod migrating;
mod querying;
mod revising;
#[path = "../support/postgres.rs"]
mod server;
mod sql_queries;
#[path = "../support/structures.rs"]
mod structures;
mod support;
#[path = "../support/values.rs"]
mod values;
