//! The clauses of a FLWOR expression as joins, and sequences where their order does not matter.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::grouping::Group;
use super::{Focus, Planner};
use crate::Result;
use crate::plan::{Expr, JoinGraph, Plan};
use crate::sql::Function;
use crate::translate::nodes::{Branch, Node, NodeKey, NodeSet};
use crate::translate::rules::same_prefix_merge;
use crate::translate::rules::subquery_flattening::{Projection, aggregate};
use crate::xpath::{self, Clause, Flwor, Kind};

/// Like a branch, but each of its rows yields one node for each variable.
#[derive(Clone)]
pub struct Tuple<'a> {
    pub rows: JoinGraph,
    /// Its node is the first that was bound, which tells the document.
    pub focus: Focus<'a>,
    /// Outermost first. A node that no variable names has the empty name.
    pub bound: Vec<(String, Node<'a>)>,
    /// The groups that it stands for, outermost first.
    pub groups: Vec<Rc<Group<'a>>>,
    /// What orders its results, by the number of the sort column.
    pub keys: BTreeMap<usize, Expr>,
}

/// A union of tuples that bind the same variables.
#[derive(Clone)]
pub struct Tuples<'a> {
    pub all: Vec<Tuple<'a>>,
    /// A combination of nodes may be yielded more than once.
    pub has_duplicates: bool,
}

impl<'a> Tuple<'a> {
    pub fn last_node(&self) -> Option<&Node<'a>> {
        self.bound.last().map(|(_, node)| node)
    }

    /// Joins a branch, and binds its node to `name`.
    pub fn with(&self, name: &str, branch: Branch<'a>) -> Self {
        let mut tuple = self.clone();
        tuple.rows.join(branch.rows);
        tuple.focus.node.get_or_insert_with(|| branch.node.clone());
        tuple.bound.push((name.into(), branch.node));
        tuple
    }
}

impl<'a> Tuples<'a> {
    /// The one tuple that binds nothing.
    pub fn start(focus: &Focus<'a>) -> Self {
        let (rows, bound, groups, keys) = Default::default();
        Self { all: vec![Tuple { rows, focus: focus.clone(), bound, groups, keys }], has_duplicates: false }
    }

    /// How many nodes each has bound.
    pub fn width(&self) -> usize {
        self.all.first().map_or(0, |tuple| tuple.bound.len())
    }

    /// For each tuple, the key of the node at `index` of those that it has bound.
    pub fn node_keys(&self, index: usize) -> Vec<Expr> {
        let nodes = || self.all.iter().map(|tuple| &tuple.bound[index].1);
        let key = NodeKey::for_nodes(nodes());
        nodes().map(|node| key.of(node)).collect()
    }

    /// Whether no document is current yet.
    pub(super) fn is_top(&self) -> bool {
        self.all.iter().any(|tuple| tuple.focus.node.is_none())
    }
}

impl<'a> Planner<'a> {
    /// The tuples that the clauses of `flwor`, which is `expr`, make of `tuples`.
    pub fn flwor(&self, expr: &xpath::Expr, flwor: &Flwor, tuples: Tuples<'a>) -> Result<Tuples<'a>> {
        let starts_with_where = matches!(flwor.clauses[0], Clause::Where(_));
        let tuples = if starts_with_where { self.in_documents(expr, tuples)? } else { tuples };
        self.clauses(&flwor.clauses, Some(expr), tuples)
    }

    /// `flwor` is the expression that has the clauses, if there is one.
    pub fn clauses(
        &self,
        clauses: &[Clause],
        flwor: Option<&xpath::Expr>,
        mut tuples: Tuples<'a>,
    ) -> Result<Tuples<'a>> {
        for clause in clauses {
            tuples = match clause {
                Clause::Where(condition) => self.where_clause(condition, true, tuples)?,
                Clause::For(name, source) => self.at_site(source).for_clause(name, source, tuples)?,
                Clause::Groups(grouping) => self.groups(grouping, flwor, tuples)?,
                Clause::Members(grouping) => self.members(grouping, flwor, tuples)?,
            };
        }
        Ok(tuples)
    }

    /// The tuples for which `condition` is `wanted`.
    pub fn where_clause(
        &self,
        condition: &xpath::Expr,
        wanted: bool,
        tuples: Tuples<'a>,
    ) -> Result<Tuples<'a>> {
        let (planner, mut passing) = (self.at_site(condition), Tuples { all: Vec::new(), ..tuples });
        for tuple in tuples.all {
            let holds = planner.counted(planner.in_tuple(&tuple).condition(condition, &tuple.focus)?)?;
            let holds = if wanted { holds } else { holds.negated() };
            let Some(node) = tuple.focus.node.clone() else {
                let mut tuple = tuple;
                tuple.rows.conditions.extend(holds.conjuncts());
                passing.all.push(tuple);
                continue;
            };
            let mut set = NodeSet { is_uncorrelated: true, ..NodeSet::default() };
            let branch = Branch { rows: tuple.rows.clone(), ..Branch::at(node) };
            planner.add_filtered(&mut set, branch, holds);
            passing.has_duplicates |= set.has_duplicates;
            passing
                .all
                .extend(set.branches.into_iter().map(|branch| Tuple { rows: branch.rows, ..tuple.clone() }));
        }
        Ok(passing)
    }

    /// A tuple for each item that `item` gives, which is no sequence. If that is a node, it is bound last.
    pub fn each_item(&self, item: &xpath::Expr, tuples: Tuples<'a>) -> Result<Tuples<'a>> {
        use xpath::Function::{Doc, Id};
        let mut reads_nodes = false;
        item.walk(&mut |part| {
            reads_nodes |= matches!(part, xpath::Expr::Path(_) | xpath::Expr::Call(Id | Doc, _))
        });
        let mut tuples = match item {
            _ if self.kind(item) == Kind::Nodes => {
                return self.bind("", tuples, &|planner, focus| planner.nodes(item, focus));
            }
            xpath::Expr::Element(_) => tuples,
            _ if reads_nodes && !item.is_aggregate() => self.in_documents(item, tuples)?,
            _ => tuples,
        };
        for mut tuple in std::mem::take(&mut tuples.all) {
            let is_there = self.counted(self.in_tuple(&tuple).is_something(item, &tuple.focus)?)?;
            if !is_there.is_false() {
                tuple.rows.conditions.extend(is_there.conjuncts());
                tuples.all.push(tuple);
            }
        }
        Ok(tuples)
    }

    /// A sequence of stored nodes as a set.
    pub(super) fn sequence_nodes(&self, sequence: &xpath::Expr, focus: &Focus<'a>) -> Result<NodeSet<'a>> {
        let tuples =
            self.items(sequence, Tuples::start(focus))?.into_iter().flat_map(|(_, tuples)| tuples.all);
        let branches = tuples
            .filter_map(|Tuple { rows, mut bound, .. }| Some(Branch { rows, ..Branch::at(bound.pop()?.1) }));
        Ok(NodeSet {
            has_duplicates: true,
            is_uncorrelated: focus.node.is_none(),
            ..branches.collect::<Vec<_>>().into()
        })
    }

    pub(super) fn has_items(&self, sequence: &xpath::Expr, focus: &Focus<'a>) -> Result<Expr> {
        let tuples =
            self.items(sequence, Tuples::start(focus))?.into_iter().flat_map(|(_, tuples)| tuples.all);
        Ok(Expr::any(tuples.map(|tuple| self.semi_join(tuple.rows))))
    }

    pub(super) fn count_items(&self, sequence: &xpath::Expr, focus: &Focus<'a>) -> Result<Expr> {
        let count = Expr::Call(Function::CountRows, Vec::new());
        let blocks = self.item_rows(sequence, focus, &|_, _| Ok(Expr::Integer(1)))?;
        if blocks.is_empty() {
            return Ok(Expr::Integer(0));
        }
        Ok(match Plan::union(blocks, false) {
            Plan::Project { input, .. } if input.sources().next().is_some() => {
                input.aggregate(Vec::new(), count)
            }
            rows => aggregate(self.navigator.state, rows, |_| count),
        }
        .scalar())
    }

    /// The sum, least, greatest or mean of the items' numbers.
    pub(super) fn aggregate_items(
        &self,
        function: Function,
        sequence: &xpath::Expr,
        focus: &Focus<'a>,
    ) -> Result<Expr> {
        let blocks = self.item_rows(sequence, focus, &|item, tuple| self.item_number(item, tuple))?;
        if blocks.is_empty() {
            return Ok(if function == Function::Sum { Expr::Integer(0) } else { Expr::Null });
        }
        Ok(aggregate(self.navigator.state, Plan::union(blocks, false), |number| {
            Expr::Call(function, vec![number])
        })
        .scalar())
    }

    /// The number of the item that `item` gives in one of its tuples.
    pub(super) fn item_number(&self, item: &xpath::Expr, tuple: &Tuple<'a>) -> Result<Expr> {
        match tuple.last_node() {
            Some(node) if self.kind(item) == Kind::Nodes => Ok(self.number_of(node)),
            _ => self.in_tuple(tuple).number(item, &tuple.focus),
        }
    }

    /// Blocks that together have one row for each item, with its `value`.
    pub(super) fn item_rows(
        &self,
        sequence: &xpath::Expr,
        focus: &Focus<'a>,
        value: &dyn Fn(&xpath::Expr, &Tuple<'a>) -> Result<Expr>,
    ) -> Result<Vec<Plan>> {
        let mut all = Vec::new();
        for (item, tuples) in self.items(sequence, Tuples::start(focus))? {
            // Duplicates are removed by the keys of all the bound nodes.
            let width = if tuples.has_duplicates { tuples.width() } else { 0 };
            let keys: Vec<Vec<Expr>> = (0..width).map(|index| tuples.node_keys(index)).collect();
            let headings: Vec<String> =
                ["value".into()].into_iter().chain((1..=width).map(|n| format!("xml_key_{n}"))).collect();
            let block = |(row, tuple): (usize, &Tuple<'a>)| {
                let columns =
                    [value(item, tuple)?].into_iter().chain(keys.iter().map(|column| column[row].clone()));
                Ok(tuple.rows.clone().into_plan().project(columns).named(headings.iter().map(String::as_str)))
            };
            let blocks = tuples.all.iter().enumerate().map(block).collect::<Result<Vec<Plan>>>()?;
            if tuples.has_duplicates && !blocks.is_empty() {
                all.push(
                    Projection::of_subquery(self.navigator.state, Plan::union(blocks, true))
                        .truncated(1)
                        .into_plan(),
                );
            } else {
                all.extend(blocks);
            }
        }
        Ok(all)
    }

    /// Each part of `sequence` that is no sequence, with a tuple for each item that it gives.
    pub(super) fn items<'e>(
        &self,
        sequence: &'e xpath::Expr,
        tuples: Tuples<'a>,
    ) -> Result<Vec<(&'e xpath::Expr, Tuples<'a>)>> {
        let mut found = Vec::new();
        match sequence {
            xpath::Expr::Sequence(parts) => {
                for part in parts {
                    found.extend(self.items(part, tuples.clone())?);
                }
            }
            xpath::Expr::Flwor(flwor) => {
                found = self.items(&flwor.result, self.flwor(sequence, flwor, tuples)?)?
            }
            xpath::Expr::If(parts) if sequence.kind() == Kind::Sequence => {
                let tuples = self.in_documents(sequence, tuples)?;
                for (part, wanted) in [(&parts[1], true), (&parts[2], false)] {
                    found.extend(self.items(part, self.where_clause(&parts[0], wanted, tuples.clone())?)?);
                }
            }
            item => found.push((item, self.each_item(item, tuples)?)),
        }
        Ok(found)
    }

    /// At the top of a query `distinct-values` is over all documents, but as the source of a variable it is over one,
    /// unless its nodes are from `collection()`.
    pub(super) fn for_clause(
        &self,
        name: &str,
        source: &xpath::Expr,
        tuples: Tuples<'a>,
    ) -> Result<Tuples<'a>> {
        let has_distinct = |expr: &xpath::Expr| {
            let mut found = false;
            expr.walk(&mut |part| {
                found |= matches!(part, xpath::Expr::Call(xpath::Function::DistinctValues, _))
            });
            found
        };
        match source {
            xpath::Expr::Call(xpath::Function::Numbered, sequence) => {
                self.numbered(name, &sequence[0], tuples)
            }
            xpath::Expr::Call(xpath::Function::DistinctValues, arguments)
                if tuples.is_top() && !has_distinct(&arguments[0]) =>
            {
                self.bind(name, tuples, &|planner, focus| planner.distinct_values(&arguments[0], focus, true))
            }
            _ => {
                let tuples = if has_distinct(source) { self.in_documents(source, tuples)? } else { tuples };
                self.bind(name, tuples, &|planner, focus| {
                    same_prefix_merge::apply(planner.navigator, planner.nodes(source, focus)?)
                })
            }
        }
    }

    /// Joins each tuple to the nodes that it gives.
    fn bind(
        &self,
        name: &str,
        tuples: Tuples<'a>,
        nodes: &dyn Fn(&Self, &Focus<'a>) -> Result<NodeSet<'a>>,
    ) -> Result<Tuples<'a>> {
        let mut longer = Tuples { all: Vec::new(), ..tuples };
        for tuple in &tuples.all {
            let set = nodes(&self.in_tuple(tuple), &tuple.focus)?;
            longer.has_duplicates |= set.has_duplicates;
            let branches = self.navigator.branches(set);
            self.navigator.state.count_blocks(branches.len())?;
            longer.all.extend(branches.into_iter().map(|branch| tuple.with(name, branch)));
        }
        Ok(longer)
    }
}
