//! Predicates that count positions: by a subquery for each context, or by one window over all of them.

use super::access::may_share_ids;
use super::node::{Branch, Focus};
use super::translator::Translator;
use crate::Result;
use crate::sql::{Expr, Function, Operator, Query, Select, Source};
use crate::xpath::{self, Comparison, Kind, Start};

/// Each branch's subquery holds all the branches, so beyond this many a window is the shorter SQL.
const MOST_PICKED_BRANCHES: usize = 6;

/// A predicate that `LIMIT` can say.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Pick {
    /// From 1.
    Nth(u64),
    Last,
    /// So many from the start, and at least two.
    Leading(u64),
}

impl Pick {
    pub fn of(predicate: &xpath::Expr) -> Option<Self> {
        use xpath::Expr::{Call, Compare, Number};
        let whole =
            |number: f64| (number.fract() == 0.0 && (1.0..1e15).contains(&number)).then_some(number as u64);
        let leading = |count: u64| if count == 1 { Self::Nth(1) } else { Self::Leading(count) };
        match predicate {
            Number(number) => whole(*number).map(Self::Nth),
            Call(xpath::Function::Last, _) => Some(Self::Last),
            Compare(comparison, left, right) if matches!(**left, Call(xpath::Function::Position, _)) => {
                match (comparison, &**right) {
                    (Comparison::Equal, Number(_) | Call(xpath::Function::Last, _)) => Self::of(right),
                    (Comparison::Less, Number(number)) => whole(number - 1.0).map(leading),
                    (Comparison::LessOrEqual, Number(number)) => whole(*number).map(leading),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    pub fn is_one(self) -> bool {
        !matches!(self, Self::Leading(_))
    }

    /// Whether it picks a node that is alone.
    pub fn includes_only_one(self) -> bool {
        !matches!(self, Self::Nth(2..))
    }
}

impl Translator<'_> {
    pub fn counts_positions(&self, predicates: &[xpath::Expr]) -> bool {
        predicates.iter().any(|predicate| self.kind(predicate) == Kind::Number || uses_position(predicate))
    }

    /// The predicates up to the last that counts positions, and those after it.
    pub fn split_at_last_position<'e>(
        &self,
        predicates: &'e [xpath::Expr],
    ) -> (&'e [xpath::Expr], &'e [xpath::Expr]) {
        let last =
            predicates.iter().rposition(|predicate| self.counts_positions(std::slice::from_ref(predicate)));
        predicates.split_at(last.map_or(0, |last| last + 1))
    }

    /// Applies `predicates` to the candidates of each context, and gives the complete branches.
    pub fn count_positions(
        &self,
        contexts: Vec<(Vec<Branch>, Branch)>,
        predicates: &[xpath::Expr],
        reverse: bool,
        single: bool,
        standalone: bool,
    ) -> Result<Vec<Branch>> {
        let is_simple = |predicate| {
            Pick::of(predicate).is_some() || !self.counts_positions(std::slice::from_ref(predicate))
        };
        let is_wide = contexts.iter().any(|(candidates, _)| candidates.len() > MOST_PICKED_BRANCHES);
        if standalone && !single && (is_wide || !predicates.iter().all(is_simple)) {
            let with_rank = may_share_ids(contexts.iter().map(|(_, context)| context));
            let mut numbered = Vec::new();
            for (candidates, context) in contexts {
                numbered.extend(
                    candidates
                        .into_iter()
                        .map(|found| (self.key(&context.node, with_rank), context.then(found))),
                );
            }
            return self.count_by_window(numbered, predicates, reverse);
        }
        let mut branches = Vec::new();
        for (candidates, context) in contexts {
            let kept = self.count_by_subquery(candidates, predicates, reverse, single, false)?;
            branches.extend(kept.into_iter().map(|found| context.then(found)));
        }
        Ok(branches)
    }

    /// For the candidates of one context. With `single` there is at most one of them.
    pub fn count_by_subquery(
        &self,
        mut candidates: Vec<Branch>,
        predicates: &[xpath::Expr],
        reverse: bool,
        mut single: bool,
        repeats: bool,
    ) -> Result<Vec<Branch>> {
        for predicate in predicates {
            let with_rank = may_share_ids(&candidates);
            let keys = candidates
                .iter()
                .map(|branch| branch.select([self.key(&branch.node, with_rank)]).headed(["xml_key"]));
            let keys = Query::union(keys.collect(), repeats);
            let pick = Pick::of(predicate).filter(|_| !single);
            let is_counted = !single && self.counts_positions(std::slice::from_ref(predicate));
            for branch in std::mem::take(&mut candidates) {
                let key = self.key(&branch.node, with_rank);
                let condition = if let Some(pick) = pick {
                    self.is_picked(key, keys.clone(), pick, reverse)
                } else {
                    let mut focus = Focus::on(&branch.node);
                    if is_counted {
                        let side = if reverse { Operator::GreaterOrEqual } else { Operator::LessOrEqual };
                        focus.position = self.count_keys(keys.clone(), |other| other.compare(side, key));
                        focus.size = self.count_keys(keys.clone(), |_| Expr::TRUE);
                    }
                    self.holds_at(predicate, &focus)?
                };
                self.spend(condition.weight())?;
                candidates.extend(branch.only(condition));
            }
            single |= pick.is_some_and(Pick::is_one);
        }
        Ok(candidates)
    }

    /// For branches that refer to no outer row, each with the key of its context.
    pub fn count_by_window(
        &self,
        mut numbered: Vec<(Expr, Branch)>,
        predicates: &[xpath::Expr],
        reverse: bool,
    ) -> Result<Vec<Branch>> {
        for predicate in predicates {
            let focused: Vec<(Expr, Branch, Focus)> =
                if self.counts_positions(std::slice::from_ref(predicate)) {
                    self.collapse(numbered, Some(reverse))
                } else {
                    numbered
                        .into_iter()
                        .map(|(context, branch)| (context, branch.clone(), Focus::on(&branch.node)))
                        .collect()
                };
            numbered = Vec::new();
            for (context, branch, focus) in focused {
                let condition = self.holds_at(predicate, &focus)?;
                self.spend(1 + condition.weight())?;
                numbered.extend(branch.only(condition).map(|branch| (context, branch)));
            }
        }
        Ok(numbered.into_iter().map(|(_, branch)| branch).collect())
    }

    /// A predicate whose value is a number holds at that position.
    fn holds_at(&self, predicate: &xpath::Expr, focus: &Focus) -> Result<Expr> {
        self.at_site(predicate, || match self.kind(predicate) {
            Kind::Number => Ok(focus.position.clone().equals(self.number(predicate, focus)?)),
            _ => self.condition(predicate, focus),
        })
    }

    fn is_picked(&self, key: Expr, mut keys: Query, pick: Pick, reverse: bool) -> Expr {
        let (rows, skip, descending) = match pick {
            Pick::Nth(position) => (1, position - 1, reverse),
            Pick::Last => (1, 0, !reverse),
            Pick::Leading(count) => (count, 0, reverse),
        };
        // An index gives the first of each branch at once.
        if (rows, skip) == (1, 0) && keys.selects.len() > 1 {
            for select in keys.selects.iter_mut().filter(|select| is_own(select, &select.columns[0].0)) {
                let end = if descending { Function::Last } else { Function::First };
                select.columns[0].0 = Expr::strict(end, [select.columns[0].0.clone()]);
            }
            let end = if descending { Function::Last } else { Function::First };
            return key.equals(self.over(keys, |columns| Expr::strict(end, [columns[0].clone()])).scalar());
        }
        let select = self.in_order(keys, 0, descending).limited(rows, skip);
        if rows == 1 {
            key.equals(select.scalar())
        } else {
            Expr::InQuery(vec![key], Box::new(select.into()))
        }
    }

    /// The outer key is compared outside the subquery, whose aliases are the same as its own.
    fn count_keys(&self, keys: Query, condition: impl FnOnce(Expr) -> Expr) -> Expr {
        let alias = self.alias();
        let filter = condition(Expr::field(alias, "xml_key")).conjuncts();
        Select::of(
            [Expr::Call(Function::CountRows, Vec::new())],
            vec![Source::query(alias, "peer", keys)],
            filter,
        )
        .scalar()
    }
}

/// Whether `expr` is about the select's own rows alone. SQL gives an aggregate or an order of outer columns
/// another meaning, or none.
pub(super) fn is_own(select: &Select, expr: &Expr) -> bool {
    let aliases = expr.free_aliases();
    !aliases.is_empty() && aliases.iter().all(|alias| select.binds(alias.main()))
}

/// Whether `position()` or `last()` is called with the expression's own focus.
fn uses_position(expr: &xpath::Expr) -> bool {
    use xpath::Expr::*;
    match expr {
        Call(xpath::Function::Position | xpath::Function::Last, _) => true,
        Path(path) => matches!(&path.start, Start::Filter(nodes, _) if uses_position(nodes)),
        other => {
            let mut found = false;
            other.for_each_child(&mut |part| found |= uses_position(part));
            found
        }
    }
}
