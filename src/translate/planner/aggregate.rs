//! One value from a node set: that of its first node, its size, its sum, its joined text.

use super::positions::Pick;
use super::{Focus, Planner, never_null};
use crate::Result;
use crate::plan::{Expr, Plan};
use crate::sql::Function;
use crate::translate::nodes::{Branch, Node, NodeKey, NodeSet};
use crate::translate::output::joined_texts;
use crate::translate::rules::subquery_flattening::{Projection, aggregate};
use crate::xpath::{self, Axis, Start, Step};

/// Up to this many branches are counted one by one and added.
const MOST_TERMS: usize = 16;

impl<'a> Planner<'a> {
    /// `value` of the first node that `expr` selects, or NULL. `keeps_null` promises that `value` is NULL if the node's
    /// column is.
    pub(super) fn first(
        &self,
        expr: &xpath::Expr,
        focus: &Focus<'a>,
        keeps_null: bool,
        value: &dyn Fn(&Node<'a>) -> Expr,
    ) -> Result<Expr> {
        // `a[1]/@b` is `@b` of the first `a`, which takes one subquery in place of two.
        if let Some((all, is_last, rest)) = split_at_pick(expr) {
            let set = self.some_nodes(&all, focus, !is_last)?;
            if !set.is_singleton {
                return self.first_of(set, is_last, false, &|node| {
                    self.first(&rest, &Focus::on(node), keeps_null, value)
                });
            }
        }
        self.first_of(self.some_nodes(expr, focus, true)?, false, keeps_null, &|node| Ok(value(node)))
    }

    /// The same for a set. With `is_last`, it takes the last node.
    fn first_of(
        &self,
        set: NodeSet<'a>,
        is_last: bool,
        keeps_null: bool,
        value: &dyn Fn(&Node<'a>) -> Result<Expr>,
    ) -> Result<Expr> {
        let (is_singleton, branches) = (set.is_singleton, self.navigator.branches(set));
        if is_singleton || (branches.len() <= 1 && !branches.iter().any(Branch::has_joins)) {
            let value_if_any = |branch: Branch<'a>| {
                let branch = if keeps_null { branch.without_presence_test() } else { branch };
                Ok(match (value(&branch.node)?, branch.has_joins()) {
                    (value, true) => branch.project([value]).limit(1, 0).scalar(),
                    (value, false) => Expr::when(Expr::all(branch.rows.conditions), value, Expr::Null),
                })
            };
            return self.counted(Expr::coalesce(
                branches.into_iter().map(value_if_any).collect::<Result<Vec<_>>>()?,
            ));
        }
        let key = NodeKey::for_branches(&branches);
        let keyed = |branch: &Branch<'a>| {
            Ok(branch.project([value(&branch.node)?, key.of(&branch.node)]).named(["value", "xml_key"]))
        };
        let all = Plan::union(branches.iter().map(keyed).collect::<Result<Vec<_>>>()?, false);
        let in_order = Projection::sorted(self.navigator.state, all, 1, is_last).truncated(1);
        self.counted(in_order.into_plan().named([""]).limit(1, 0).scalar())
    }

    pub(super) fn count(&self, set: NodeSet<'a>) -> Expr {
        let (has_duplicates, branches) = (set.has_duplicates, self.navigator.branches(set));
        let count = || Expr::Call(Function::CountRows, Vec::new());
        if branches.is_empty() || (!has_duplicates && branches.len() <= MOST_TERMS) {
            let term = |branch: Branch<'a>| match branch.has_joins() {
                true => branch.plan().aggregate(Vec::new(), count()).scalar(),
                false => Expr::when(Expr::all(branch.rows.conditions), Expr::Integer(1), Expr::Integer(0)),
            };
            return branches.into_iter().map(term).fold(Expr::Integer(0), Expr::plus);
        }
        aggregate(self.navigator.state, each_once(&branches, has_duplicates, &|_| Expr::Integer(1)), |_| {
            count()
        })
        .scalar()
    }

    /// `count(distinct-values(…))`, which need not find the first node with each value.
    pub(super) fn count_values(&self, set: NodeSet<'a>) -> Expr {
        let (navigator, branches) = (self.navigator, self.navigator.branches(set));
        if branches.is_empty() {
            return Expr::Integer(0);
        }
        let value =
            |branch: &Branch<'a>| branch.project([navigator.string_value(&branch.node)]).named(["value"]);
        let values = Plan::union(branches.iter().map(value), true);
        aggregate(navigator.state, values, |_| Expr::Call(Function::CountRows, Vec::new())).scalar()
    }

    /// The sum, least, greatest or mean of the nodes' numbers.
    pub(super) fn aggregate(&self, function: Function, set: NodeSet<'a>) -> Expr {
        let (has_duplicates, branches) = (set.has_duplicates, self.navigator.branches(set));
        if branches.is_empty() {
            return if function == Function::Sum { Expr::Integer(0) } else { Expr::Null };
        }
        let numbers = each_once(&branches, has_duplicates, &|node| self.number_of(node));
        aggregate(self.navigator.state, numbers, |number| Expr::Call(function, vec![number])).scalar()
    }

    /// `string-join()`. Each text gets the separator before it, and the first one is then cut off.
    pub(super) fn string_join(
        &self,
        items: &xpath::Expr,
        separator: Option<&xpath::Expr>,
        focus: &Focus<'a>,
    ) -> Result<Expr> {
        let separator =
            separator.map_or(Ok(Expr::text("")), |text| self.text(text, focus).map(never_null))?;
        let length = match &separator {
            Expr::Text(text) => Expr::Integer(text.chars().count() as i64),
            other => Expr::strict(Function::Length, [other.clone()]),
        };
        let is_plain = length == Expr::Integer(0);
        let piece =
            |text| if is_plain { text } else { Expr::strict(Function::Concat, [separator.clone(), text]) };
        let all = self.counted(joined_texts(self, items, focus, &piece)?)?;
        let rest = [all.clone(), length.plus(Expr::Integer(1)), Expr::Number(f64::INFINITY)];
        Ok(if is_plain { all } else { Expr::strict(Function::Slice, rest) })
    }
}

/// A row for each node, with `value` in its first column.
fn each_once<'a>(branches: &[Branch<'a>], has_duplicates: bool, value: &dyn Fn(&Node<'a>) -> Expr) -> Plan {
    let key = has_duplicates.then(|| NodeKey::for_branches(branches));
    let rows = |branch: &Branch<'a>| {
        branch
            .project([value(&branch.node)].into_iter().chain(key.map(|key| key.of(&branch.node))))
            .named(["value", "xml_key"])
    };
    Plan::union(branches.iter().map(rows), has_duplicates)
}

/// For a path that picks the first or last child and then only goes down: the step without its position, whether it
/// picks the last, and the rest of the path.
fn split_at_pick(expr: &xpath::Expr) -> Option<(xpath::Expr, bool, xpath::Expr)> {
    let xpath::Expr::Path(xpath::Path { start: Start::Context, steps }) = expr else { return None };
    let [Step::Axis { axis: Axis::Child, test, predicates }, rest @ ..] = &steps[..] else { return None };
    let [only] = &predicates[..] else { return None };
    let is_last = Pick::of(only).filter(|pick| matches!(pick, Pick::Nth(1) | Pick::Last))? == Pick::Last;
    let goes_down = |step: &Step| matches!(step, Step::Axis { axis: Axis::Child | Axis::Attribute, predicates, .. } if predicates.is_empty());
    let path = |steps: Vec<Step>| xpath::Expr::Path(xpath::Path { start: Start::Context, steps });
    let all = Step::Axis { axis: Axis::Child, test: test.clone(), predicates: Vec::new() };
    rest.iter().all(goes_down).then(|| (path(vec![all]), is_last, path(rest.to_vec())))
}
