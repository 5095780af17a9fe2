//! Orders renames so that no name is ever taken twice.

use std::sync::Arc;

/// An item's place in its list, its name, and the name that it gets.
type Rename = (usize, Arc<str>, Arc<str>);

/// Gives each item the name that it wishes for, and moves one with no wish off the `wanted` names. Returns the
/// names that they end with, and the renames in an order in which no name is taken twice.
pub(super) fn new_names<'a>(
    wishes: Vec<(&Arc<str>, Option<&Arc<str>>)>,
    wanted: impl Iterator<Item = &'a Arc<str>>,
) -> (Vec<Arc<str>>, Vec<Rename>) {
    // SQLite ignores case.
    let wanted: Vec<String> = wanted.map(|name| name.to_lowercase()).collect();
    let mut names: Vec<Arc<str>> = wishes.iter().map(|(name, _)| Arc::clone(name)).collect();
    let mut renames = Vec::new();
    let mut rename = |index: usize, to: Arc<str>| {
        if names[index] != to {
            renames.push((index, std::mem::replace(&mut names[index], to.clone()), to));
        }
    };
    for (index, (name, wish)) in wishes.iter().enumerate() {
        if *wish != Some(*name) && wanted.contains(&name.to_lowercase()) {
            rename(index, format!("xml_old_{index}").into());
        }
    }
    for (index, (_, wish)) in wishes.iter().enumerate() {
        wish.iter().for_each(|&wish| rename(index, wish.clone()));
    }
    (names, renames)
}
