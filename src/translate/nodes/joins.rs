//! The two structural joins. Every axis is made of them and of comparisons of keys.

use super::Row;
use crate::mapping::ColumnId;
use crate::plan::Expr;

/// `child.xml_parent = parent.xml_id`. The parent element may be inlined in that row.
pub fn parent_join(child: Row<'_>, parent: Row<'_>) -> Expr {
    child.column(ColumnId::PARENT).equals(parent.id())
}

/// `inner.xml_id BETWEEN first AND last`: the row lies in a subtree, at any depth.
pub fn range_join(inner: Row<'_>, first: Expr, last: Expr) -> Expr {
    inner.id().between(first, last)
}
