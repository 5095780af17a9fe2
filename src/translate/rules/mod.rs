//! The rewrites of a plan, one a file. Each file's header shows the plan before and after, and when the rule applies.
//!
//! They run at three times:
//!
//! 1. AX2RM's five rules, and subquery flattening, run as each operator is added. Without them a path would have a
//!    branch for every way through the schema, and the plan would be too large to build and rewrite later.
//! 2. Four rules are not always better, so they run only where the query's [`Forms`](super::Forms) ask for them:
//!    `decorrelation`, `semi_join_to_join`, `or_to_union` and `late_sort`. The cost model chooses the forms.
//! 3. The rest run once on the whole plan: `unused_ctes` and `vertical_partitions`, and then those of `normalize`.
//!
//! To add a rule for the whole plan, write `apply(Plan) -> Plan` in a file here, list it in `normalize`, and add a case
//! to `tests/central/plans.txt`. A costed rule also needs a choice in `forms.rs`, which it asks for by `Navigator::form`.

mod date_range;
pub mod decorrelation;
pub mod full_postfix_merge;
pub mod join_elimination;
pub mod late_sort;
pub mod or_to_union;
pub mod path_elimination;
mod predicate_pushdown;
pub mod same_postfix_merge;
pub mod same_prefix_merge;
mod semi_join_extraction;
pub mod semi_join_to_join;
pub mod subquery_flattening;
pub mod unused_ctes;
pub mod vertical_partitions;

use std::fmt;

use crate::plan::Plan;
use crate::sql::Subquery;

/// The rules of AX2RM, which reports and `--explain` name. They are never worse, and so are not costed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    PathElimination,
    JoinElimination,
    SamePrefixMerge,
    SamePostfixMerge,
    FullPostfixMerge,
}

/// Brings a complete plan into its final form.
pub fn normalize(mut plan: Plan) -> Plan {
    for rule in [date_range::apply, predicate_pushdown::apply, semi_join_extraction::apply] {
        plan.each_block_mut(&mut |block| {
            let joins = block.join_tree_mut();
            *joins = rule(std::mem::take(joins));
        });
    }
    plan.make_aliases_unique();
    debug_assert!(!plan.is_correlated(), "a column has no source in:\n{plan}");
    plan
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PathElimination => "path elimination",
            Self::JoinElimination => "join elimination",
            Self::SamePrefixMerge => "same-prefix merge",
            Self::SamePostfixMerge => "same-postfix merge",
            Self::FullPostfixMerge => "full postfix merge",
        })
    }
}
