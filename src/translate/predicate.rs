//! Predicates that do not count positions, and the three ways to ask whether a row exists.

use super::Probe;
use super::node::{Branch, Focus, Node, Set};
use super::translator::Translator;
use crate::sql::{Expr, Join, Operator, Query, Select, Source};
use crate::{Result, xpath};

/// A union of more branches than this repeats the rest of the query too often.
const MOST_ALTERNATIVES: usize = 12;

impl Translator<'_> {
    pub fn filter(&self, mut set: Set, predicates: &[xpath::Expr]) -> Result<Set> {
        if !predicates.is_empty() {
            let whole = std::mem::take(&mut set.whole);
            set.branches.splice(0..0, self.scan(&whole));
        }
        for predicate in predicates {
            for branch in std::mem::take(&mut set.branches) {
                self.at_site(predicate, || -> Result<()> {
                    let condition = self.condition(predicate, &Focus::on(&branch.node))?;
                    self.spend(condition.weight())?;
                    self.restrict(&mut set, branch, condition);
                    Ok(())
                })?;
            }
        }
        Ok(set)
    }

    /// Adds `branch` to `set` under `condition`: as it is, as a union, or with joins for its subqueries.
    pub fn restrict(&self, set: &mut Set, branch: Branch, condition: Expr) {
        let can_split = set.standalone
            && matches!(&condition, Expr::Or(parts) if parts.len() <= MOST_ALTERNATIVES && !is_presence(parts));
        let form = self.form(|site| site.has_or |= can_split);
        let alternatives = match condition {
            Expr::Or(parts) if can_split && form.as_union => parts,
            other => vec![other],
        };
        set.repeats |= alternatives.len() > 1;
        for alternative in alternatives {
            let mut branch = Some(branch.clone());
            for part in alternative.conjuncts() {
                branch = match (branch, part) {
                    (Some(mut branch), Expr::Exists(mut query))
                        if form.probe == Probe::Join && set.standalone && is_plain(&query) =>
                    {
                        let select = query.selects.remove(0);
                        set.repeats = true;
                        branch.from.extend(select.from);
                        branch.only(Expr::all(select.filter))
                    }
                    (branch, part) => branch.and_then(|branch| branch.only(part)),
                };
            }
            set.branches.extend(branch);
        }
    }

    /// Whether some node of the set meets `test`. With `strict`, no node whose value is NULL does.
    pub fn exists(&self, set: Set, strict: bool, test: &dyn Fn(&Node) -> Result<Expr>) -> Result<Expr> {
        let mut alternatives = Vec::new();
        for mut branch in self.branches(set) {
            if strict {
                self.assume_present(&mut branch);
            }
            let condition = test(&branch.node)?;
            self.spend(condition.weight())?;
            alternatives
                .extend(branch.only(condition).map(|branch| self.semi_join(branch.from, branch.filter)));
        }
        Ok(Expr::any(alternatives))
    }

    pub fn semi_join(&self, from: Vec<Source>, filter: Vec<Expr>) -> Expr {
        if from.is_empty() {
            return Expr::all(filter);
        }
        let is_inner = |expr: &Expr| {
            expr.free_aliases().iter().any(|alias| from.iter().any(|s| s.alias == alias.main()))
        };
        let (inner, outer): (Vec<Expr>, Vec<Expr>) = filter.into_iter().partition(is_inner);
        let wants_in = self.form(|site| site.has_probe = true).probe == Probe::In;
        let probe = wants_in.then(|| self.as_in(&from, &inner)).flatten();
        let probe = probe
            .unwrap_or_else(|| Expr::Exists(Box::new(Select::of([Expr::Integer(1)], from, inner).into())));
        Expr::all(outer.into_iter().chain([probe]))
    }

    /// `outer IN (SELECT inner ...)`, if equalities are all that tie the subquery to the outer row.
    fn as_in(&self, from: &[Source], filter: &[Expr]) -> Option<Expr> {
        let sides = |expr: &Expr| {
            let (inner, outer): (Vec<_>, Vec<_>) = expr
                .free_aliases()
                .into_iter()
                .partition(|a: &crate::sql::Alias| from.iter().any(|s| s.alias == a.main()));
            (!inner.is_empty(), !outer.is_empty())
        };
        if from
            .iter()
            .any(|source| matches!(&source.join, Join::Left(on) if on.iter().any(|part| sides(part).1)))
        {
            return None;
        }
        let (mut local, mut inner, mut outer) = (Vec::new(), Vec::new(), Vec::new());
        let rewritten = |part: &Expr| {
            sides(part).1.then(|| self.equality_for(part)).flatten().unwrap_or_else(|| part.clone())
        };
        for part in filter.iter().flat_map(|part| rewritten(part).conjuncts()) {
            match part {
                _ if !sides(&part).1 => local.push(part),
                Expr::Compare(Operator::Equal, left, right) => {
                    let (own, other) = match (sides(&left), sides(&right)) {
                        ((true, false), (false, true)) => (left, right),
                        ((false, true), (true, false)) => (right, left),
                        _ => return None,
                    };
                    inner.push(*own);
                    outer.push(*other);
                }
                _ => return None,
            }
        }
        let select = Select::of(inner, from.to_vec(), Expr::all(local).conjuncts());
        (!outer.is_empty()).then(|| Expr::InQuery(outer, Box::new(select.into())))
    }
}

/// Whether the alternatives only say that a typed column has a value or a spelling.
fn is_presence(alternatives: &[Expr]) -> bool {
    alternatives.iter().all(|part| matches!(part, Expr::NotNull(_)))
}

fn is_plain(query: &Query) -> bool {
    matches!(&query.selects[..], [select] if select.limit.is_none() && select.from.iter().all(|source| source.subquery().is_none()))
}
