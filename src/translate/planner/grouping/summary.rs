//! The `GROUP BY` of a `group by`: a row for each group.
//!
//! Where a tuple has several nodes, or a total must count something once, window functions first number the members.

use super::totals::{OnceFor, Total};
use crate::plan::{Expr, Output, Plan};
use crate::sql::{Alias, Function, Operator};
use crate::translate::planner::Tuples;
use crate::translate::rules::subquery_flattening::{Projection, is_local};
use crate::translate::state::PlanState;
use crate::xpath;

/// The inner lists have an expression for each tuple.
pub struct Summary {
    /// The keys of the bound nodes. The first `outer_width` are those of enclosing loops, and part the groups too.
    pub nodes: Vec<Vec<Expr>>,
    pub outer_width: usize,
    pub keys: Vec<Vec<Expr>>,
    pub totals: Vec<Total>,
}

const NODE: &str = "xml_node";
const KEY: &str = "key";
const COUNT: &str = "count";
const NUMBER: &str = "total";
const VALUE: &str = "value";
/// A member's position in its group, and among those that have its node or value.
const POSITION: &str = "xml_position";
const REPEAT: &str = "xml_repeat";

impl Summary {
    pub fn key(alias: Alias, index: usize) -> Expr {
        Expr::field(alias, &heading(KEY, index))
    }

    /// The conditions that the tuple with this number is the first of the group in `alias`.
    pub fn is_first(&self, alias: Alias, tuple: usize) -> impl Iterator<Item = Expr> {
        let nodes = self.nodes.iter().enumerate();
        nodes.map(move |(index, keys)| keys[tuple].clone().equals(Expr::field(alias, &heading(NODE, index))))
    }

    /// Each call, with its value for the group in `alias`.
    pub fn totals(&self, alias: Alias) -> Vec<(xpath::Expr, Expr)> {
        use xpath::Function::{Avg, Count, Exists, Max, Min, Sum};
        let value = |(index, total): (usize, &Total)| {
            let [count, number] = [COUNT, NUMBER].map(|stem| Expr::field(alias, &heading(stem, index)));
            let exists = count.clone().compare(Operator::Greater, Expr::Integer(0));
            let value = match total.function {
                Count => count,
                Sum => number,
                Avg => Expr::strict(Function::Divide, [number, count]),
                Min | Max => Expr::when(exists.clone(), number, Expr::Null),
                _ => exists.clone(),
            };
            // These are nothing if they have no item.
            let has_items = match &total.call {
                xpath::Expr::Call(Avg | Min | Max, items) => Some(xpath::Expr::Call(Exists, items.clone())),
                _ => None,
            };
            [(total.call.clone(), value)].into_iter().chain(has_items.map(|call| (call, exists)))
        };
        self.totals.iter().enumerate().flat_map(value).collect()
    }

    pub fn plan(&self, state: &PlanState<'_>, tuples: &Tuples<'_>) -> Plan {
        let mut members = self.members(state, tuples);
        let windows = self.windows(&members);
        if !windows.is_empty() {
            members.columns.extend(windows);
            members = Projection::of_subquery(state, members.into_plan());
        }
        let column = |stem, index| find(&members, stem, index);
        let if_first = |number: Option<Expr>, value: Expr, otherwise: Expr| {
            Expr::when(number.map_or(Expr::TRUE, |number| number.equals(Expr::Integer(1))), value, otherwise)
        };
        let mut columns = Vec::new();
        let mut add =
            |stem, index, value| columns.push(Output { value, heading: heading(stem, index).into() });
        for (index, node) in all(&members, NODE, self.nodes.len()).into_iter().enumerate() {
            add(
                NODE,
                index,
                match index.checked_sub(self.outer_width) {
                    None => node,
                    Some(0) => Expr::strict(Function::First, [node]),
                    Some(_) => {
                        Expr::strict(Function::First, [if_first(column(POSITION, 0), node, Expr::Null)])
                    }
                },
            );
        }
        all(&members, KEY, self.keys.len())
            .into_iter()
            .enumerate()
            .for_each(|(index, key)| add(KEY, index, key));
        for (index, total) in self.totals.iter().enumerate() {
            if total.function != xpath::Function::Sum {
                let share = if_first(
                    column(REPEAT, index),
                    column(COUNT, index).unwrap_or(Expr::Integer(1)),
                    Expr::Integer(0),
                );
                add(
                    COUNT,
                    index,
                    match share {
                        Expr::Integer(1) => Expr::Call(Function::CountRows, Vec::new()),
                        share => Expr::Call(Function::CountTotal, vec![share]),
                    },
                );
            }
            if let Some(number) = column(NUMBER, index) {
                let function = match total.function {
                    xpath::Function::Min => Function::Least,
                    xpath::Function::Max => Function::Greatest,
                    _ => Function::Sum,
                };
                let share = if_first(column(REPEAT, index), number, Total::neutral(total.function));
                add(NUMBER, index, Expr::Call(function, vec![share]));
            }
        }
        Plan::Aggregate { groups: self.partition(&members), input: Box::new(members.input), columns }
    }

    /// A row for each tuple.
    fn members(&self, state: &PlanState<'_>, tuples: &Tuples<'_>) -> Projection {
        let named = |stem| move |(index, values)| (heading(stem, index), values);
        let mut columns: Vec<(String, &Vec<Expr>)> = self.nodes.iter().enumerate().map(named(NODE)).collect();
        columns.extend(self.keys.iter().enumerate().map(named(KEY)));
        for (index, total) in self.totals.iter().enumerate() {
            let is_counted = total.function != xpath::Function::Sum
                && total.counts.iter().any(|count| *count != Expr::Integer(1));
            columns.extend(is_counted.then(|| (heading(COUNT, index), &total.counts)));
            columns.extend((!total.numbers.is_empty()).then(|| (heading(NUMBER, index), &total.numbers)));
            if let OnceFor::Value(values) = &total.once_for {
                columns.push((heading(VALUE, index), values));
            }
        }
        let blocks = tuples.all.iter().enumerate().map(|(number, tuple)| {
            let cells = columns.iter().map(|(heading, values)| Output {
                value: values[number].clone(),
                heading: heading.as_str().into(),
            });
            tuple.rows.clone().into_plan().project(cells)
        });
        Projection::of(state, Plan::union(blocks, tuples.has_duplicates), |input, columns| {
            columns.iter().all(|column| is_local(input, &column.value) && !column.value.has_subquery())
        })
    }

    /// The columns that number the members.
    fn windows(&self, members: &Projection) -> Vec<Output> {
        let own = all(members, NODE, self.nodes.len()).split_off(self.outer_width);
        let numbered = |stem, index, among: Option<Expr>| {
            let partition: Vec<Expr> = self.partition(members).into_iter().chain(among).collect();
            let function = Function::NumberInGroup { keys: partition.len(), order: own.len() };
            Output {
                value: Expr::Call(function, [&partition[..], &own[..]].concat()),
                heading: heading(stem, index).into(),
            }
        };
        let repeats = self.totals.iter().enumerate().filter_map(|(index, total)| match total.once_for {
            OnceFor::Tuple => None,
            OnceFor::Node(node) => Some(numbered(REPEAT, index, find(members, NODE, node))),
            OnceFor::Value(_) => Some(numbered(REPEAT, index, find(members, VALUE, index))),
        });
        (own.len() > 1).then(|| numbered(POSITION, 0, None)).into_iter().chain(repeats).collect()
    }

    /// What the members of one group have in common.
    fn partition(&self, members: &Projection) -> Vec<Expr> {
        [all(members, NODE, self.outer_width), all(members, KEY, self.keys.len())].concat()
    }
}

fn heading(stem: &str, index: usize) -> String {
    format!("{stem}_{}", index + 1)
}

fn find(rows: &Projection, stem: &str, index: usize) -> Option<Expr> {
    let heading = heading(stem, index);
    rows.columns.iter().find(|column| *column.heading == heading).map(|column| column.value.clone())
}

fn all(rows: &Projection, stem: &str, count: usize) -> Vec<Expr> {
    (0..count).filter_map(|index| find(rows, stem, index)).collect()
}
