//! A database of documents: loading, querying, changing and exporting.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::pool::Pool;
use super::progress::{Callback, Tracker};
use super::threads::in_parallel;
use super::{
    Cancellation, Design, Explanation, LoadOptions, Loaded, MigrateOptions, Migrated, Parameter, Progress,
    Query, Rows, Sql, Stage, Value,
};
use crate::engine::{Access, Interrupt, Target};
use crate::error::Notice;
use crate::store::{self, Store};
use crate::translate::logical_plan;
use crate::workload::{expand_paths, total_bytes};
use crate::{Error, Result};

/// A database of documents. A *target* is a SQLite file or a `postgres://` URL.
///
/// Its connection stays open between queries, with the design and the translated queries, and holds no lock meanwhile.
/// Each query sees the latest committed state, also after another process has migrated the database.
///
/// Threads may share it, and clones share its connections. Queries that run at the same time get one each. A change
/// is one transaction on a connection of its own: on an error, the database is left as it was.
#[derive(Clone)]
pub struct Database {
    pool: Arc<Pool>,
    progress: Callback<Progress>,
    cancellation: Cancellation,
}

/// # Opening
impl Database {
    /// Names a target without connecting to it. It need not exist until it is queried.
    pub fn new(target: &str) -> Result<Self> {
        let pool = Pool::new(Target::parse(target)?);
        Ok(Self { pool, progress: Callback::default(), cancellation: Cancellation::new() })
    }

    /// Opens a target that has been loaded.
    pub fn open(target: &str) -> Result<Self> {
        let database = Self::new(target)?;
        database.read(|_| Ok(())).map(|()| database)
    }

    /// Keeps the tables in this PostgreSQL schema, and not in the first of the search path.
    pub fn pg_schema(self, name: &str) -> Result<Self> {
        Ok(Self { pool: Pool::new(self.pool.target.clone().with_schema(name)?), ..self })
    }

    /// Reports the progress of loads, migrations and exports. The function is called on another thread.
    #[must_use]
    pub fn on_progress(self, report: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Callback::new(report), ..self }
    }

    /// Makes every call fail with [`ErrorKind::Cancelled`](crate::error::ErrorKind::Cancelled) once the flag is set.
    /// A running statement is stopped, and a change is undone unless its commit has begun.
    ///
    /// To cancel just one call, make it on a clone: `database.clone().cancellation(flag).rows(&query)`.
    #[must_use]
    pub fn cancellation(self, cancellation: Cancellation) -> Self {
        Self { cancellation, ..self }
    }
}

/// # Reading
impl Database {
    /// Runs a query, and gives its rows as they come.
    pub fn rows(&self, query: &Query) -> Result<Rows> {
        Rows::start(&self.pool, &self.cancellation, query)
    }

    /// All rows of an XPath or XQuery query, which may use the workload's prefixes. Each has one value.
    ///
    /// A parameter is text, unless the workload gives numbers for one of that name.
    pub fn query(&self, query: &str, parameters: &[(&str, &str)]) -> Result<Vec<Vec<Value>>> {
        self.rows(&with_untyped(Query::new(query), parameters)?)?.collect()
    }

    /// All rows of a query of the workload, with a value for each of its columns.
    pub fn query_named(&self, name: &str, parameters: &[(&str, &str)]) -> Result<Vec<Vec<Value>>> {
        self.rows(&with_untyped(Query::named(name), parameters)?)?.collect()
    }

    /// Says why a query, or a part of it, can match nothing: a misspelt name, for instance. The query is not run.
    pub fn warnings(&self, query: &Query) -> Result<Vec<Notice>> {
        let call = query.call.clone();
        self.read(move |store| {
            store.with_prepared(&call, |store, query| {
                Ok([call.warnings(store.design(), query), store.document_warnings(query)?].concat())
            })
        })
    }

    /// Translates a query into SQL for the design that the database has now.
    ///
    /// A named query takes the workload's first typical value for a parameter that is left out.
    pub fn sql(&self, query: &Query) -> Result<Sql> {
        let call = query.call.clone();
        self.read(move |store| {
            let call = call.with_typical_values(store.design());
            let prepared = store.prepare_call(&call)?;
            Sql::on_database(store, &call, &prepared)
        })
    }

    /// As [`Self::sql`], with the reasons for that SQL and the engine's plan.
    pub fn explain(&self, query: &Query) -> Result<Explanation> {
        let call = query.call.clone();
        self.read(move |store| {
            let call = call.with_typical_values(store.design());
            let prepared = store.prepare_call(&call)?;
            let plan = store.explain(&prepared)?;
            let logical = || logical_plan(&store.design().layout, &prepared.request, &prepared.forms);
            let logical = prepared.request.sql.is_none().then(logical).transpose()?;
            Ok(Explanation::new(Sql::on_database(store, &call, &prepared)?, &prepared, logical, plan))
        })
    }

    /// The names of the documents, in load order.
    pub fn documents(&self) -> Result<Vec<String>> {
        self.read(Store::document_names)
    }

    /// Writes each document into the folder under its own file name, and gives the paths.
    ///
    /// Each file appears whole or not at all. Those that were written before an error stay.
    pub fn export(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let (folder, tracker) = (folder.as_ref(), Tracker::new(&self.progress));
        self.cancellation.run(|interrupt| {
            let (mut store, mut files) =
                (Store::open_for(&self.pool.target, Access::Read, interrupt)?, Vec::new());
            tracker.begin(Stage::Exporting, store.document_names()?.len() as u64);
            store.export(folder, &mut |file| {
                files.push(file.to_owned());
                tracker.advance(1);
            })?;
            Ok(files)
        })
    }

    fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Store) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.pool.read(&self.cancellation, work)
    }
}

/// # Changing
impl Database {
    /// Adds `files` to the target, or if there are none the workload's documents. `design` is a folder of advice.
    ///
    /// The database and its tables are made if need be.
    pub fn load(target: &str, design: impl AsRef<Path>, files: &[PathBuf]) -> Result<Self> {
        let database = Self::new(target)?;
        database.load_with(&Design::read(design)?, files, LoadOptions::new()).map(|_| database)
    }

    /// Adds the documents that `files` name, each a file, a folder or a glob; or if there are none, the workload's.
    ///
    /// The database and its tables are made if need be. If it has been loaded, `design` must be the one that it has.
    pub fn load_with(&self, design: &Design, files: &[PathBuf], options: LoadOptions) -> Result<Loaded> {
        let (LoadOptions { replace, evolve, skip_invalid }, tracker) =
            (options, Tracker::new(&self.progress));
        self.change(|target, interrupt| {
            let files = expand_paths(files)?;
            let files = design.0.files_to_load(&files)?;
            tracker.begin(Stage::Loading, total_bytes(files));
            let (progress, interrupt) = (&|bytes| tracker.advance(bytes), Some(interrupt));
            let options =
                store::LoadOptions { replace, evolve, skip_invalid, progress: Some(progress), interrupt };
            store::load(target, &design.0, files, options).map(|(_, loaded)| loaded)
        })
    }

    /// As [`Self::load_with`], but a document takes the place of any loaded one with the same file name.
    pub fn replace(&self, design: &Design, files: &[PathBuf]) -> Result<Loaded> {
        self.load_with(design, files, LoadOptions::new().replace(true))
    }

    /// Removes documents, and gives their number. Each is given by its name, or by the path that it was loaded from.
    ///
    /// If one is not loaded, none is removed.
    pub fn remove(&self, documents: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<usize> {
        let documents: Vec<PathBuf> = documents.into_iter().map(|name| name.as_ref().to_owned()).collect();
        self.change(|target, interrupt| store::remove(target, &documents, interrupt))
    }

    /// Gives it the design in another folder of advice.
    pub fn migrate(&self, design: impl AsRef<Path>) -> Result<()> {
        self.migrate_with(&Design::read(design)?, MigrateOptions::new()).map(drop)
    }

    /// Gives it another design, and says how.
    pub fn migrate_with(&self, design: &Design, options: MigrateOptions) -> Result<Migrated> {
        let (MigrateOptions { dry_run, evolve }, tracker) = (options, Tracker::new(&self.progress));
        let progress = &|done: usize, steps: usize| match done {
            0 => tracker.begin(Stage::Migrating, steps as u64),
            _ => tracker.advance(1),
        };
        self.change(|target, interrupt| {
            let options = store::MigrateOptions {
                dry_run,
                evolve,
                progress: Some(progress),
                interrupt: Some(interrupt),
            };
            store::migrate(target, &design.0, options).map(Migrated::new)
        })
    }

    fn change<T: Send>(&self, work: impl FnOnce(&Target, &Interrupt) -> Result<T> + Send) -> Result<T> {
        self.pool.check_not_reading()?;
        self.cancellation.run(|interrupt| in_parallel(|| work(&self.pool.target, interrupt)))
    }
}

impl fmt::Display for Database {
    /// The target, without any password.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pool.target.fmt(f)
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Database({self})")
    }
}

fn with_untyped(query: Query, parameters: &[(&str, &str)]) -> Result<Query> {
    let mut names = BTreeSet::new();
    parameters.iter().try_fold(query, |query, &(name, value)| match names.insert(name) {
        true => Ok(query.param(name, Parameter::Untyped(value.into()))),
        false => Err(Error::input(format!("the parameter ${name} is given twice"))),
    })
}
