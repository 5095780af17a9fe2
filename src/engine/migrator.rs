//! What differs between engines in a migration. `store/migration` plans the steps, and asks these.

use std::sync::Arc;

use super::Database;
use crate::Result;
use crate::sql::ddl::Table;

/// An engine's way of migrating. A method that returns an optional statement gives `None` if the engine has nothing to
/// do. An *addition* is anything that the user has attached to one of our tables, such as an index or a trigger.
pub trait Migrator: Sync {
    // Changing tables.

    /// Whether a table is dropped and created to change its rows, constraints or foreign keys. If not, it is emptied and
    /// altered, so that a reader with an older snapshot still finds its rows.
    fn recreates_tables(&self) -> bool;

    fn dropping_a_column_rewrites(&self) -> bool;

    /// Whether `ANALYZE` can renew the statistics of one index without those of its table.
    fn analyzes_single_indexes(&self) -> bool;

    /// Drops the foreign key from a column to `parent`, unless it goes with its table.
    fn drop_foreign_key(&self, table: &str, column: &str, parent: &str) -> Option<String>;

    // Sharing the database.

    /// Keeps other writers out until the commit, unless beginning the transaction does.
    fn lock_out_writers(&self) -> Vec<String>;

    /// Runs before the definitions of `tables` or views change, or the foreign keys from and to the `linked` ones are dropped.
    fn lock_out_readers(&self, tables: &[Arc<str>], linked: &[Arc<str>]) -> Option<String>;

    /// Runs after that if anything is dropped or renamed, so that no dump mixes old and new definitions.
    fn fail_stale_dumps(&self) -> Option<String>;

    // Keeping what the user has added.

    /// Lists the additions to `table`, once the design's indexes and foreign keys are gone from it. The columns are the
    /// kind, the name, the statement that sets it aside, and the one that restores it. Views and grants are not listed.
    fn additions(&self, table: &Table) -> String;

    /// Lists what these views would lose by being replaced: its description, and the statement that restores it.
    fn view_additions(&self, views: &[Arc<str>]) -> String;

    /// The condition that one of the tables shows some roles only some of its rows.
    fn hides_rows(&self, tables: &[Arc<str>]) -> Option<String>;

    /// Lists what would be dropped silently with these columns.
    fn column_dependents(&self, table: &str, columns: &[Arc<str>]) -> Option<String>;

    /// Lists the grants on a table and its columns: the role, the privilege, and the clause that follows them.
    fn grants(&self, table: &str) -> Option<String>;

    /// Gives the `new` tables the owner that most of the `old` ones have.
    fn keep_owner(&self, old: &[Arc<str>], new: &[Arc<str>]) -> Option<String>;

    /// The foreign keys that our connections do not enforce, each as its table and the table that it refers to.
    fn unenforced_foreign_keys(&self, database: &mut dyn Database) -> Result<Vec<[String; 2]>>;

    /// For one of those: how many rows of `table` refer to no row of `parent`.
    fn orphans(&self, database: &mut dyn Database, table: &str, parent: &str) -> Result<u64>;

    /// The engine's message about the first view or trigger that no longer compiles, if it lets that happen.
    fn broken_view(&self, database: &mut dyn Database) -> Result<Option<String>>;

    /// A condition that holds only if the role may do all of a migration and no addition can be in its way. `None` if
    /// rehearsing the migration disturbs nobody.
    fn is_unobstructed(&self, scope: &MigrationScope<'_>) -> Option<String>;

    // `migration.sql`.

    /// The command line by which the stock client runs it.
    fn client_command(&self) -> &'static str;

    /// Its first statements, which begin a transaction with the settings of our own connections.
    fn begin_script(&self) -> &'static str;

    /// The statement that fails if a view or trigger no longer compiles, with a comment on how.
    fn check_views(&self) -> Option<(&'static str, &'static str)>;

    /// Rolls back unless so many checks have passed, for a client that goes on after an error.
    fn roll_back_unless_passed(&self, checks: usize) -> Option<String>;
}

/// What a migration touches.
pub struct MigrationScope<'a> {
    /// All tables of the old design, and the names of its indexes, views and path tables.
    pub tables: &'a [Table],
    pub indexes: &'a [Arc<str>],
    /// The tables whose definitions change.
    pub changed: &'a [Arc<str>],
    /// The element views of the old design.
    pub views: &'a [Arc<str>],
    /// The names that only the new design has.
    pub new_names: &'a [Arc<str>],
    pub needs_trigrams: bool,
}
