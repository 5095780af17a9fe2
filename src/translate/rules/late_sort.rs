//! Late sort: the result is sorted after it is filtered, so that an index can serve a range condition.
//!
//! ```text
//! Sort: test.xml_id              ->    Sort: unindexed(test.xml_id)
//! └─ Filter: test.time > $s            └─ Filter: test.time > $s
//! ```
//!
//! It applies to the top block, if that has a range condition, on an engine that would rather read a whole table in
//! order than sort. It is worse where the range keeps most rows.

use crate::plan::{Expr, Plan};
use crate::sql::{Function, Operator};
use crate::translate::navigator::Navigator;

pub fn apply(navigator: Navigator<'_>, plan: &mut Plan) {
    let Plan::Project { input, .. } = plan else { return };
    let Plan::Sort { input, keys } = &mut **input else { return };
    let Some(key) = keys.first_mut().filter(|key| matches!(key.value, Expr::Column(_))) else { return };
    let Plan::Filter { conditions, .. } = &**input else { return };
    if navigator.layout.capabilities().prefers_scans_to_sorts
        && conditions.iter().any(is_range)
        && navigator.form(|site| site.has_sort = true).sorts_late
    {
        key.value = Expr::strict(Function::Unindexed, [key.value.clone()]);
    }
}

fn is_range(condition: &Expr) -> bool {
    use Operator::{Greater, GreaterOrEqual, Less, LessOrEqual};
    match condition {
        Expr::Compare(Less | LessOrEqual | Greater | GreaterOrEqual, left, right) => {
            [(left, right), (right, left)]
                .into_iter()
                .any(|(value, bound)| is_column(value) && bound.is_constant())
        }
        _ => false,
    }
}

fn is_column(value: &Expr) -> bool {
    matches!(value, Expr::Column(_))
        || matches!(value, Expr::Call(Function::CodePoints, text) if is_column(&text[0]))
}
