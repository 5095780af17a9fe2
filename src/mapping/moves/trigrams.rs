//! Index trigrams, and drop trigrams.
//!
//! ```text
//! line(value)   <->   line(value)   line_value_trigrams
//! ```
//!
//! `contains()` then reads only the rows that have three of the search text's trigrams. Applies to any text column: of
//! an element, of an attribute, or derived.

use crate::mapping::{ColumnContent, Mapping, SchemaPathId, SchemaPaths};

pub(super) fn set(
    paths: &SchemaPaths,
    mapping: &mut Mapping,
    group: &[SchemaPathId],
    content: &ColumnContent,
    is_on: bool,
) -> Option<()> {
    for &id in group {
        let decision = &mut mapping[id];
        if !is_on && decision.has_slot() {
            decision.trigrams.remove(content);
        } else if is_on && content.is_text(&paths[id], decision) && !decision.compressed.contains(content) {
            decision.trigrams.insert(content.clone());
        } else {
            return None;
        }
    }
    Some(())
}
