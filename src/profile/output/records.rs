//! Finds the records of a family of documents: the elements that a user would look up, filter and count.

use super::fields::fields;
use super::roles::key;
use crate::profile::{Family, Link, PathId, Prefixes, Profile};

/// A family of at least this many documents may have one record in each.
const MANY_DOCUMENTS: u64 = 3;
/// A root with this many values of its own describes something, and is no mere wrapper.
const DESCRIBED: usize = 12;
/// With this many of an element in each document, the documents are batches of them.
const BATCH: f64 = 50.0;

/// Repeated elements are records if they hold this share of the documents together, and each kind this much.
const TOTAL_SHARE: f64 = 0.5;
const KIND_SHARE: f64 = 0.08;
const MAX_KINDS: usize = 3;

/// The root if each document is about one thing, and the outermost repeated elements if it is a collection.
pub fn records(profile: &Profile, prefixes: &Prefixes, family: &Family) -> Vec<PathId> {
    let root = family.root();
    let has_key = |path: PathId| key(&fields(profile, prefixes, path), profile[path].count).is_some();
    let is_batched = |path: PathId| profile[path].count >= BATCH * profile[path].documents as f64;
    let repeated = repeated_records(profile, family);
    let is_described =
        fields(profile, prefixes, root).iter().filter(|field| !field.is_repeated).count() >= DESCRIBED;
    let is_root_a_record = match family.documents >= MANY_DOCUMENTS {
        true => is_described || has_key(root),
        false => is_described && !repeated.iter().any(|&path| is_batched(path)),
    };
    if !is_root_a_record && !repeated.is_empty() {
        return repeated;
    }
    [root].into_iter().chain(repeated.into_iter().filter(|&path| is_batched(path) && has_key(path))).collect()
}

/// The outermost repeated elements that have values, the bulkiest first.
fn repeated_records(profile: &Profile, family: &Family) -> Vec<PathId> {
    let (mut found, mut wrappers) = (Vec::new(), vec![family.root()]);
    while let Some(path) = wrappers.pop() {
        for link in children(profile, family, path) {
            // An element that has nothing but one kind of repeated child is a list of those.
            let is_list = |link: &Link| link.repeats.most() > 1 && !profile[link.path].holds_text;
            let own: Vec<&Link> = children(profile, family, link.path).collect();
            let is_wrapper = match own[..] {
                _ if !profile[link.path].attributes.is_empty() => false,
                [only] => is_list(only),
                _ => own.is_empty(),
            };
            if link.repeats.most() > 1 && !is_wrapper { &mut found } else { &mut wrappers }.push(link.path);
        }
    }
    let share = |path: &PathId| profile[*path].subtree_bytes / profile[family.root()].subtree_bytes;
    if found.iter().map(share).sum::<f64>() < TOTAL_SHARE {
        return Vec::new();
    }
    found.sort_by(|a, b| share(b).total_cmp(&share(a)));
    let mut kinds: Vec<PathId> = Vec::new();
    for path in found {
        let is_new = kinds.iter().all(|&kind| profile[kind].name != profile[path].name);
        if kinds.is_empty() || (is_new && share(&path) >= KIND_SHARE && kinds.len() < MAX_KINDS) {
            kinds.push(path);
        }
    }
    kinds
}

fn children<'a>(profile: &'a Profile, family: &'a Family, path: PathId) -> impl Iterator<Item = &'a Link> {
    let links = profile[path].children.iter();
    links.filter(move |link| link.path > path && family.paths.binary_search(&link.path).is_ok())
}
