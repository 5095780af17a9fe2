//! Turns a matching of tables into steps.
//!
//! Rows that move are set aside before anything is dropped, so no table needs a second name while it fills. An engine
//! either recreates a refilled table, or empties and alters it, which keeps its views and grants. It is emptied by
//! `DELETE`: after `TRUNCATE`, a statement that had waited for the lock could find no rows at all.

use std::sync::Arc;

use super::element_views::ViewChanges;
use super::foreign_keys::ForeignKeys;
use super::matching::{Matching, Rows};
use super::plan::{ChangedTable, Effect, Migration, Stage, Step, TableChange, Work};
use super::renames::new_names;
use super::structures::{StructureChanges, locked_by_loads};
use crate::Result;
use crate::engine::Migrator;
use crate::sql::alter::{self, Check, Conversion};
use crate::sql::ddl::{self, ColumnDefinition, IndexKind, Table};
use crate::sql::{Dialect, derived_tables};
use crate::store::Design;

/// What a plan must see to, besides the differences between its designs.
#[derive(Clone, Copy)]
pub(super) struct Requirements<'a> {
    /// The new design is not known to hold every document that the old one does.
    pub may_not_hold: bool,
    /// The names of indexes to make again.
    pub rebuilt: &'a [Arc<str>],
    /// Documents are loaded in the same transaction.
    pub precedes_load: bool,
}

pub(super) fn plan(
    old: &Design,
    stored: Design,
    matching: &Matching,
    requirements: Requirements<'_>,
) -> Result<Migration> {
    let (dialect, migrator) = (matching.engine.dialect(), matching.engine.migrator());
    let mut planner = Planner { matching, dialect, migrator, steps: Vec::new(), stage: Stage::Prepare };
    let (renames, changed_tables) = planner.renames();
    let tables = || 0..matching.new.len();
    let shredded: Vec<usize> =
        tables().filter(|&table| matches!(matching.origins[table].rows, Rows::Shredded)).collect();
    let created = tables().filter(|&table| matching.origins[table].table.is_none());
    let mut created: Vec<Arc<str>> = created.map(|table| matching.new[table].name.clone()).collect();
    let changes_tables = !(renames.is_empty() && changed_tables.is_empty() && created.is_empty());
    // An index stays where nothing about its table changes.
    let is_touched = |name: &str| {
        let renamed = renames.iter().any(|step| step.table.as_deref() == Some(name));
        renamed
            || changed_tables
                .iter()
                .any(|changed| *changed.old_name == *name && changed.change != TableChange::Altered)
    };
    let (from, to) = (old.fingerprint(), stored.fingerprint());
    let structures = StructureChanges::new(old, &stored, from == to, |index| {
        is_touched(&index.table) || requirements.rebuilt.contains(&index.name)
    });
    let views = ViewChanges::new(old, &stored, |name| {
        is_touched(name) || changed_tables.iter().any(|changed| *changed.old_name == *name)
    });
    let dropped_derived_tables = structures.dropped_tables.clone();
    created.extend(structures.created_tables.iter().map(|(name, _)| name.clone()));
    created.extend(structures.created_keyed_views.iter().flat_map(|view| view.table_names().cloned()));
    let design_table = Design::design_table();

    planner.sql(Effect::None, "Wait for other loads".into(), migrator.lock_out_writers());
    let of_views =
        stored.element_views.as_ref().and(old.element_views.as_ref()).map(|views| views.fingerprint());
    let start = vec![alter::has_fingerprints(&design_table.name, &from, of_views.as_deref(), dialect)];
    planner.add(
        Effect::None,
        "Check that the database has the old design".into(),
        Work::Checks(Check::Start, start),
    );
    if !shredded.is_empty() {
        planner.add(
            Effect::None,
            "Read the documents, and make the rows that SQL cannot".into(),
            Work::Shred,
        );
    } else if requirements.may_not_hold {
        planner.add(Effect::None, "Check that the new design holds the documents".into(), Work::Shred);
    }
    planner.gather();
    let keys = ForeignKeys::new(matching);
    let mut locked: Vec<Arc<str>> = renames.iter().filter_map(|step| step.table.clone()).collect();
    locked.extend(changed_tables.iter().map(|changed| changed.old_name.clone()));
    locked.extend(keys.tables.iter().cloned().chain(structures.locked_tables()));
    if requirements.precedes_load && !(locked.is_empty() && views.replaced.is_empty()) {
        // Locks that were taken in two goes could deadlock with a query.
        locked.extend(locked_by_loads(old));
    }
    locked.sort_unstable();
    locked.dedup();
    let drops_or_renames = !renames.is_empty()
        || structures.drops_anything()
        || changed_tables
            .iter()
            .any(|changed| changed.change == TableChange::Dropped || !changed.lost_columns.is_empty());
    planner.lock(&[&views.replaced[..], &locked].concat(), &changed_tables, drops_or_renames);
    planner.guard_element_views(&views);
    planner.sql(Effect::None, "Detach the element views from the tables that change".into(), views.detach);
    for index in structures.dropped_indexes.iter().chain(&structures.dropped_view_indexes) {
        planner.sql(Effect::Locks, format!("Drop the index {}", index.name), [index.drop(dialect)]);
    }
    planner.guard_views(&dropped_derived_tables);
    for name in &structures.dropped_tables {
        planner.sql(Effect::Locks, format!("Drop the table {name}"), [derived_tables::drop(name)]);
    }
    planner.sql(Effect::Locks, "Drop the foreign keys of the tables that change".into(), keys.drop);
    planner.steps.extend(renames.iter().map(|step| Step { table: None, ..step.clone() }));
    planner.guard_additions(&changed_tables, !(created.is_empty() && views.created.is_empty()));

    planner.stage = Stage::Change;
    planner.clear(&changed_tables);
    tables().for_each(|table| planner.define(table, &changed_tables));
    tables().for_each(|table| planner.fill(table));
    planner.create_structures(&stored, &structures)?;
    planner.sql(Effect::Locks, "Add the foreign keys".into(), keys.add);
    planner.sql(Effect::Locks, "Define the element views".into(), views.define);
    let successors = tables().filter(|&table| matching.origins[table].table.is_some());
    let successors: Vec<_> = successors.map(|table| matching.new[table].name.clone()).collect();
    let owner = migrator.keep_owner(&successors, &[&created[..], &views.created].concat());
    planner.sql(Effect::None, "Give the new tables the owner of the old".into(), owner);

    planner.stage = Stage::Finish;
    let forget = alter::delete_all(&design_table.name);
    let record = alter::insert_design(&design_table, stored.format(), &stored.to_line()?, dialect);
    planner.sql(Effect::None, "Record the new design".into(), [forget, record]);
    let steps = planner.steps;
    let kept = tables().filter(|&table| matching.is_kept(table));
    let kept =
        kept.filter_map(|table| Some((table, matching.old[matching.origins[table].table?].name.clone())));
    Ok(Migration {
        engine: matching.engine,
        from,
        to,
        steps,
        changed_tables,
        created,
        locked,
        kept: kept.collect(),
        rebuilds: !requirements.rebuilt.is_empty(),
        dropped_derived_tables,
        dropped_view_indexes: structures
            .dropped_view_indexes
            .iter()
            .map(|index| index.name.clone())
            .collect(),
        old_views: views.old,
        replaced_views: views.replaced,
        created_views: views.created,
        shredded,
        changes_tables,
        stored,
    })
}

struct Planner<'a> {
    matching: &'a Matching,
    dialect: &'a dyn Dialect,
    migrator: &'a dyn Migrator,
    steps: Vec<Step>,
    stage: Stage,
}

impl Planner<'_> {
    fn add(&mut self, effect: Effect, description: String, work: Work) -> &mut Step {
        self.steps.push(Step { description, effect, table: None, rows: None, stage: self.stage, work });
        let last = self.steps.len() - 1;
        &mut self.steps[last]
    }

    /// Adds a step, unless it has no statements.
    fn sql(&mut self, effect: Effect, description: String, statements: impl IntoIterator<Item = String>) {
        let statements: Vec<String> = statements.into_iter().collect();
        if !statements.is_empty() {
            self.add(effect, description, Work::Sql(statements));
        }
    }

    /// Returns the steps that rename tables and columns, each with the old name of its table, and the tables that lose
    /// rows or columns afterwards.
    fn renames(&mut self) -> (Vec<Step>, Vec<ChangedTable>) {
        let matching = self.matching;
        let mut changed_tables = Vec::new();
        let targets =
            matching.old.iter().enumerate().map(|(old, table)| {
                (&table.name, matching.successor(old).map(|new| &matching.new[new].name))
            });
        let (names, moves) = new_names(targets.collect(), matching.new.iter().map(|table| &table.name));
        for (old, name) in names.into_iter().enumerate() {
            let (mut table, old_name) = (matching.old[old].clone(), matching.old[old].name.clone());
            let change = matching
                .successor(old)
                .map_or(Some(TableChange::Dropped), |new| self.rename_columns(new, &mut table));
            let lost = matching.successor(old).into_iter().flat_map(|new| matching.dropped_columns(new));
            let lost_columns = lost.map(|index| table.columns[index].name.clone()).collect();
            changed_tables.extend(change.map(|change| ChangedTable {
                table: Table { name, ..table },
                old_name,
                change,
                lost_columns,
            }));
        }
        for (old, from, to) in moves {
            let work = Work::Sql(vec![alter::rename_table(&from, &to)]);
            let step = self.add(Effect::Locks, format!("Rename the table {from} to {to}"), work);
            step.table = Some(matching.old[old].name.clone());
        }
        (std::mem::take(&mut self.steps), changed_tables)
    }

    fn rename_columns(&mut self, new: usize, table: &mut Table) -> Option<TableChange> {
        let (matching, origin) = (self.matching, &self.matching.origins[new]);
        let wanted = &matching.new[new].columns;
        let successor = |old: usize| {
            origin.columns.iter().position(|origin| *origin == Some(old)).map(|at| &wanted[at].name)
        };
        let targets = table.columns.iter().enumerate().map(|(old, column)| (&column.name, successor(old)));
        let (names, moves) = new_names(targets.collect(), wanted.iter().map(|column| &column.name));
        table.columns.iter_mut().zip(names).for_each(|(column, name)| column.name = name);
        for (_, from, to) in moves {
            let work = Work::Sql(vec![alter::rename_column(&table.name, &from, &to)]);
            let step =
                self.add(Effect::Locks, format!("Rename the column {}.{from} to {to}", table.name), work);
            step.table = Some(table.name.clone());
        }
        let Rows::Kept(conversions) = &origin.rows else { return Some(TableChange::Refilled) };
        let is_same = |(old, new): (&ColumnDefinition, &ColumnDefinition)| {
            old.not_null == new.not_null && matching.refer_alike(old, new)
        };
        let is_whole = matching.dropped_columns(new).is_empty()
            && conversions.iter().all(|conversion| *conversion == Conversion::None)
            && matching.pairs(new).all(is_same);
        (!is_whole).then_some(TableChange::Altered)
    }

    fn gather(&mut self) {
        for (index, (table, origin)) in self.matching.new.iter().zip(&self.matching.origins).enumerate() {
            if let Rows::Copied(sources) = &origin.rows {
                let statement = alter::gather(&stage(index), table, sources, self.dialect);
                self.sql(Effect::None, format!("Gather the rows of {}", table.name), [statement]);
                let whole = vec![alter::are_as_many(&stage(index), &sources[0].table)];
                self.add(Effect::None, "Count them".into(), Work::Checks(Check::Rows, whole));
            }
        }
    }

    /// Locks readers out. This comes as late as it can, so that queries go on while the documents are read.
    fn lock(&mut self, tables: &[Arc<str>], changed_tables: &[ChangedTable], drops_or_renames: bool) {
        let emptied = changed_tables.iter().filter(|changed| changed.change != TableChange::Altered);
        let emptied: Vec<_> = emptied.map(|changed| changed.old_name.clone()).collect();
        let lock = self.migrator.lock_out_readers(tables, &emptied);
        let dumps = self.migrator.fail_stale_dumps().filter(|_| drops_or_renames);
        let description = "Wait for the queries on the tables that change".into();
        self.sql(Effect::None, description, lock.into_iter().chain(dumps));
    }

    /// Makes the script stop if the user has added anything, because only the tool can keep additions.
    fn guard_additions(&mut self, changed_tables: &[ChangedTable], creates: bool) {
        let mut lists = Vec::new();
        for ChangedTable { table, change, lost_columns, .. } in changed_tables {
            lists.extend((*change != TableChange::Altered).then(|| self.migrator.additions(table)));
            lists.extend(self.migrator.grants(&table.name).filter(|_| *change == TableChange::Dropped));
            if !lost_columns.is_empty() {
                lists.extend(self.migrator.column_dependents(&table.name, lost_columns));
            }
        }
        lists.extend(self.migrator.grants(ddl::DESIGN_TABLE).filter(|_| creates));
        if !lists.is_empty() {
            let none =
                Work::Checks(Check::NoAdditions, lists.iter().map(|list| alter::is_empty(list)).collect());
            self.add(Effect::None, "Check that nothing of yours goes with a table or column".into(), none);
        }
    }

    /// The same for views and path tables, which are dropped before the other tables are checked.
    fn guard_views(&mut self, dropped: &[Arc<str>]) {
        let none = |name: &Arc<str>| {
            let table = Table { name: name.clone(), ..Design::design_table() };
            alter::lists_only_columns(&self.migrator.additions(&table))
        };
        let checks = Work::Checks(Check::NoAdditions, dropped.iter().map(none).collect());
        if !dropped.is_empty() {
            self.add(Effect::None, "Check that nothing of yours goes with a view".into(), checks);
        }
    }

    /// The same for what an element view loses when it is replaced, and for the grants that a new one should get.
    fn guard_element_views(&mut self, views: &ViewChanges) {
        let mut lists = Vec::from_iter(
            (!views.replaced.is_empty()).then(|| self.migrator.view_additions(&views.replaced)),
        );
        let example = views.old.last().filter(|_| !views.created.is_empty());
        lists.extend(example.and_then(|view| self.migrator.grants(view)));
        if !lists.is_empty() {
            let none =
                Work::Checks(Check::NoAdditions, lists.iter().map(|list| alter::is_empty(list)).collect());
            self.add(Effect::None, "Check that nothing of yours goes with an element view".into(), none);
        }
    }

    fn clear(&mut self, changed_tables: &[ChangedTable]) {
        for ChangedTable { table, old_name, change, .. } in changed_tables {
            let (description, statement) = match (change, self.migrator.recreates_tables()) {
                (TableChange::Altered, _) => continue,
                (TableChange::Dropped, _) => {
                    (format!("Drop the table {old_name}"), ddl::drop_table(&table.name))
                }
                (TableChange::Refilled, true) => {
                    (format!("Drop the table {}, to make it anew", table.name), ddl::drop_table(&table.name))
                }
                (TableChange::Refilled, false) => {
                    (format!("Empty the table {}", table.name), alter::delete_all(&table.name))
                }
            };
            self.sql(Effect::Locks, description, [statement]);
        }
    }

    fn define(&mut self, new: usize, changed_tables: &[ChangedTable]) {
        let (matching, dialect) = (self.matching, self.dialect);
        let (table, origin) = (&matching.new[new], &matching.origins[new]);
        let name = &table.name;
        if origin.table.is_none() || (self.migrator.recreates_tables() && !matching.is_kept(new)) {
            let statements = [table.create(dialect)].into_iter().chain(dialect.comments(table));
            return self.sql(Effect::Locks, format!("Create the table {name}"), statements);
        }
        let Some(before) = changed_tables.iter().find(|changed| changed.table.name == *name) else { return };
        let gone = &before.lost_columns;
        if !gone.is_empty() {
            let work = Work::Sql(gone.iter().map(|column| alter::drop_column(name, column)).collect());
            let effect =
                if self.migrator.dropping_a_column_rewrites() { Effect::Rewrites } else { Effect::Locks };
            let step = self.add(effect, format!("Drop from {name}: {}", gone.join(", ")), work);
            step.table = (effect == Effect::Rewrites).then(|| name.clone());
        }
        let added = table.columns.iter().zip(&origin.columns).filter(|(_, old)| old.is_none());
        let added = added.map(|(column, _)| alter::add_column(name, column, dialect));
        let changed = matching.pairs(new).filter(|(old, new)| old.not_null != new.not_null);
        let changed = changed.map(|(_, column)| alter::set_not_null(name, column));
        let comments = if matching.is_kept(new) { Vec::new() } else { dialect.comments(table) };
        self.sql(
            Effect::Locks,
            format!("Define the columns of {name}"),
            added.chain(changed).chain(comments),
        );
    }

    /// Views come last, since their statements need the indexes and the statistics.
    fn create_structures(&mut self, design: &Design, changes: &StructureChanges) -> Result<()> {
        let (matching, indexes) = (self.matching, &changes.created_indexes);
        for index in indexes {
            let work = Work::Sql(vec![design.create_index_on_rows(index)?]);
            let step =
                self.add(Effect::Locks, format!("Create the index {} on {}", index.name, index.table), work);
            if index.kind == IndexKind::Clustering {
                (step.effect, step.table) = (Effect::Rewrites, Some(index.table.clone()));
            }
        }
        let (mut tables, mut alone) = (Vec::new(), Vec::new());
        for (new, table) in matching.new.iter().enumerate() {
            let mut created = indexes.iter().filter(|index| index.table == table.name).peekable();
            match (matching.is_kept(new), self.migrator.analyzes_single_indexes()) {
                (true, true) => {
                    alone.extend(created.filter(|index| index.is_ordered()).map(|index| index.name.clone()))
                }
                (true, false) => tables.extend(created.peek().map(|_| table.clone())),
                (false, _) => tables.push(table.clone()),
            }
        }
        if !(tables.is_empty() && alone.is_empty()) {
            self.add(Effect::None, "Renew the planner's statistics".into(), Work::Analyze(tables, alone));
        }
        for (name, table) in &changes.refilled_tables {
            let empty = [derived_tables::unless_it_exists(&table.create), alter::delete_all(name)];
            self.sql(
                Effect::Locks,
                format!("Fill the table {name} anew"),
                empty.into_iter().chain(table.fill.clone()),
            );
        }
        for (name, table) in &changes.created_tables {
            self.sql(Effect::Locks, format!("Create the table {name}"), [table.create_and_fill()]);
        }
        for view in &changes.created_keyed_views {
            self.add(Effect::Locks, format!("Create the table {}", view.name), Work::FillView(view.clone()));
        }
        Ok(())
    }

    fn fill(&mut self, new: usize) {
        let table = &self.matching.new[new];
        let (name, stage) = (&table.name, stage(new));
        let (description, work) = match &self.matching.origins[new].rows {
            Rows::Shredded => (format!("Fill {name} from the documents"), Work::Fill),
            Rows::Copied(_) => {
                (format!("Fill {name} from the old tables"), Work::Sql(vec![alter::fill(table, &stage)]))
            }
            Rows::Kept(conversions) => {
                let changed =
                    table.columns.iter().zip(conversions).filter(|(_, how)| **how != Conversion::None);
                let convert = |(column, how): (&ColumnDefinition, _)| {
                    alter::convert(name, &column.name, how, self.dialect)
                };
                match changed.map(convert).collect::<Vec<_>>() {
                    none if none.is_empty() => return,
                    statements => {
                        (format!("Update the path codes or spellings in {name}"), Work::Sql(statements))
                    }
                }
            }
        };
        self.add(Effect::Rewrites, description, work).table = Some(name.clone());
        if matches!(self.matching.origins[new].rows, Rows::Copied(_)) {
            let whole = Work::Checks(Check::Rows, vec![alter::is_filled(table, &stage)]);
            self.add(Effect::None, format!("Compare {name} with the gathered rows"), whole);
            self.sql(Effect::None, "Drop those".into(), [ddl::drop_table(&stage)]);
        }
    }
}

/// The temporary table in which a new table's rows wait.
fn stage(table: usize) -> String {
    format!("xml_moving_{table}")
}
