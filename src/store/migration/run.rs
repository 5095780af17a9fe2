//! Migrates a database, in one transaction that is checked before it commits.

use std::sync::Arc;

use super::Migration;
use super::additions::{Additions, is_unobstructed};
use super::plan::{Stage, Step, Work};
use super::reading::{Digests, digests, reshred};
use crate::engine::{Access, Database, Interrupt, Target};
use crate::error::Notice;
use crate::profile::Widener;
use crate::sql::alter::{self, Check};
use crate::sql::ddl;
use crate::store::spool::Spool;
use crate::store::{Design, Store};
use crate::{Error, Result};

#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct MigrateOptions<'a> {
    /// Only plan, count the rows that would move, and refuse what the migration would.
    pub dry_run: bool,
    /// Widen the new design where it cannot hold a stored document. A database that is widened always does.
    pub evolve: bool,
    pub progress: Option<StepProgress<'a>>,
    pub interrupt: Option<&'a Interrupt>,
}

/// Told how many steps are done and how many there are: at the start, and after each.
type StepProgress<'a> = &'a (dyn Fn(usize, usize) + Sync);

#[derive(Debug)]
#[non_exhaustive]
pub struct Migrated {
    /// With its rows counted.
    pub plan: Migration,
    /// Each way in which the new design was widened, as a sentence without its full stop.
    pub widenings: Vec<String>,
    pub warnings: Vec<Notice>,
}

/// Gives the database `design`. On an error it is left as it was.
pub fn migrate(target: &Target, design: &Design, options: MigrateOptions<'_>) -> Result<Migrated> {
    design.check_engine(target)?;
    let access = if options.dry_run { Access::Rehearse } else { Access::Write };
    let mut store = Store::open_for(target, access, &options.interrupt.cloned().unwrap_or_default())?;
    let progress = options.progress.unwrap_or(&|_, _| {});
    let Store { database, design: old, .. } = &mut store;
    if !design.may_follow(old) {
        let (wanted, found) = (design.start.as_deref().unwrap_or_default(), old.fingerprint());
        return Err(Error::input(format!(
            "the plan was made for another design: it starts from {wanted}, and {target} has {found}"
        ))
        .remedy(
            "advise again with the folder of the database's design as --baseline, or with no --baseline",
        ));
    }
    let (mut design, mut widenings) = (design.clone(), Vec::new());
    if old.derives_from(&design.fingerprint()) {
        design = design.on_tables_of(old);
    } else if options.evolve || old.widened_from.is_some() {
        let mut widener = Widener::new(design.layout.schema.clone(), true);
        crate::store::replay::replay(&mut **database, &old.layout, &mut widener)?;
        (design, widenings) = design.widened(widener);
    }
    let mut plan = Migration::rebuilding(old, &design, &database.indexes_to_rebuild(&old.physical.indexes)?)?;
    let warnings =
        Vec::from_iter(design.layout.schema.keeps_more_whitespace_than(&old.layout.schema).then(|| {
            Notice::new(
                "the new design keeps white space that earlier loads dropped, and that does not come back",
            )
            .remedy("to get it, load those documents again with --replace")
        }));
    if !options.dry_run {
        plan.run(&mut **database, old, progress)?;
        database.commit()?;
        database.vacuum(&plan.steps.iter().filter_map(|step| step.table.clone()).collect::<Vec<_>>());
    } else if is_unobstructed(&mut **database, &plan, old)? {
        let counts = Run::new(&plan, &mut **database, old).count()?;
        plan.note_counts(&counts);
    } else {
        // Only running it shows whether the user's views, keys and constraints allow it. It is never committed.
        plan.run(&mut **database, old, progress)?;
        database.end_inserts()?;
    }
    Ok(Migrated { plan, widenings, warnings })
}

impl Migration {
    /// Runs every step without committing, and counts the rows that they write.
    pub(in crate::store) fn run(
        &mut self,
        database: &mut dyn Database,
        old: &Design,
        progress: StepProgress<'_>,
    ) -> Result<()> {
        let counts = Run::new(self, database, old).all(progress)?;
        self.note_counts(&counts);
        Ok(())
    }

    fn note_counts(&mut self, counts: &[u64]) {
        let tables = self.stored.layout.definitions();
        self.count_rows(|name| counts.get(tables.iter().position(|table| *table.name == *name)?).copied());
    }
}

struct Run<'a> {
    plan: &'a Migration,
    database: &'a mut dyn Database,
    old: &'a Design,
    /// The digests of the documents before any change.
    digests: Option<Digests>,
    /// The rows that the shredder makes for each new table.
    counts: Option<Vec<u64>>,
    spool: Option<Spool>,
}

impl<'a> Run<'a> {
    fn new(plan: &'a Migration, database: &'a mut dyn Database, old: &'a Design) -> Self {
        Self { plan, database, old, digests: None, counts: None, spool: None }
    }

    /// The rows of each new table, as far as any move. It writes nothing, and makes the checks that need no change.
    fn count(mut self) -> Result<Vec<u64>> {
        let steps = &self.plan.steps;
        if self.plan.shreds() || (self.plan.changes_tables && steps.iter().any(|step| step.table.is_some())) {
            self.shred(&[])?;
        } else if self.plan.changes_tables {
            digests(self.database, &self.old.layout)?;
        }
        if self.plan.changes_tables && self.plan.shreds() {
            self.plan.kept.iter().try_for_each(|(index, name)| self.check_count(*index, name).map(drop))?;
        }
        self.counts.take().map_or_else(|| self.count_reordered(), Ok)
    }

    /// Where only indexes change, the rows that move are those of a table that is clustered.
    fn count_reordered(&mut self) -> Result<Vec<u64>> {
        let moves = |name: &Arc<str>| self.plan.steps.iter().any(|step| step.table.as_ref() == Some(name));
        let names = self.plan.stored.layout.stored_tables().map(|stored| &stored.table.name);
        names
            .map(|name| if moves(name) { self.database.number(&alter::count(name)) } else { Ok(0) })
            .collect()
    }

    fn all(mut self, progress: StepProgress<'_>) -> Result<Vec<u64>> {
        let (plan, mut done) = (self.plan, 0);
        progress(done, plan.steps.len());
        let after_step = &mut || {
            done += 1;
            progress(done, plan.steps.len());
        };
        if plan.changes_tables && !plan.shreds() {
            self.digests = Some(digests(self.database, &self.old.layout)?);
        }
        let mut additions = Additions::survey(self.database, plan, self.old)?;
        self.stage(Stage::Prepare, after_step)?;
        additions.set_aside(self.database, plan)?;
        self.stage(Stage::Change, after_step)?;
        additions.restore(self.database, plan)?;
        self.stage(Stage::Finish, after_step)?;
        if plan.changes_tables { self.verify() } else { self.count_reordered() }
    }

    fn stage(&mut self, stage: Stage, after_step: &mut dyn FnMut()) -> Result<()> {
        let mut steps = self.plan.steps.iter().filter(|step| step.stage == stage);
        steps.try_for_each(|step| self.step(step).map(|()| after_step()))
    }

    fn step(&mut self, step: &Step) -> Result<()> {
        let done = match &step.work {
            Work::Sql(statements) => statements.iter().try_for_each(|sql| self.database.execute(sql)),
            Work::Checks(Check::Rows, conditions) => conditions.iter().try_for_each(|condition| {
                let holds = self.database.number(&alter::ask(condition))? == 1;
                holds.then_some(()).ok_or_else(|| failed_check("rows are missing"))
            }),
            // The design was read under the lock, and additions are kept.
            Work::Checks(Check::Start | Check::NoAdditions, _) => Ok(()),
            Work::Shred => return self.shred(&self.plan.shredded),
            Work::Fill => self.fill(),
            Work::FillView(view) => self.plan.stored.create_keyed_view(self.database, view),
            Work::Analyze(tables, indexes) => indexes
                .iter()
                .try_for_each(|index| self.database.execute(&ddl::analyze(index)))
                .and_then(|()| self.database.analyze(tables)),
        };
        done.map_err(|error| error.context(format!("at the step \"{}\"", step.description)))
    }

    fn shred(&mut self, wanted: &[usize]) -> Result<()> {
        let (old, new) = (&self.old.layout, &self.plan.stored.layout);
        let made = reshred(self.database, old, new, wanted)?;
        (self.digests, self.counts, self.spool) = (Some(made.digests), Some(made.counts), made.spool);
        Ok(())
    }

    /// The rows of all shredded tables wait together, so the first of their steps inserts them all.
    fn fill(&mut self) -> Result<()> {
        let Some(spool) = self.spool.take() else { return Ok(()) };
        let tables = self.plan.stored.layout.definitions();
        self.database.expect_new_tables(self.plan.engine.migrator().recreates_tables());
        spool.drain(&mut |batch| self.database.insert(&tables, batch))?;
        self.database.expect_new_tables(false);
        Ok(())
    }

    /// The rows of a table, which must be as many as the shredder makes for the new table at `index`.
    fn check_count(&mut self, index: usize, table: &str) -> Result<u64> {
        let found = self.database.number(&alter::count(table))?;
        match self.counts.as_ref().map(|all| all[index]).filter(|&wanted| wanted != found) {
            Some(wanted) => Err(failed_check(&format!("{table} has {found} rows in place of {wanted}"))),
            None => Ok(found),
        }
    }

    /// Checks the row counts and that every document comes back the same. Returns the row count of each table.
    fn verify(mut self) -> Result<Vec<u64>> {
        let layout = &self.plan.stored.layout;
        let mut counts = Vec::new();
        for (index, table) in layout.definitions().iter().enumerate() {
            counts.push(self.check_count(index, &table.name)?);
        }
        let (before, after) = (self.digests.unwrap_or_default(), digests(self.database, layout)?);
        match (0..before.len().max(after.len())).find(|&at| before.get(at) != after.get(at)) {
            None => Ok(counts),
            Some(at) => {
                let name = before.get(at).or(after.get(at)).map_or("", |(name, _)| name);
                Err(failed_check(&format!("{name} does not come back the same")))
            }
        }
    }
}

fn failed_check(what: &str) -> Error {
    Error::database(format!("the migration failed its check, and is undone: {what}"))
        .remedy("if rows were changed by hand, export the documents and load them into a new database")
}
