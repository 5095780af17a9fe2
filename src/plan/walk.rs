//! Traversals of a plan.

use super::{Expr, Plan, Source};
use crate::sql::{Alias, Column, Subquery};

/// Writes a shared and a mutable version of the functions that list an operator's direct parts.
macro_rules! parts {
    ($input:ident, $source:ident, $expressions:ident, $subplans:ident, $plan:ident, $iter:ident, $($mutable:tt)?) => {
        impl Plan {
            /// The operator below this one in the same block.
            pub fn $input(& $($mutable)? self) -> Option<& $($mutable)? Plan> {
                match self {
                    Self::Filter { input, .. }
                    | Self::Sort { input, .. }
                    | Self::Project { input, .. }
                    | Self::Aggregate { input, .. }
                    | Self::Limit { input, .. }
                    | Self::Join { left: input, .. }
                    | Self::SemiJoin { left: input, .. } => Some(input),
                    Self::SingleRow | Self::Scan(_) | Self::Union { .. } | Self::With { .. } => None,
                }
            }

            /// The source that this operator adds to its block.
            pub fn $source(& $($mutable)? self) -> Option<& $($mutable)? Source> {
                match self {
                    Self::Scan(source) | Self::Join { right: source, .. } => Some(source),
                    _ => None,
                }
            }

            /// The expressions of this operator alone.
            pub fn $expressions(& $($mutable)? self) -> Vec<& $($mutable)? Expr> {
                match self {
                    Self::Filter { conditions: all, .. } | Self::Join { on: all, .. } | Self::SemiJoin { keys: all, .. } => {
                        all.$iter().collect()
                    }
                    Self::Sort { keys, .. } => keys.$iter().map(|key| & $($mutable)? key.value).collect(),
                    Self::Project { columns, .. } => columns.$iter().map(|column| & $($mutable)? column.value).collect(),
                    Self::Aggregate { columns, groups, .. } => {
                        columns.$iter().map(|column| & $($mutable)? column.value).chain(groups).collect()
                    }
                    _ => Vec::new(),
                }
            }

            /// The plans directly below this operator that are not of its block, but for those in expressions.
            pub fn $subplans(& $($mutable)? self) -> Vec<& $($mutable)? Plan> {
                match self {
                    Self::Scan(source) | Self::Join { right: source, .. } => source.$plan().into_iter().collect(),
                    Self::SemiJoin { right, .. } => vec![right],
                    Self::Union { inputs, .. } => inputs.$iter().collect(),
                    Self::With { ctes, input } => {
                        ctes.$iter().map(|cte| & $($mutable)? cte.plan).chain([& $($mutable)? **input]).collect()
                    }
                    _ => Vec::new(),
                }
            }
        }
    };
}

parts!(input, source, expressions, subplans, plan, iter,);
parts!(input_mut, source_mut, expressions_mut, subplans_mut, plan_mut, iter_mut, mut);

impl Plan {
    /// The operators of the block, from this one down.
    pub fn operators(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |operator| operator.input())
    }

    pub fn each_operator_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        visit(self);
        self.input_mut().into_iter().for_each(|input| input.each_operator_mut(visit));
    }

    /// The sources of the block, last first.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.operators().filter_map(Self::source)
    }

    pub fn binds(&self, alias: Alias) -> bool {
        self.sources().any(|source| source.alias == alias)
    }

    /// Visits each column that the block uses, of its own sources and of outer ones.
    pub fn each_column<'a>(&'a self, visit: &mut dyn FnMut(&'a Column)) {
        for operator in self.operators() {
            operator.expressions().into_iter().for_each(|expr| expr.each_free_column(visit));
            operator.subplans().into_iter().for_each(|plan| plan.each_free_column(visit));
        }
    }

    /// Visits every block at any depth, outer ones first.
    pub fn each_block<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        if self.is_block() {
            visit(self);
        }
        for operator in self.operators() {
            operator.subplans().into_iter().for_each(|plan| plan.each_block(visit));
            for expr in operator.expressions() {
                expr.each_subquery(&mut |plan| plan.each_block(visit));
            }
        }
    }

    pub fn each_block_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        if self.is_block() {
            visit(self);
        }
        self.each_operator_mut(&mut |operator| {
            operator.subplans_mut().into_iter().for_each(|plan| plan.each_block_mut(visit));
            for expr in operator.expressions_mut() {
                expr.each_subquery_mut(&mut |plan| plan.each_block_mut(visit));
            }
        });
    }

    /// Visits every source at any depth.
    pub fn each_source_mut(&mut self, visit: &mut dyn FnMut(&mut Source)) {
        self.each_block_mut(&mut |block| {
            block.each_operator_mut(&mut |operator| operator.source_mut().into_iter().for_each(&mut *visit));
        });
    }

    pub(super) fn is_block(&self) -> bool {
        !matches!(self, Self::Union { .. } | Self::With { .. })
    }
}

impl Subquery for Plan {
    fn each_free_column<'a>(&'a self, visit: &mut dyn FnMut(&'a Column)) {
        self.each_column(&mut |column| {
            if !self.binds(column.alias) {
                visit(column);
            }
        });
    }

    fn first_columns(&self) -> Vec<&Expr> {
        match self {
            Self::Union { inputs, .. } => inputs.iter().flat_map(Self::first_columns).collect(),
            block => block.columns().iter().take(1).map(|column| &column.value).collect(),
        }
    }
}

impl Expr {
    /// How many blocks its subqueries have, which is a measure of the SQL's size.
    pub fn block_count(&self) -> usize {
        let mut blocks = 0;
        self.each_subquery(&mut |plan| plan.each_block(&mut |_| blocks += 1));
        blocks
    }
}
