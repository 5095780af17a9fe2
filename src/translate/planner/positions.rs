//! Predicates that count positions: by a subquery for each context, or by one window over all of them.

use super::{Focus, Planner};
use crate::Result;
use crate::plan::{Expr, Plan, Source};
use crate::sql::{Function, Operator};
use crate::translate::nodes::{Branch, NodeKey};
use crate::translate::rules::same_prefix_merge;
use crate::translate::rules::subquery_flattening::{Projection, aggregate, is_local};
use crate::xpath::{self, Comparison, Kind};

/// Each branch's subquery holds all the branches, so beyond this many a window is the shorter SQL.
const MOST_PICKED_BRANCHES: usize = 6;

/// A positional predicate that `LIMIT` and `OFFSET` can express.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Pick {
    /// Counted from 1.
    Nth(u64),
    Last,
    /// The first two or more.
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

    /// Whether a node with no siblings of its name passes.
    pub fn keeps_only_child(self) -> bool {
        !matches!(self, Self::Nth(2..))
    }
}

impl<'a> Planner<'a> {
    pub(super) fn counts_positions(&self, predicates: &[xpath::Expr]) -> bool {
        predicates.iter().any(|predicate| self.is_positional(predicate))
    }

    /// The predicates up to the last that counts positions, and those after it.
    pub(super) fn split_at_last_position<'e>(
        &self,
        predicates: &'e [xpath::Expr],
    ) -> (&'e [xpath::Expr], &'e [xpath::Expr]) {
        predicates.split_at(
            predicates.iter().rposition(|predicate| self.is_positional(predicate)).map_or(0, |last| last + 1),
        )
    }

    /// Whether `LIMIT` and `OFFSET` are the better way to apply `predicates` to these candidates.
    pub(super) fn is_limited(&self, candidates: &[Branch<'a>], predicates: &[xpath::Expr]) -> bool {
        let is_simple = |predicate| Pick::of(predicate).is_some() || !self.is_positional(predicate);
        candidates.len() <= MOST_PICKED_BRANCHES && predicates.iter().all(is_simple)
    }

    /// Applies `predicates` to the candidates of each context, and gives the complete branches.
    pub(super) fn count_positions(
        &self,
        contexts: Vec<(Vec<Branch<'a>>, Branch<'a>)>,
        predicates: &[xpath::Expr],
        reverse: bool,
        is_singleton: bool,
        is_uncorrelated: bool,
    ) -> Result<Vec<Branch<'a>>> {
        let is_limited = contexts.iter().all(|(candidates, _)| self.is_limited(candidates, predicates));
        if is_uncorrelated && !is_singleton && !is_limited {
            let (key, mut keyed) =
                (NodeKey::for_branches(contexts.iter().map(|(_, context)| context)), Vec::new());
            for (candidates, context) in contexts {
                keyed
                    .extend(candidates.into_iter().map(|found| (key.of(&context.node), context.then(found))));
            }
            return self.count_by_window(keyed, predicates, reverse);
        }
        let mut branches = Vec::new();
        for (candidates, context) in contexts {
            let passing = self.count_by_subquery(candidates, predicates, reverse, is_singleton, false)?;
            branches.extend(passing.into_iter().map(|found| context.then(found)));
        }
        Ok(branches)
    }

    /// Applies `predicates` to the candidates of one context.
    pub(super) fn count_by_subquery(
        &self,
        mut candidates: Vec<Branch<'a>>,
        predicates: &[xpath::Expr],
        reverse: bool,
        mut is_singleton: bool,
        has_duplicates: bool,
    ) -> Result<Vec<Branch<'a>>> {
        for predicate in predicates {
            let key = NodeKey::for_branches(&candidates);
            let keys =
                candidates.iter().map(|branch| branch.project([key.of(&branch.node)]).named(["xml_key"]));
            let keys = Plan::union(keys, has_duplicates);
            let pick = Pick::of(predicate).filter(|_| !is_singleton);
            for branch in std::mem::take(&mut candidates) {
                let (key, mut focus) = (key.of(&branch.node), Focus::on(&branch.node));
                let condition = if let Some(pick) = pick {
                    self.is_picked(key, keys.clone(), pick, reverse)
                } else {
                    if !is_singleton && self.is_positional(predicate) {
                        let side = if reverse { Operator::GreaterOrEqual } else { Operator::LessOrEqual };
                        focus.position = self.count_keys(keys.clone(), |other| other.compare(side, key));
                        focus.size = self.count_keys(keys.clone(), |_| Expr::TRUE);
                    }
                    self.predicate_holds(predicate, &focus)?
                };
                candidates.extend(branch.only(self.counted(condition)?));
            }
            is_singleton |= pick.is_some_and(Pick::is_one);
        }
        Ok(candidates)
    }

    /// Applies `predicates` to uncorrelated branches, each with the key of its context.
    pub(super) fn count_by_window(
        &self,
        mut keyed: Vec<(Expr, Branch<'a>)>,
        predicates: &[xpath::Expr],
        reverse: bool,
    ) -> Result<Vec<Branch<'a>>> {
        let state = self.navigator.state;
        for predicate in predicates {
            let candidates = std::mem::take(&mut keyed);
            let focused: Vec<(Expr, Focus<'a>, Branch<'a>)> = if self.is_positional(predicate) {
                let numbered =
                    same_prefix_merge::merge(state, candidates, Some(reverse)).into_iter().map(|resumed| {
                        let [context, position, size] = resumed.context_position_and_size();
                        (context, Focus { position, size, ..Focus::on(&resumed.branch.node) }, resumed.branch)
                    });
                numbered.collect()
            } else {
                candidates
                    .into_iter()
                    .map(|(context, branch)| (context, Focus::on(&branch.node), branch))
                    .collect()
            };
            state.count_blocks(focused.len())?;
            for (context, focus, branch) in focused {
                let condition = self.counted(self.predicate_holds(predicate, &focus)?)?;
                keyed.extend(branch.only(condition).map(|branch| (context, branch)));
            }
        }
        Ok(keyed.into_iter().map(|(_, branch)| branch).collect())
    }

    fn is_positional(&self, predicate: &xpath::Expr) -> bool {
        self.kind(predicate) == Kind::Number || predicate.uses_position()
    }

    /// A predicate whose value is a number holds at that position.
    fn predicate_holds(&self, predicate: &xpath::Expr, focus: &Focus<'a>) -> Result<Expr> {
        let planner = self.at_site(predicate);
        match self.kind(predicate) {
            Kind::Number => Ok(focus.position.clone().equals(planner.number(predicate, focus)?)),
            _ => planner.condition(predicate, focus),
        }
    }

    /// The condition that `key` is at a picked position among `keys`.
    fn is_picked(&self, key: Expr, keys: Plan, pick: Pick, reverse: bool) -> Expr {
        let (rows, skip, descending) = match pick {
            Pick::Nth(position) => (1, position - 1, reverse),
            Pick::Last => (1, 0, !reverse),
            Pick::Leading(count) => (count, 0, reverse),
        };
        let first =
            |key: Expr| Expr::strict(if descending { Function::Last } else { Function::First }, [key]);
        let picked = match keys {
            // An index gives the first key of each branch at once.
            Plan::Union { inputs, distinct, .. } if (rows, skip) == (1, 0) && inputs.len() > 1 => {
                let firsts = inputs.into_iter().map(|branch| match branch {
                    Plan::Project { input, mut columns } if is_local(&input, &columns[0].value) => {
                        input.aggregate(Vec::new(), first(columns.remove(0).value)).named(["xml_key"])
                    }
                    other => other,
                });
                aggregate(self.navigator.state, Plan::union(firsts, distinct), first)
            }
            keys => {
                Projection::sorted(self.navigator.state, keys, 0, descending).into_plan().limit(rows, skip)
            }
        };
        if rows == 1 { key.equals(picked.scalar()) } else { Expr::InQuery(vec![key], Box::new(picked)) }
    }

    /// Counts the `keys` that meet a condition. That stands outside their plan, whose aliases hide the outer ones.
    fn count_keys(&self, keys: Plan, condition: impl FnOnce(Expr) -> Expr) -> Expr {
        let alias = self.navigator.state.new_alias();
        let peers = Plan::Scan(Source::subquery(alias, "peer", keys))
            .filter(condition(Expr::field(alias, "xml_key")).conjuncts());
        peers.aggregate(Vec::new(), Expr::Call(Function::CountRows, Vec::new())).scalar()
    }
}
