//! One value from a node set: that of its first node, its size, its sum.

use super::access::may_share_ids;
use super::node::{Branch, Focus, Node, Set};
use super::positions::{Pick, is_own};
use super::translator::Translator;
use crate::Result;
use crate::sql::{Expr, Function, Query, Select, Source};
use crate::xpath::{self, Axis, Start, Step};

/// Up to this many branches are counted one by one and added.
const MOST_TERMS: usize = 16;

impl Translator<'_> {
    /// `value` of the first node that `expr` selects, or NULL. With `strict`, it is NULL with the node's text.
    pub fn first(
        &self,
        expr: &xpath::Expr,
        focus: &Focus,
        strict: bool,
        value: &dyn Fn(&Node) -> Expr,
    ) -> Result<Expr> {
        let backwards = without_last(expr);
        let set = match &backwards {
            Some(all) => self.nodes(all, focus)?,
            None => self.some_nodes(expr, focus, true)?,
        };
        let single = set.single;
        let branches = self.branches(set);
        let found = if single || (branches.len() <= 1 && branches.iter().all(|branch| branch.from.is_empty()))
        {
            Expr::coalesce(branches.into_iter().map(|branch| self.value_if_any(branch, strict, value)))
        } else {
            let with_rank = may_share_ids(&branches);
            let select = |branch: &Branch| {
                branch
                    .select([value(&branch.node), self.key(&branch.node, with_rank)])
                    .headed(["value", "xml_key"])
            };
            let mut select = self.in_order(
                Query::union(branches.iter().map(select).collect(), false),
                1,
                backwards.is_some(),
            );
            select.columns.truncate(1);
            select.headed([""]).limited(1, 0).scalar()
        };
        self.spend(found.weight())?;
        Ok(found)
    }

    fn value_if_any(&self, mut branch: Branch, strict: bool, value: &dyn Fn(&Node) -> Expr) -> Expr {
        if strict {
            self.assume_present(&mut branch);
        }
        let value = value(&branch.node);
        if branch.from.is_empty() {
            Expr::when(Expr::all(branch.filter), value, Expr::Null)
        } else {
            branch.select([value]).limited(1, 0).scalar()
        }
    }

    pub fn count(&self, set: Set) -> Expr {
        let repeats = set.repeats;
        let branches = self.branches(set);
        let rows = || Expr::Call(Function::CountRows, Vec::new());
        if !repeats && branches.len() <= MOST_TERMS {
            let count = |branch: Branch| match branch.from.is_empty() {
                true => Expr::when(Expr::all(branch.filter), Expr::Integer(1), Expr::Integer(0)),
                false => branch.select([rows()]).scalar(),
            };
            return branches.into_iter().map(count).fold(Expr::Integer(0), Expr::plus);
        }
        if branches.is_empty() {
            return Expr::Integer(0);
        }
        self.over(self.each_once(&branches, repeats, &|_| Expr::Integer(1)), |_| rows()).scalar()
    }

    /// The sum, least, greatest or mean of the nodes' numbers.
    pub fn aggregate(&self, function: Function, set: Set) -> Expr {
        let repeats = set.repeats;
        let branches = self.branches(set);
        if branches.is_empty() {
            return if function == Function::Sum { Expr::Integer(0) } else { Expr::Null };
        }
        let numbers = self.each_once(&branches, repeats, &|node| self.number_of(node));
        self.over(numbers, |columns| Expr::Call(function, vec![columns[0].clone()])).scalar()
    }

    /// A row for each node, with `value` in its first column.
    fn each_once(&self, branches: &[Branch], repeats: bool, value: &dyn Fn(&Node) -> Expr) -> Query {
        let with_rank = may_share_ids(branches);
        let select = |branch: &Branch| {
            let key = repeats.then(|| self.key(&branch.node, with_rank));
            branch.select([value(&branch.node)].into_iter().chain(key)).headed(["value", "xml_key"])
        };
        Query::union(branches.iter().map(select).collect(), repeats)
    }

    /// A select with one aggregate over the rows of `query`, whose columns have headings.
    pub fn over(&self, query: Query, aggregate: impl FnOnce(&[Expr]) -> Expr) -> Select {
        let is_plain = |select: &Select| {
            select.columns.iter().all(|(column, _)| is_own(select, column) && !column.has_subquery())
        };
        let mut select = self.flattened(query, is_plain);
        let columns: Vec<Expr> = select.columns.drain(..).map(|(column, _)| column).collect();
        Select { columns: vec![(aggregate(&columns), "".into())], ..select }
    }

    /// The rows of `query`, whose columns have headings, in the order of one of them.
    pub fn in_order(&self, query: Query, column: usize, descending: bool) -> Select {
        let select = self.flattened(query, |select| is_own(select, &select.columns[column].0));
        let key = select.columns[column].0.clone();
        select.ordered_by(key, descending)
    }

    /// The query's only select if it is `suitable`, or else a select of all its rows.
    pub fn flattened(&self, mut query: Query, suitable: impl Fn(&Select) -> bool) -> Select {
        if !query.distinct && matches!(&query.selects[..], [only] if only.order.is_empty() && suitable(only))
        {
            return query.selects.remove(0);
        }
        let alias = self.alias();
        let columns = query.selects[0]
            .columns
            .iter()
            .map(|(_, heading)| (Expr::field(alias, heading), heading.clone()))
            .collect();
        Select { columns, from: vec![Source::query(alias, "found", query)], ..Select::default() }
    }
}

/// For a path that is one child step with `[last()]`: the same without `[last()]`, to be read backwards.
fn without_last(expr: &xpath::Expr) -> Option<xpath::Expr> {
    let xpath::Expr::Path(xpath::Path { start: Start::Context, steps }) = expr else { return None };
    let [Step::Axis { axis: Axis::Child, test, predicates }] = &steps[..] else { return None };
    let all = Step::Axis { axis: Axis::Child, test: test.clone(), predicates: Vec::new() };
    matches!(&predicates[..], [only] if Pick::of(only) == Some(Pick::Last))
        .then(|| xpath::Expr::Path(xpath::Path { start: Start::Context, steps: vec![all] }))
}
