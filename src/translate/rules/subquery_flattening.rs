//! Subquery flattening: a sort or an aggregate goes into the block below it, which saves a subquery.
//!
//! ```text
//! Sort: found.xml_key                          ->    Sort: book.xml_id
//! └─ Subquery: found                                 └─ Scan: book
//!    └─ Project: book.xml_id AS xml_key
//!       └─ Scan: book
//! ```
//!
//! It applies to a plan that is one projection, not a union. The keys must be columns of that block: SQL gives an
//! aggregate or an order of outer columns another meaning, or none.

use crate::plan::{Expr, Output, Plan, Source};
use crate::translate::state::PlanState;

/// A plan taken apart below its projection, so that more operators can go between the two.
pub struct Projection {
    pub input: Plan,
    pub columns: Vec<Output>,
}

impl Projection {
    /// The plan's own projection if that is `suitable`, or else that of a subquery. Its columns must have headings.
    pub fn of(state: &PlanState<'_>, plan: Plan, suitable: impl Fn(&Plan, &[Output]) -> bool) -> Self {
        match plan {
            Plan::Project { input, columns }
                if !matches!(*input, Plan::Sort { .. }) && suitable(&input, &columns) =>
            {
                Self { input: *input, columns }
            }
            other => Self::of_subquery(state, other),
        }
    }

    pub fn of_subquery(state: &PlanState<'_>, plan: Plan) -> Self {
        let alias = state.new_alias();
        let field = |Output { heading, .. }: &Output| Output {
            value: Expr::field(alias, heading),
            heading: heading.clone(),
        };
        Self {
            columns: plan.columns().iter().map(field).collect(),
            input: Plan::Scan(Source::subquery(alias, "found", plan)),
        }
    }

    /// The plan's rows in the order of one of its columns.
    pub fn sorted(state: &PlanState<'_>, plan: Plan, column: usize, descending: bool) -> Self {
        let Self { input, columns } =
            Self::of(state, plan, |input, columns| is_local(input, &columns[column].value));
        Self { input: input.sort(columns[column].value.clone(), descending), columns }
    }

    /// Keeps the first `count` columns.
    pub fn truncated(mut self, count: usize) -> Self {
        self.columns.truncate(count);
        self
    }

    pub fn into_plan(self) -> Plan {
        self.input.project(self.columns)
    }
}

/// One aggregate, which `function` makes of the plan's first column, over all its rows.
pub fn aggregate(state: &PlanState<'_>, plan: Plan, function: impl FnOnce(Expr) -> Expr) -> Plan {
    let is_plain = |input: &Plan, columns: &[Output]| {
        columns.iter().all(|column| is_local(input, &column.value) && !column.value.has_subquery())
    };
    let Projection { input, mut columns } = Projection::of(state, plan, is_plain);
    input.aggregate(Vec::new(), function(columns.swap_remove(0).value))
}

/// Whether `expr` uses columns of the block, and no others.
pub fn is_local(block: &Plan, expr: &Expr) -> bool {
    let aliases = expr.free_aliases();
    !aliases.is_empty() && aliases.iter().all(|alias| block.binds(alias.main()))
}
