//! Takes documents out of a database. Whatever is derived from one lies in its own rows, and goes with them;
//! views are renewed.

use std::path::PathBuf;

use super::migration::References;
use super::{Store, document_names};
use crate::engine::{Access, Target};
use crate::error::nearest;
use crate::{Error, Result};

/// Removes all the documents or, on an error, none. Each is named as it was loaded, or by a path to its file.
/// Gives how many they were.
pub fn remove(target: &Target, names: &[PathBuf]) -> Result<usize> {
    let mut store = Store::open_for(target, Access::Write)?;
    let (entries, tables) = (store.entries()?, store.design.layout.definitions());
    let find = |name: &str| entries.iter().find(|entry| entry.name == name);
    let mut ranges = Vec::new();
    for given in names {
        let name = document_names(std::slice::from_ref(given))?.concat();
        let entry = given.to_str().and_then(find).or_else(|| find(&name)).ok_or_else(|| {
            let near = nearest(&name, entries.iter().map(|entry| &*entry.name));
            let remedy = near
                .map_or("the table xml_document lists them".into(), |near| format!("did you mean {near}?"));
            Error::input(format!("{target} has no document named {name}")).remedy(remedy)
        })?;
        ranges.push((entry.first, entry.last));
    }
    ranges.sort_unstable();
    ranges.dedup();
    let database = &mut *store.database;
    let references = References::find(database, &tables)?;
    for (first, last) in &ranges {
        tables.iter().try_for_each(|table| database.execute(&table.delete_between(*first, *last)))?;
    }
    references.check(database)?;
    store.design.keep_up(database, &tables)?;
    database.commit()?;
    Ok(ranges.len())
}
