//! Changes the aliases of sources, and of the columns that refer to them.

use std::mem::replace;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Expr, Plan, Source, roles};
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
    /// The sources in scope, innermost last.
    scope: Vec<Renamed>,
    taken: FxHashSet<Arc<str>>,
    uses: FxHashMap<Arc<str>, u32>,
}

struct Renamed {
    old: Alias,
    new: Alias,
    /// The label that it had.
    label: Arc<str>,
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
        let mut sources: Vec<&Source> = plan.sources().collect();
        sources.reverse();
        let name = |source: &Source| (Alias(self.taken.len() as u32), self.label(plan, source));
        let mut names = sources.into_iter().map(name).collect::<Vec<_>>().into_iter();
        bottom_up(plan, &mut |operator| {
            if let Some(source) = operator.source_mut()
                && let Some((new, label)) = names.next()
            {
                let (old, label) = (replace(&mut source.alias, new), replace(&mut source.label, label));
                self.scope.push(Renamed { old, new, label });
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
            column.alias = self.outer(column.alias).map_or(column.alias, |source| source.new);
            return;
        }
        expr.operands_mut().into_iter().for_each(|operand| self.expr(operand));
        expr.subquery_mut().into_iter().for_each(|plan| self.plan(plan));
    }

    /// A plain word, which the engine's plan prints unchanged. If the source's own is taken, it tells the source's role
    /// in the block, and failing that it ends in a number.
    fn label(&mut self, block: &Plan, source: &Source) -> Arc<str> {
        let plain = |wanted: &str| -> Arc<str> {
            let letters =
                wanted.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' });
            letters.take(MAX_NAME_BYTES - 8).collect::<String>().into()
        };
        let mut stem = plain(&source.label);
        if self.taken.insert(stem.clone()) {
            return stem;
        }
        let label_of = |alias: Alias| {
            let sibling = block.sources().find(|other| other.alias == alias).map(|other| &other.label);
            sibling.or_else(|| self.outer(alias).map(|outer| &outer.label)).cloned()
        };
        let roles: Vec<Arc<str>> =
            roles::names(block, source, &label_of).iter().map(|role| plain(role)).collect();
        if let Some(role) = roles.iter().find(|&role| self.taken.insert(role.clone())) {
            return role.clone();
        }
        stem = roles.into_iter().next().unwrap_or(stem);
        let uses = self.uses.entry(stem.clone()).or_insert(1);
        loop {
            *uses += 1;
            let label: Arc<str> = format!("{stem}{uses}").into();
            if self.taken.insert(label.clone()) {
                return label;
            }
        }
    }

    /// The innermost source in scope that had this alias.
    fn outer(&self, alias: Alias) -> Option<&Renamed> {
        self.scope.iter().rev().find(|source| source.old == alias)
    }
}

fn bottom_up(operator: &mut Plan, visit: &mut dyn FnMut(&mut Plan)) {
    operator.input_mut().into_iter().for_each(|input| bottom_up(input, visit));
    visit(operator);
}
