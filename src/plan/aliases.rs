//! Changes the aliases of sources, and of the columns that refer to them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Expr, Plan};
use crate::sql::{Alias, MAX_NAME_BYTES};

impl Plan {
    /// Gives every source an alias and a label that no other has, so that a line of the engine's plan names one source.
    pub fn make_aliases_unique(&mut self) {
        Renamer::default().plan(self);
    }

    /// Makes the block's columns of one source those of another.
    pub fn replace_alias(&mut self, from: Alias, to: Alias) {
        self.each_operator_mut(&mut |operator| {
            operator.expressions_mut().into_iter().for_each(|expr| expr.replace_alias(from, to));
            operator.subplans_mut().into_iter().for_each(|plan| plan.replace_outer_alias(from, to));
        });
    }

    fn replace_outer_alias(&mut self, from: Alias, to: Alias) {
        if !self.binds(from) {
            return self.replace_alias(from, to);
        }
        // A subquery in FROM does not see the block's sources, so they hide nothing from it.
        self.each_operator_mut(&mut |operator| {
            let subquery = operator.source_mut().and_then(|source| source.plan_mut());
            subquery.into_iter().for_each(|plan| plan.replace_outer_alias(from, to));
        });
    }
}

impl Expr {
    pub fn replace_alias(&mut self, from: Alias, to: Alias) {
        if let Self::Column(column) = self
            && column.alias == from
        {
            column.alias = to;
        }
        self.operands_mut().into_iter().for_each(|operand| operand.replace_alias(from, to));
        self.subquery_mut().into_iter().for_each(|plan| plan.replace_outer_alias(from, to));
    }
}

#[derive(Default)]
struct Renamer {
    /// The old and the new alias of each source in scope, innermost last.
    scope: Vec<(Alias, Alias)>,
    taken: FxHashSet<Arc<str>>,
    uses: FxHashMap<Arc<str>, u32>,
}

impl Renamer {
    fn plan(&mut self, plan: &mut Plan) {
        if !plan.is_block() {
            return plan.subplans_mut().into_iter().for_each(|plan| self.plan(plan));
        }
        // A subquery in FROM does not see its siblings, so it is renamed before they are in scope.
        bottom_up(plan, &mut |operator| {
            operator
                .source_mut()
                .and_then(|source| source.plan_mut())
                .into_iter()
                .for_each(|plan| self.plan(plan));
        });
        let outer = self.scope.len();
        bottom_up(plan, &mut |operator| {
            if let Some(source) = operator.source_mut() {
                let fresh = Alias(self.taken.len() as u32);
                self.scope.push((std::mem::replace(&mut source.alias, fresh), fresh));
                source.label = self.label(&source.label);
            }
        });
        self.expressions(plan);
        self.scope.truncate(outer);
    }

    /// In the order in which SQL has them: the output columns, and then the other operators from the bottom up.
    fn expressions(&mut self, operator: &mut Plan) {
        let is_output = matches!(operator, Plan::Project { .. } | Plan::Aggregate { .. });
        for is_input in [!is_output, is_output] {
            match operator.input_mut() {
                input if is_input => input.into_iter().for_each(|input| self.expressions(input)),
                _ => operator.expressions_mut().into_iter().for_each(|expr| self.expr(expr)),
            }
        }
        if let Plan::SemiJoin { right, .. } = operator {
            self.plan(right);
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        if let Expr::Column(column) = expr {
            let bound = self.scope.iter().rev().find(|(old, _)| *old == column.alias);
            column.alias = bound.map_or(column.alias, |(_, new)| *new);
            return;
        }
        expr.operands_mut().into_iter().for_each(|operand| self.expr(operand));
        expr.subquery_mut().into_iter().for_each(|plan| self.plan(plan));
    }

    /// A plain word, which the engine's plan prints unchanged, with a number after it if it is taken.
    fn label(&mut self, wanted: &Arc<str>) -> Arc<str> {
        let uses = self.uses.entry(wanted.clone()).or_default();
        let letters =
            wanted.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' });
        let stem: String = letters.take(MAX_NAME_BYTES - 8).collect();
        loop {
            *uses += 1;
            let label: Arc<str> =
                if *uses == 1 { stem.as_str().into() } else { format!("{stem}{uses}").into() };
            if self.taken.insert(label.clone()) {
                return label;
            }
        }
    }
}

fn bottom_up(operator: &mut Plan, visit: &mut dyn FnMut(&mut Plan)) {
    operator.input_mut().into_iter().for_each(|input| bottom_up(input, visit));
    visit(operator);
}
