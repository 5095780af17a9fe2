//! Predicates that do not count positions, and the semi-joins by which they ask about other rows.

use super::{Focus, Planner};
use crate::plan::{Expr, JoinGraph};
use crate::translate::SemiJoin;
use crate::translate::nodes::{Branch, Node, NodeSet};
use crate::translate::rules::{decorrelation, or_to_union, semi_join_to_join};
use crate::{Result, xpath};

impl<'a> Planner<'a> {
    pub(super) fn filter(&self, mut set: NodeSet<'a>, predicates: &[xpath::Expr]) -> Result<NodeSet<'a>> {
        if !predicates.is_empty() {
            let scans = std::mem::take(&mut set.scans);
            set.branches.splice(0..0, self.navigator.scan(&scans));
        }
        for predicate in predicates {
            let planner = self.at_site(predicate);
            for branch in std::mem::take(&mut set.branches) {
                let condition = planner.counted(planner.condition(predicate, &Focus::on(&branch.node))?)?;
                planner.add_filtered(&mut set, branch, condition);
            }
        }
        Ok(set)
    }

    /// Adds `branch` to `set` under `condition`, after the rewrites that the form asks for.
    pub(super) fn add_filtered(&self, set: &mut NodeSet<'a>, branch: Branch<'a>, condition: Expr) {
        let alternatives = or_to_union::alternatives(&condition).filter(|_| set.is_uncorrelated);
        let form = self.navigator.form(|site| site.has_or |= alternatives.is_some());
        let alternatives =
            alternatives.filter(|_| form.as_union).map(<[Expr]>::to_vec).unwrap_or_else(|| vec![condition]);
        set.has_duplicates |= alternatives.len() > 1;
        let wants_joins = form.semi_join == SemiJoin::Join && set.is_uncorrelated;
        for alternative in alternatives {
            let filtered = alternative.conjuncts().into_iter().try_fold(branch.clone(), |branch, part| {
                if !(wants_joins && semi_join_to_join::applies(&part)) {
                    return branch.only(part);
                }
                set.has_duplicates = true;
                semi_join_to_join::apply(branch, part)
            });
            set.branches.extend(filtered);
        }
    }

    /// The condition that some node of the set meets `test`. `rejects_null` promises that a NULL value fails the test.
    pub(super) fn exists(
        &self,
        set: NodeSet<'a>,
        rejects_null: bool,
        test: &dyn Fn(&Node<'a>) -> Result<Expr>,
    ) -> Result<Expr> {
        let mut alternatives = Vec::new();
        for branch in self.navigator.branches(set) {
            let branch = if rejects_null { branch.without_presence_test() } else { branch };
            let condition = self.counted(test(&branch.node)?)?;
            alternatives.extend(branch.only(condition).map(|branch| self.semi_join(branch.rows)));
        }
        Ok(Expr::any(alternatives))
    }

    /// The condition that `subquery` has a row.
    pub(super) fn semi_join(&self, mut subquery: JoinGraph) -> Expr {
        let conditions = std::mem::take(&mut subquery.conditions);
        if subquery.sources.is_empty() {
            return Expr::all(conditions);
        }
        let is_inner = |expr: &Expr| expr.free_aliases().iter().any(|alias| subquery.binds(alias.main()));
        let outer: Vec<Expr>;
        (subquery.conditions, outer) = conditions.into_iter().partition(is_inner);
        let wants_in = self.navigator.form(|site| site.has_semi_join = true).semi_join == SemiJoin::In;
        let decorrelated = wants_in.then(|| decorrelation::apply(&subquery)).flatten();
        Expr::all(
            outer
                .into_iter()
                .chain([decorrelated.unwrap_or_else(|| Expr::Exists(Box::new(subquery.into_plan())))]),
        )
    }
}
