//! Keeps what a user has added to our tables through a migration, or refuses the migration and names what would be
//! lost.

use std::sync::Arc;

use super::Migration;
use super::plan::{ChangedTable, TableChange};
use crate::engine::{Database, MigrationScope};
use crate::sql::alter;
use crate::sql::ddl::Table;
use crate::store::Design;
use crate::store::element_views::check_name_is_free;
use crate::{Error, Result};

/// The additions to the changed tables, from when they are set aside until they are restored.
#[derive(Default)]
pub(super) struct Additions {
    found: Vec<Addition>,
    /// The grants that every old table has. A role needs them on the new tables too.
    grants: Vec<[String; 3]>,
    /// The grants that every old element view has, which a new one gets besides.
    view_grants: Vec<[String; 3]>,
    references: References,
    /// Whether every view and trigger compiled before the migration.
    compiled: bool,
}

struct Addition {
    name: String,
    /// Empty if it goes with its table.
    remove: String,
    restore: String,
}

/// The user's foreign keys to our tables that the engine does not enforce for us, each with the number of rows that
/// violate it.
#[derive(Default)]
pub(in crate::store) struct References(Vec<([String; 2], u64)>);

impl Additions {
    /// Call it before any change.
    pub fn survey(database: &mut dyn Database, plan: &Migration, old: &Design) -> Result<Self> {
        let mut additions = Self::default();
        let migrator = plan.engine.migrator();
        plan.created_views.iter().try_for_each(|name| check_name_is_free(database, name))?;
        if !plan.replaced_views.is_empty() {
            let found = database.texts(&migrator.view_additions(&plan.replaced_views))?.into_iter();
            additions.found =
                found.map(|[name, restore]| Addition { name, remove: String::new(), restore }).collect();
        }
        let creates = !(plan.created.is_empty() && plan.created_views.is_empty());
        if plan.changed_tables.is_empty() && !creates && plan.dropped_derived_tables.is_empty() {
            return Ok(additions);
        }
        additions.compiled = migrator.broken_view(database)?.is_none();
        additions.grants = common_grants(database, old.definitions().iter().map(|table| &table.name))?;
        if !plan.created_views.is_empty() {
            let mut views = Vec::new();
            for view in old.element_views.iter().flat_map(|catalogue| &catalogue.views) {
                views.extend(database.has(&view.name)?.then_some(&view.name));
            }
            additions.view_grants = common_grants(database, views.into_iter())?;
        }
        for name in &plan.dropped_derived_tables {
            // Its columns are unknown here. A column that the user has added can go, because each load empties it
            // anyway.
            let table = Table { name: name.clone(), ..Design::design_table() };
            let all: Vec<[String; 4]> =
                if database.has(name)? { database.texts(&migrator.additions(&table))? } else { Vec::new() };
            let is_ours =
                |addition: &str| plan.dropped_view_indexes.iter().any(|index| is_part_of(addition, index));
            if let Some([kind, addition, _, _]) =
                all.iter().find(|[kind, addition, ..]| kind != "column" && !is_ours(addition))
            {
                return Err(refusal(&format!("the {kind} {addition} on {name}")));
            }
            if database.has(name)?
                && let Some(grant) = additions.extra_grants(database, name, name)?.first()
            {
                return Err(refusal(grant));
            }
        }
        Ok(additions)
    }

    /// Call it once the tables have their new names.
    pub fn set_aside(&mut self, database: &mut dyn Database, plan: &Migration) -> Result<()> {
        if plan.changed_tables.is_empty() {
            return Ok(());
        }
        let migrator = plan.engine.migrator();
        let (mut found, mut lost) = (Vec::<Addition>::new(), Vec::new());
        for ChangedTable { table, old_name, change, lost_columns } in &plan.changed_tables {
            let all = match change {
                TableChange::Altered => Vec::new(),
                _ => database.texts(&migrator.additions(table))?,
            };
            for [kind, name, remove, restore] in all {
                let name = format!("the {kind} {name} on {old_name}");
                if *change == TableChange::Dropped || kind == "column" {
                    lost.push(name);
                } else if !restore.is_empty() && found.iter().all(|other| other.restore != restore) {
                    found.push(Addition { name, remove, restore });
                }
            }
            if *change == TableChange::Dropped {
                lost.extend(self.extra_grants(database, &table.name, old_name)?);
            } else if !lost_columns.is_empty()
                && let Some(sql) = migrator.column_dependents(&table.name, lost_columns)
            {
                let dependents = database.texts(&sql)?;
                lost.extend(dependents.into_iter().map(|[name]| format!("the {name}")));
            }
        }
        if !lost.is_empty() {
            return Err(refusal(&lost.join(", ")));
        }
        found
            .iter()
            .filter(|addition| !addition.remove.is_empty())
            .try_for_each(|addition| database.execute(&addition.remove))?;
        self.found.extend(found);
        let mut ours: Vec<Table> = plan.changed_tables.iter().map(|changed| changed.table.clone()).collect();
        ours.extend(plan.stored.definitions());
        self.references = References::find(database, &ours)?;
        Ok(())
    }

    /// Describes the grants on `table` that the other tables lack. The user knows the table by its `old_name`.
    fn extra_grants(&self, database: &mut dyn Database, table: &str, old_name: &str) -> Result<Vec<String>> {
        let extra = grants(database, table)?.into_iter().filter(|grant| !self.grants.contains(grant));
        Ok(extra
            .map(|[role, privilege, _]| format!("the grant of {privilege} on {old_name} to {role}"))
            .collect())
    }

    /// Call it once the tables are those of the new design.
    pub fn restore(self, database: &mut dyn Database, plan: &Migration) -> Result<()> {
        for Addition { name, restore, .. } in &self.found {
            database
                .execute(restore)
                .map_err(|error| refusal(&format!("{name} ({})", error.notice().message)))?;
        }
        for table in &plan.created {
            self.grants.iter().try_for_each(|grant| database.execute(&alter::grant(table, grant)))?;
        }
        self.grant_new_views(database, plan)?;
        if self.compiled
            && let Some(fault) = plan.engine.migrator().broken_view(database)?
        {
            return Err(refusal(&format!("a view or trigger ({fault})")));
        }
        self.references.check(database)
    }

    /// A view reads with its owner's rights, so it gets no grant if it would show rows that a policy hides.
    fn grant_new_views(&self, database: &mut dyn Database, plan: &Migration) -> Result<()> {
        let mut statements = Vec::new();
        for view in &plan.created_views {
            let is_element_view =
                plan.stored.element_views.as_ref().is_some_and(|all| all.named(view).is_some());
            let grants = self.grants.iter().chain(self.view_grants.iter().filter(|_| is_element_view));
            statements.extend(grants.map(|grant| alter::grant(view, grant)));
        }
        if statements.is_empty() || hides_rows(database, &plan.stored)? {
            return Ok(());
        }
        database.execute(&statements.join(";\n"))
    }
}

/// Whether the catalogue shows that nothing of the user's, and no lack of a privilege, can stop the migration.
pub(super) fn is_unobstructed(database: &mut dyn Database, plan: &Migration, old: &Design) -> Result<bool> {
    let names = |design: &Design| -> Vec<Arc<str>> {
        let tables = design.definitions().into_iter().map(|table| table.name);
        let of_views = design.element_view_indexes().into_iter().map(|index| index.name);
        tables
            .chain(design.physical.structures().map(|structure| structure.name().clone()))
            .chain(of_views)
            .collect()
    };
    let (tables, old_names, mut new_names) = (old.definitions(), names(old), names(&plan.stored));
    new_names.retain(|name| !old_names.contains(name));
    new_names.extend(plan.created_views.iter().cloned());
    let scope = MigrationScope {
        tables: &tables,
        indexes: &old_names[tables.len()..],
        changed: &plan.locked,
        views: &plan.old_views,
        new_names: &new_names,
        needs_trigrams: plan.stored.physical.has_trigram_index(),
    };
    match plan.engine.migrator().is_unobstructed(&scope) {
        Some(condition) => Ok(database.number(&alter::ask(&condition))? == 1),
        None => Ok(false),
    }
}

impl References {
    pub fn find(database: &mut dyn Database, ours: &[Table]) -> Result<Self> {
        let migrator = database.engine().migrator();
        let is_ours = |name: &str| ours.iter().any(|table| table.name.eq_ignore_ascii_case(name));
        let all = migrator.unenforced_foreign_keys(database)?;
        let theirs = all.into_iter().filter(|[table, parent]| !is_ours(table) && is_ours(parent));
        // A malformed key cannot be checked, and is skipped.
        let count = |key: [String; 2]| Some((migrator.orphans(database, &key[0], &key[1]).ok()?, key));
        Ok(Self(theirs.filter_map(count).map(|(orphans, key)| (key, orphans)).collect()))
    }

    /// Fails if one of them has lost its table or rows that it refers to.
    pub fn check(&self, database: &mut dyn Database) -> Result<()> {
        for ([table, parent], before) in &self.0 {
            let after = database.engine().migrator().orphans(database, table, parent);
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

/// Whether a table of the design shows some roles only some of its rows.
fn hides_rows(database: &mut dyn Database, design: &Design) -> Result<bool> {
    let tables: Vec<Arc<str>> =
        design.layout.stored_tables().map(|stored| stored.table.name.clone()).collect();
    let condition = database.engine().migrator().hides_rows(&tables);
    condition.map_or(Ok(false), |condition| Ok(database.number(&alter::ask(&condition))? == 1))
}

fn refusal(what: &str) -> Error {
    Error::input(format!("the migration cannot keep {what}"))
        .remedy("drop or revoke that, migrate, and add it again")
}

/// The grants that all these tables or views have.
fn common_grants<'n>(
    database: &mut dyn Database,
    mut names: impl Iterator<Item = &'n Arc<str>>,
) -> Result<Vec<[String; 3]>> {
    let mut common = names.next().map_or(Ok(Vec::new()), |first| grants(database, first))?;
    while let Some(name) = names.next().filter(|_| !common.is_empty()) {
        let granted = grants(database, name)?;
        common.retain(|grant| granted.contains(grant));
    }
    Ok(common)
}

/// The role, the privilege and the clause after them of each grant on `table`.
fn grants(database: &mut dyn Database, table: &str) -> Result<Vec<[String; 3]>> {
    database.engine().migrator().grants(table).map_or(Ok(Vec::new()), |sql| database.texts(&sql))
}

/// Whether `name` is that of an index, or of one of the triggers that maintain it.
fn is_part_of(name: &str, index: &str) -> bool {
    name.strip_prefix(index).is_some_and(|rest| rest.is_empty() || rest.starts_with("_on_"))
}
