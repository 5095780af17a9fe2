//! Pieces of statements that look at the catalogue when they run.

use std::sync::Arc;

use super::templates::text;
use crate::sql::quote;

/// Runs `body` as PL/pgSQL.
pub fn block(body: &str) -> String {
    let mut tags = (0..).map(|length| format!("${}$", "x".repeat(length)));
    let tag = tags.find(|tag| !body.contains(tag)).unwrap_or_default();
    format!("DO {tag} {body} {tag}")
}

/// An array with the `oid` of each of these tables or indexes, and NULL for one that does not exist.
pub fn relations(names: &[Arc<str>]) -> String {
    let each = |name: &Arc<str>| format!("to_regclass({})", text(&quote(name)));
    format!("ARRAY[{}]::oid[]", names.iter().map(each).collect::<Vec<_>>().join(", "))
}
