//! A database that others use while it is loaded or migrated, on both engines.

#![cfg(unix)]

mod dry_run;
mod element_views;
mod interleaving;
mod journal;
mod locks;
mod long_values;
mod pool;
#[path = "../support/random.rs"]
mod random;
mod roles;
#[path = "../support/postgres.rs"]
mod server;
mod site;
