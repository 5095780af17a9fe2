//! Removes documents from a database. Derived columns are in a document's rows and go with them, and materialised views
//! are refreshed.

use std::path::{Path, PathBuf};

use super::Store;
use super::keyed_views::Change;
use super::load::document_name;
use super::migration::References;
use crate::engine::{Access, Interrupt, Target};
use crate::xml::Resolver;
use crate::{Error, Result};

/// Removes all the documents or, on an error, none, and returns their number. Each is given by its name, or by the path
/// that it was loaded from.
pub fn remove(target: &Target, names: &[PathBuf], interrupt: &Interrupt) -> Result<usize> {
    let mut store = Store::open_for(target, Access::Write, interrupt)?;
    let (entries, tables) = (store.stored_documents()?, store.design.layout.definitions());
    let find = |name: &str| entries.iter().find(|entry| entry.name == name);
    let (mut ranges, mut by_path) = (Vec::new(), Vec::new());
    for given in names {
        let name = document_name(given);
        let by_name = given.to_str().and_then(find);
        // A similar name is another document, so none is suggested.
        let entry = by_name.or_else(|| find(&name)).ok_or_else(|| {
            Error::input(format!("{target} has no document named {name}"))
                .remedy("nothing was removed; the table xml_document lists the names")
        })?;
        if by_name.is_none() && given.parent() != Some(Path::new("")) {
            by_path.push((given.as_path(), entry));
        }
        ranges.push((entry.first, entry.last));
    }
    if let Some((file, entry)) = store.first_mismatch(&by_path, &Resolver::new(Vec::new()))? {
        let message =
            format!("{} is not known to be loaded: {}", file.display(), store.describe_origin(entry));
        return Err(Error::input(message).remedy(
            "nothing was removed; a path must be the one that the document was loaded from, or its file must have the stored content",
        ));
    }
    ranges.sort_unstable();
    ranges.dedup();
    let database = &mut *store.database;
    let references = References::find(database, &tables)?;
    for (first, last) in &ranges {
        tables.iter().try_for_each(|table| database.execute(&table.delete_between(*first, *last)))?;
    }
    references.check(database)?;
    store.design.maintain(database, &tables, &Change { removed: ranges.clone(), first_added: None })?;
    database.commit()?;
    Ok(ranges.len())
}
