//! The options of a load or a migration, and what a migration did.

use std::fmt;

use crate::error::Notice;
use crate::store;

/// How to [load](crate::Database::load_with). Each setting is the option of `advise load` that has its name, and is
/// off by default.
#[derive(Debug, Clone, Copy, Default)]
#[must_use]
pub struct LoadOptions {
    pub(super) replace: bool,
    pub(super) evolve: bool,
    pub(super) skip_invalid: bool,
}

/// How to [migrate](crate::Database::migrate_with). Each setting is the option of `advise migrate` that has its name,
/// and is off by default.
#[derive(Debug, Clone, Copy, Default)]
#[must_use]
pub struct MigrateOptions {
    pub(super) dry_run: bool,
    pub(super) evolve: bool,
}

/// What a migration did, or in a dry run would do.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Migrated {
    /// Empty if the database has the tables and indexes of the design already.
    pub steps: Vec<MigrationStep>,
    /// How many rows move.
    pub rows: u64,
    /// Each way in which the new design was widened, as a sentence without its full stop.
    pub widenings: Vec<String>,
    /// What the command would print on standard error.
    pub warnings: Vec<Notice>,
}

/// A step of a migration. Its `Display` adds to the description whether it locks or rewrites a table, and its rows.
#[derive(Debug, Clone)]
pub struct MigrationStep(store::Step);

impl LoadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets a document take the place of a loaded one with the same file name.
    pub fn replace(self, replace: bool) -> Self {
        Self { replace, ..self }
    }

    /// Widens the design where it cannot hold a document.
    pub fn evolve(self, evolve: bool) -> Self {
        Self { evolve, ..self }
    }

    /// Leaves out, and lists, documents that are malformed or that the design cannot hold.
    pub fn skip_invalid(self, skip_invalid: bool) -> Self {
        Self { skip_invalid, ..self }
    }
}

impl MigrateOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only plans the steps and counts their rows.
    pub fn dry_run(self, dry_run: bool) -> Self {
        Self { dry_run, ..self }
    }

    /// Widens the new design where it cannot hold a stored document.
    pub fn evolve(self, evolve: bool) -> Self {
        Self { evolve, ..self }
    }
}

impl Migrated {
    pub(super) fn new(store::Migrated { plan, widenings, warnings }: store::Migrated) -> Self {
        let rows = plan.rows();
        let steps = if plan.is_empty() { Vec::new() } else { plan.steps };
        Self { steps: steps.into_iter().map(MigrationStep).collect(), rows, widenings, warnings }
    }
}

impl MigrationStep {
    /// A sentence without its full stop.
    pub fn description(&self) -> &str {
        &self.0.description
    }

    /// Whether it only checks something or sets rows aside, so that a summary may leave it out.
    pub fn is_auxiliary(&self) -> bool {
        self.0.is_auxiliary()
    }
}

impl fmt::Display for MigrationStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
