//! A loaded database.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use super::stacks::{alone, in_parallel};
use crate::engine::Target;
use crate::store::{self, Design, Item, LoadOptions, MigrateOptions, Prepared, Store};
use crate::{Error, Result};

/// A loaded database. A *target* is a SQLite file or a `postgres://` URL.
///
/// Each call connects and reads the design anew, so it holds no lock between calls and follows a migration. Where
/// that is too slow, run the advice's `queries/*.sql` on a connection of your own.
#[derive(Clone)]
pub struct Database(Target);

/// One value of an answer.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A column that selected no node.
    Missing,
    /// A string, or a node's value as the document spells it.
    Text(String),
    /// It may be NaN or infinite.
    Number(f64),
    /// The value of a condition.
    Boolean(bool),
    /// An element, as XML text with the namespaces that it needs.
    Xml(String),
}

impl Database {
    /// Opens a target that has been loaded.
    pub fn open(target: &str) -> Result<Self> {
        let target = Target::parse(target)?;
        alone(|| Store::open(&target).map(drop))?;
        Ok(Self(target))
    }

    /// Adds `files` to the target, or if there are none the workload's documents. `design` is a folder of advice.
    ///
    /// The database and its tables are made if need be. On an error it is left as it was.
    pub fn load(target: &str, design: impl AsRef<Path>, files: &[PathBuf]) -> Result<Self> {
        let (target, design) = (Target::parse(target)?, design.as_ref());
        in_parallel(|| {
            let design = Design::read(design)?;
            store::load(&target, &design, design.files_or_own(files)?, LoadOptions::default()).map(drop)
        })?;
        Ok(Self(target))
    }

    /// Gives it the design in another folder of advice. On an error it is left as it was.
    pub fn migrate(&self, design: impl AsRef<Path>) -> Result<()> {
        let design = design.as_ref();
        in_parallel(|| store::migrate(&self.0, &Design::read(design)?, MigrateOptions::default()).map(drop))
    }

    /// The rows of an XPath or XQuery query, which may use the workload's prefixes. Each has one value.
    ///
    /// A parameter is text, unless the workload gives numbers for one of that name.
    pub fn query(&self, query: &str, parameters: &[(&str, &str)]) -> Result<Vec<Vec<Value>>> {
        let given = by_name(parameters)?;
        self.answer(|store| store.prepare_xpath(query, &BTreeMap::new(), &given))
    }

    /// The rows of a query of the workload, with a value for each of its columns.
    pub fn query_named(&self, name: &str, parameters: &[(&str, &str)]) -> Result<Vec<Vec<Value>>> {
        let given = by_name(parameters)?;
        self.answer(|store| store.prepare_named(name, &given))
    }

    /// Writes each document into the folder under its own file name, and gives the paths.
    pub fn export(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let (folder, mut files) = (folder.as_ref(), Vec::new());
        alone(|| Store::open(&self.0)?.export(folder, &mut |file| files.push(file.to_owned())))?;
        Ok(files)
    }

    fn answer(&self, prepare: impl FnOnce(&mut Store) -> Result<Prepared> + Send) -> Result<Vec<Vec<Value>>> {
        alone(|| {
            let mut store = Store::open(&self.0)?;
            let (query, mut rows) = (prepare(&mut store)?, Vec::new());
            store.run(&query, &mut |items| {
                rows.push(items.iter().map(value).collect());
                Ok(())
            })?;
            Ok(rows)
        })
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Database({})", self.0)
    }
}

fn by_name(parameters: &[(&str, &str)]) -> Result<BTreeMap<String, String>> {
    let mut given = BTreeMap::new();
    for &(name, value) in parameters {
        if given.insert(name.to_owned(), value.to_owned()).is_some() {
            return Err(Error::input(format!("the parameter ${name} is given twice")));
        }
    }
    Ok(given)
}

fn value(item: &Item<'_>) -> Value {
    match *item {
        Item::Missing => Value::Missing,
        Item::Text(text) => Value::Text(text.to_owned()),
        Item::Number(number) => Value::Number(number),
        Item::Boolean(truth) => Value::Boolean(truth),
        Item::Xml(text) => Value::Xml(text.to_owned()),
    }
}
