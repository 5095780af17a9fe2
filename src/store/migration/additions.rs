//! What a user has added to our tables is kept through a migration, or named in its refusal.

use super::Migration;
use super::plan::{Disturbed, Fate};
use crate::engine::Database;
use crate::sql::ddl::Table;
use crate::sql::{Dialect, additions};
use crate::store::Design;
use crate::store::catalog::{number, texts};
use crate::{Error, Result};

/// What was found on the disturbed tables, between taking it out of the way and bringing it back.
pub(super) struct Additions {
    found: Vec<Addition>,
    /// Those that every old table has, which a role needs on the new ones too to go on working.
    grants: Vec<[String; 3]>,
    references: References,
    /// Whether SQLite could compile every view and trigger before.
    compiled: bool,
}

struct Addition {
    /// Its place among the disturbed tables.
    table: usize,
    kind: String,
    name: String,
    restore: String,
}

/// On SQLite, which we ask to check none: the user's foreign keys to our tables, with the rows that break each.
#[derive(Default)]
pub(in crate::store) struct References(Vec<([String; 2], u64)>);

impl Additions {
    /// The grants that all tables of a design share.
    pub fn common_grants(database: &mut dyn Database, design: &Design) -> Result<Vec<[String; 3]>> {
        let mut common: Option<Vec<[String; 3]>> = None;
        for table in design.definitions().iter().filter(|_| design.layout.dialect == Dialect::Postgres) {
            let own = texts(database, &additions::grants(&table.name))?;
            common.get_or_insert_with(|| own.clone()).retain(|grant| own.contains(grant));
        }
        Ok(common.unwrap_or_default())
    }

    /// Call it once the tables have their new names.
    pub fn set_aside(
        database: &mut dyn Database,
        plan: &Migration,
        grants: Vec<[String; 3]>,
    ) -> Result<Self> {
        let (mut found, mut lost, mut removals) = (Vec::<Addition>::new(), Vec::new(), Vec::new());
        let wanted = plan.stored.definitions();
        for (index, Disturbed { table, old_name, fate }) in plan.disturbed.iter().enumerate() {
            let heir = wanted.iter().find(|heir| heir.name == table.name);
            for [kind, name, remove, restore] in texts(database, &additions::list(table, plan.dialect))? {
                if *fate == Fate::Dropped || (*fate == Fate::Refilled && kind == "column") {
                    lost.push(format!("the {kind} {name} on {old_name}"));
                } else if *fate == Fate::Altered && plan.dialect == Dialect::Sqlite {
                    // SQLite refuses to drop a column that anything uses.
                } else if restore.is_empty() || found.iter().all(|other| other.restore != restore) {
                    removals.push(remove);
                    found.push(Addition { table: index, kind, name, restore });
                }
            }
            if plan.dialect == Dialect::Postgres {
                let is_lost = |grant: &[String; 3]| heir.is_none() && !grants.contains(grant);
                let own: Vec<[String; 3]> = texts(database, &additions::grants(&table.name))?;
                for grant in own.iter().filter(|grant| !grants.contains(grant)) {
                    let (kind, name) = ("grant".to_owned(), describe(grant));
                    match is_lost(grant) {
                        true => lost.push(format!("the {kind} {name} on {old_name}")),
                        false => found.push(Addition { table: index, kind, name, restore: String::new() }),
                    }
                }
            }
        }
        if !lost.is_empty() {
            return Err(refusal(&lost.join(", ")));
        }
        removals.iter().filter(|sql| !sql.is_empty()).try_for_each(|sql| database.execute(sql))?;
        let mut ours: Vec<Table> = plan.disturbed.iter().map(|own| own.table.clone()).collect();
        ours.extend(wanted);
        let references = References::find(database, &ours)?;
        let compiled = plan.dialect == Dialect::Sqlite && compile(database)?.is_none();
        Ok(Self { found, grants, references, compiled })
    }

    /// Call it once the tables are those of the new design.
    pub fn restore(self, database: &mut dyn Database, plan: &Migration) -> Result<()> {
        let described = |own: &Addition| {
            format!("the {} {} on {}", own.kind, own.name, plan.disturbed[own.table].old_name)
        };
        for own in self.found.iter().filter(|own| !own.restore.is_empty()) {
            let cause = |error: Error| refusal(&format!("{} ({})", described(own), error.notice().message));
            database.execute(&own.restore).map_err(cause)?;
        }
        // PostgreSQL drops what uses a column with the column, and does not say so.
        let mut lost = Vec::new();
        for (index, Disturbed { table, .. }) in plan.disturbed.iter().enumerate() {
            let mut own = self.found.iter().filter(|own| own.table == index).peekable();
            if own.peek().is_some() {
                let left: Vec<[String; 4]> = texts(database, &additions::list(table, plan.dialect))?;
                let mut names: Vec<String> = left.into_iter().map(|[_, name, ..]| name).collect();
                if plan.dialect == Dialect::Postgres {
                    names.extend(texts(database, &additions::grants(&table.name))?.iter().map(describe));
                }
                lost.extend(own.filter(|own| !names.contains(&own.name)).map(described));
            }
        }
        if !lost.is_empty() {
            return Err(refusal(&lost.join(", ")));
        }
        for table in &plan.created {
            self.grants.iter().try_for_each(|grant| database.execute(&additions::grant(table, grant)))?;
        }
        if self.compiled
            && let Some(fault) = compile(database)?
        {
            return Err(refusal(&format!("a view or trigger ({fault})")));
        }
        self.references.check(database)
    }
}

impl References {
    pub fn find(database: &mut dyn Database, ours: &[Table]) -> Result<Self> {
        if database.dialect() != Dialect::Sqlite {
            return Ok(Self::default());
        }
        let is_ours = |name: &str| ours.iter().any(|table| table.name.eq_ignore_ascii_case(name));
        let all: Vec<[String; 2]> = texts(database, additions::SQLITE_FOREIGN_KEYS)?;
        let theirs = all.into_iter().filter(|[table, parent]| !is_ours(table) && is_ours(parent));
        // SQLite cannot check a key that it could never enforce.
        let count =
            |key: [String; 2]| Some((number(database, &additions::orphans(&key[0], &key[1])).ok()?, key));
        Ok(Self(theirs.filter_map(count).map(|(orphans, key)| (key, orphans)).collect()))
    }

    /// Fails if one of them has lost its table or rows that it refers to.
    pub fn check(&self, database: &mut dyn Database) -> Result<()> {
        for ([table, parent], before) in &self.0 {
            let after = number(database, &additions::orphans(table, parent));
            if !database.has(parent)? || !after.is_ok_and(|after| after <= *before) {
                return Err(Error::input(format!(
                    "this would break the foreign key from {table} to {parent}"
                ))
                .remedy("change or drop what refers to it, and run the command again"));
            }
        }
        Ok(())
    }
}

fn refusal(what: &str) -> Error {
    Error::input(format!("the migration cannot keep {what}"))
        .remedy("drop or revoke that, migrate, and add it again")
}

fn describe([role, privilege, _]: &[String; 3]) -> String {
    format!("of {privilege} to {role}")
}

/// What SQLite says of the first view or trigger that it cannot compile.
fn compile(database: &mut dyn Database) -> Result<Option<String>> {
    let Err(error) = database.execute(additions::SQLITE_COMPILE_ALL) else { return Ok(None) };
    // Any other failure may have ended the transaction.
    if !error.notice().message.contains("error in ") {
        return Err(error);
    }
    database.execute(additions::SQLITE_AFTER_FAILED_COMPILE)?;
    Ok(Some(error.notice().message.clone()))
}
