//! Which design is which, and which may follow which.

use serde_json::Value;

use super::Design;
use crate::mapping::digest;

impl Design {
    /// Equal for designs whose tables hold the same rows and have the same indexes. Queries, paths and
    /// statistics do not count, and neither does a later version's field while it has its default.
    pub fn fingerprint(&self) -> String {
        let mut value = serde_json::json!([self.layout, self.physical.sorted_entries()]);
        normalise(&mut value);
        digest(&value.to_string())
    }

    /// Records that the design is meant to follow `old`, so that `migrate` refuses a database with another.
    pub fn starting_from(self, old: &Self) -> Self {
        Self { start: Some(old.fingerprint()), ..self }
    }

    /// Whether a database with this design was made from one with the fingerprint, and at most widened since.
    pub(super) fn stands_for(&self, fingerprint: &str) -> bool {
        self.widened_from.as_deref() == Some(fingerprint) || self.fingerprint() == fingerprint
    }

    /// Whether a database with the design `stored` may get this one: by its plan, or by going back.
    pub(super) fn may_follow(&self, stored: &Self) -> bool {
        let own = self.fingerprint();
        self.start.as_ref().is_none_or(|start| stored.stands_for(start))
            || stored.stands_for(&own)
            || stored.earlier.iter().chain(&stored.start).any(|earlier| *earlier == own)
    }

    /// As a database keeps it after it has had `old`.
    pub(super) fn succeeding(&self, old: &Self) -> Self {
        let mut earlier = old.earlier.clone();
        earlier.extend(old.start.clone());
        earlier.push(old.widened_from.clone().unwrap_or_else(|| old.fingerprint()));
        earlier.sort_unstable();
        earlier.dedup();
        Self { earlier, origins: old.origins.clone(), ..self.without_paths() }
    }

    /// For a database that has this design as `stored`, perhaps widened: its tables and past, with our queries.
    pub(super) fn in_place_of(&self, stored: &Self) -> Self {
        let Self { layout, physical, start, earlier, widened_from, origins, .. } = stored.clone();
        let sample_statistics =
            if widened_from.is_some() { &stored.sample_statistics } else { &self.sample_statistics }.clone();
        let start = start.or(self.start.clone());
        Self { layout, physical, sample_statistics, start, earlier, widened_from, origins, ..self.clone() }
    }

    /// Paths say nothing away from the design's folder.
    pub(super) fn without_paths(&self) -> Self {
        Self {
            documents: Vec::new(),
            schema_folders: Vec::new(),
            origins: Default::default(),
            ..self.clone()
        }
    }
}

/// Sorts the members of objects, and drops those that hold a default.
fn normalise(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(normalise),
        Value::Object(members) => {
            members.values_mut().for_each(normalise);
            members.retain(|_, member| match member {
                Value::Null | Value::Bool(false) => false,
                Value::Array(items) => !items.is_empty(),
                _ => true,
            });
            members.sort_keys();
        }
        _ => {}
    }
}
