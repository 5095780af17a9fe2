//! Compress and expand.
//!
//! ```text
//! post(body TEXT)   <->   post(body BLOB)
//! ```
//!
//! Long text takes about half the space, but only `advise` can read it. Applies to a text column that is not derived
//! and has no trigram index. It has no effect on PostgreSQL, which compresses long values itself.

use crate::mapping::{ColumnContent, Mapping, SchemaPathId, SchemaPaths};

pub(super) fn set(
    paths: &SchemaPaths,
    mapping: &mut Mapping,
    group: &[SchemaPathId],
    content: &ColumnContent,
    is_on: bool,
) -> Option<()> {
    for &path in group {
        let decision = &mut mapping[path];
        if !is_on && decision.has_slot() {
            decision.compressed.remove(content);
        } else if is_on
            && !matches!(content, ColumnContent::Derived(_))
            && content.is_text(&paths[path], decision)
            && !decision.trigrams.contains(content)
        {
            decision.compressed.insert(content.clone());
        } else {
            return None;
        }
    }
    Some(())
}
