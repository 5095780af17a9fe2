//! Finds the aggregates over a group that can be added up from a share for each tuple.

use crate::Result;
use crate::plan::Expr;
use crate::sql;
use crate::translate::nodes::{Part, sorted};
use crate::translate::planner::{Planner, Tuple, Tuples};
use crate::xpath::{self, Axis, Clause, Flwor, Function, Grouping, Kind, Path, Start, Step};

pub struct Total {
    pub call: xpath::Expr,
    pub function: Function,
    pub once_for: OnceFor,
    /// For each tuple, the number of its items.
    pub counts: Vec<Expr>,
    /// For each tuple, the sum, least or greatest of its items' numbers. Empty if only the count is needed.
    pub numbers: Vec<Expr>,
}

/// Which tuples of a group count.
pub enum OnceFor {
    Tuple,
    /// The first with each node at this index of those that they bind. A path finds a node once, however many tuples
    /// lead to it.
    Node(usize),
    /// The first with each of these values, of which each tuple has one.
    Value(Vec<Expr>),
}

impl<'a> Planner<'a> {
    /// The totals in `flwor`, for the `tuples` of `grouping`. Those bind `outer_width` nodes that are not its own.
    pub(super) fn totals(
        &self,
        grouping: &Grouping,
        flwor: Option<&xpath::Expr>,
        tuples: &Tuples<'a>,
        outer_width: usize,
    ) -> Result<Vec<Total>> {
        use Function::{Avg, Boolean, Count, Exists, Max, Min, Sum};
        let mut calls: Vec<(&xpath::Expr, Function, &xpath::Expr)> = Vec::new();
        flwor.into_iter().for_each(|flwor| {
            flwor.walk(&mut |part| match part {
                xpath::Expr::Call(
                    function @ (Count | Sum | Min | Max | Avg | Exists | Boolean),
                    arguments,
                ) if calls.iter().all(|(known, ..)| *known != part) => {
                    calls.push((part, *function, &arguments[0]));
                }
                _ => {}
            });
        });
        let mut totals = Vec::new();
        for (call, function, argument) in calls {
            let (argument, is_distinct) = match argument {
                xpath::Expr::Call(Function::DistinctValues, nodes) if function == Count => (&nodes[0], true),
                other => (other, false),
            };
            let Some(items) = items_of_member(grouping, argument) else { continue };
            let once_for = match argument {
                _ if is_distinct => self.single_values(&items, tuples)?.map(OnceFor::Value),
                xpath::Expr::Path(_) if !matches!(function, Min | Max | Exists | Boolean) => {
                    self.owner_of(&items, tuples, outer_width)
                }
                _ => Some(OnceFor::Tuple),
            };
            let Some(once_for) = once_for else { continue };
            let shares = tuples.all.iter().map(|tuple| self.share(function, &items, tuple));
            let (counts, numbers): (_, Vec<_>) = shares.collect::<Result<Vec<_>>>()?.into_iter().unzip();
            let numbers = numbers.into_iter().flatten().collect();
            totals.push(Total { call: call.clone(), function, once_for, counts, numbers });
        }
        Ok(totals)
    }

    /// The number of a tuple's items and, if `function` needs it, their sum or bound.
    fn share(
        &self,
        function: Function,
        items: &xpath::Expr,
        tuple: &Tuple<'a>,
    ) -> Result<(Expr, Option<Expr>)> {
        let (planner, focus) = (self.in_tuple(tuple).with_divisor(false), &tuple.focus);
        let aggregate = match function {
            Function::Sum | Function::Avg => Some(sql::Function::Sum),
            Function::Min => Some(sql::Function::Least),
            Function::Max => Some(sql::Function::Greatest),
            _ => None,
        };
        // At most one item, in the rows that the tuple has already, needs no subquery.
        if let [(item, found)] = &planner.items(items, Tuples::start(focus))?[..]
            && let [only] = &found.all[..]
            && only.rows.sources.is_empty()
        {
            let exists = Expr::all(only.rows.conditions.clone());
            let number = aggregate.map(|_| planner.item_number(item, only)).transpose()?;
            let number = number.map(|number| Expr::when(exists.clone(), number, Total::neutral(function)));
            return Ok((Expr::when(exists, Expr::Integer(1), Expr::Integer(0)), number));
        }
        let count = match planner.kind(items) {
            Kind::Nodes => planner.count(planner.nodes(items, focus)?),
            _ => planner.count_items(items, focus)?,
        };
        let Some(aggregate) = aggregate else { return Ok((count, None)) };
        let is_sum = aggregate == sql::Function::Sum;
        let number = planner.aggregate_items(aggregate, items, focus)?;
        let exists = if is_sum { Expr::TRUE } else { planner.has_items(items, focus)? };
        Ok((count, Some(Expr::when(exists, number, Total::neutral(function)))))
    }

    /// For each tuple, the value of the node that `nodes` selects. `None` if it can select several.
    fn single_values(&self, nodes: &xpath::Expr, tuples: &Tuples<'a>) -> Result<Option<Vec<Expr>>> {
        let value = |tuple: &Tuple<'a>| {
            let planner = self.in_tuple(tuple);
            let is_single = planner.nodes(nodes, &tuple.focus)?.is_singleton;
            is_single.then(|| planner.text(nodes, &tuple.focus)).transpose()
        };
        tuples.all.iter().map(value).collect()
    }

    /// If `nodes` goes down from one variable, and never from two of its nodes to the same: what counts each once.
    fn owner_of(&self, nodes: &xpath::Expr, tuples: &Tuples<'a>, outer_width: usize) -> Option<OnceFor> {
        let (mut start, mut is_deep) = (nodes, false);
        while let xpath::Expr::Path(Path { start: Start::Filter(inner, _), steps }) = start {
            for step in steps {
                match step {
                    Step::Axis { axis: Axis::Child | Axis::Attribute | Axis::Itself, .. } => {}
                    Step::Axis { axis: Axis::Descendant | Axis::DescendantOrSelf, .. } => is_deep = true,
                    _ => return None,
                }
            }
            start = inner;
        }
        let xpath::Expr::Bound(name) = start else { return None };
        // A predicate on another variable can keep other nodes in each tuple.
        let mut has_others = false;
        nodes.walk(&mut |part| has_others |= matches!(part, xpath::Expr::Bound(other) if other != name));
        let is_only = tuples.width() == outer_width + 1;
        let index = tuples.all[0].bound.iter().rposition(|(known, _)| known == name)?;
        let owners = || tuples.all.iter().map(|tuple| &tuple.bound[index].1);
        let may_nest = || {
            let slots = sorted(owners().flat_map(|node| node.element.slots.to_vec()));
            owners().any(|node| node.part != Part::Element) || !self.navigator.layout.are_disjoint(&slots)
        };
        if index < outer_width || (has_others && !is_only) || (is_deep && may_nest()) {
            return None;
        }
        Some(if is_only { OnceFor::Tuple } else { OnceFor::Node(index) })
    }
}

impl Total {
    /// The share of a tuple with no items, which changes nothing.
    pub fn neutral(function: Function) -> Expr {
        match function {
            Function::Min => Expr::Number(f64::INFINITY),
            Function::Max => Expr::Number(f64::NEG_INFINITY),
            _ => Expr::Integer(0),
        }
    }
}

/// If `sequence` goes through the members of `grouping`: what it gives for one of them. `None` also if that depends on
/// anything but the member.
fn items_of_member(grouping: &Grouping, sequence: &xpath::Expr) -> Option<xpath::Expr> {
    let (members, steps) = match sequence {
        xpath::Expr::Path(Path { start: Start::Filter(nodes, predicates), steps })
            if predicates.is_empty() =>
        {
            (&**nodes, Some(steps))
        }
        other => (other, None),
    };
    let (_, flwor) = members.as_members().filter(|(of, _)| of.name == grouping.name)?;
    let mut items = match &flwor.clauses[1..] {
        [] => flwor.result.clone(),
        rest => xpath::Expr::Flwor(Box::new(Flwor {
            clauses: rest.to_vec(),
            order: Vec::new(),
            result: flwor.result.clone(),
        })),
    };
    if let Some(steps) = steps {
        items = xpath::Expr::Path(Path {
            start: Start::Filter(Box::new(items), Vec::new()),
            steps: steps.clone(),
        });
    }
    let mut known: Vec<&str> = grouping.variables().map(|(name, _)| name).collect();
    let mut is_own = !items.uses_position();
    items.walk(&mut |part| match part {
        xpath::Expr::Flwor(inner) => {
            is_own &= inner.clauses.iter().all(|clause| matches!(clause, Clause::For(..) | Clause::Where(_)));
            known.extend(inner.variables().map(|(name, _)| name));
        }
        xpath::Expr::Bound(name) => is_own &= known.contains(&name.as_str()),
        _ => {}
    });
    is_own.then_some(items)
}
