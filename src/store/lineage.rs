//! The fingerprint of a design, and the rules on which design may follow which in a database.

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

    /// Whether this design has the fingerprint, or was widened from a design that has it.
    pub(super) fn derives_from(&self, fingerprint: &str) -> bool {
        self.widened_from.as_deref() == Some(fingerprint) || self.fingerprint() == fingerprint
    }

    /// Whether a database with the design `stored` may be migrated to this one, either forwards or back to an earlier
    /// design.
    pub(super) fn may_follow(&self, stored: &Self) -> bool {
        let fingerprint = self.fingerprint();
        self.start.as_ref().is_none_or(|start| stored.derives_from(start))
            || stored.derives_from(&fingerprint)
            || stored.earlier.iter().chain(&stored.start).any(|earlier| *earlier == fingerprint)
    }

    /// This design as a database stores it after a migration from `old`, with the history of earlier designs.
    pub(super) fn succeeding(&self, old: &Self) -> Self {
        let mut earlier = old.earlier.clone();
        earlier.extend(old.start.clone());
        earlier.push(old.widened_from.clone().unwrap_or_else(|| old.fingerprint()));
        earlier.sort_unstable();
        earlier.dedup();
        Self { earlier, origins: old.origins.clone(), ..self.without_paths() }
    }

    /// This design's queries, with the tables and history of `stored`. That is a database's copy of this design, which
    /// may have been widened.
    pub(super) fn on_tables_of(&self, stored: &Self) -> Self {
        let Self { layout, physical, start, earlier, widened_from, origins, .. } = stored.clone();
        let sample_statistics =
            if widened_from.is_some() { &stored.sample_statistics } else { &self.sample_statistics }.clone();
        let start = start.or(self.start.clone());
        Self { layout, physical, sample_statistics, start, earlier, widened_from, origins, ..self.clone() }
    }

    /// The design without its file paths, which are relative to its folder and so mean nothing in a database.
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
