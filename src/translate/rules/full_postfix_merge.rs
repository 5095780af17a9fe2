//! Full postfix merge: a filter that lists every path of its rows is dropped.
//!
//! ```text
//! Filter: field.xml_path IN (/dblp/article/field, /dblp/book/field)    ->    Scan: field
//! └─ Scan: field
//! ```
//!
//! It applies to every path filter. After a join, only the paths that the join can find count.

use crate::mapping::SlotId;

/// Whether a filter on the `wanted` paths, which are sorted, passes every row that has one of the `possible` paths.
pub fn covers(wanted: &[SlotId], possible: impl IntoIterator<Item = SlotId>) -> bool {
    possible.into_iter().all(|path| wanted.binary_search(&path).is_ok())
}
