//! Orders renames so that no name is ever taken twice.

use std::sync::Arc;

/// An item's place in its list, its name, and the name that it gets.
type Rename = (usize, Arc<str>, Arc<str>);

/// Renames each item to its target, and moves an item with no target off the `wanted` names. Returns the final names,
/// and the renames in an order in which no name is taken twice.
pub(super) fn new_names<'a>(
    targets: Vec<(&Arc<str>, Option<&Arc<str>>)>,
    wanted: impl Iterator<Item = &'a Arc<str>>,
) -> (Vec<Arc<str>>, Vec<Rename>) {
    // Some engines ignore the case of names.
    let wanted: Vec<String> = wanted.map(|name| name.to_lowercase()).collect();
    let mut names: Vec<Arc<str>> = targets.iter().map(|(name, _)| Arc::clone(name)).collect();
    let mut renames = Vec::new();
    let mut rename = |index: usize, to: Arc<str>| {
        if names[index] != to {
            renames.push((index, std::mem::replace(&mut names[index], to.clone()), to));
        }
    };
    for (index, (name, target)) in targets.iter().enumerate() {
        if *target != Some(*name) && wanted.contains(&name.to_lowercase()) {
            rename(index, format!("xml_old_{index}").into());
        }
    }
    for (index, (_, target)) in targets.iter().enumerate() {
        target.iter().for_each(|&target| rename(index, target.clone()));
    }
    (names, renames)
}
