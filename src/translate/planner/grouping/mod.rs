//! `group by`, as one `GROUP BY` that finds each group's keys, its first tuple and its aggregates.
//!
//! ```text
//! for $d in //dep group by $k := $d/id return count($d)
//!
//! With
//! ├─ CTE: xml_group, which has min(xml_id) AS xml_node_1, id AS key_1 and count(*) AS count_1 of dep, by id
//! └─ Join: dep.xml_id = xml_group.xml_node_1
//! ```
//!
//! The first tuple then stands for its group. `totals.rs` finds the aggregates that the `GROUP BY` can compute, and
//! `summary.rs` plans it. Any other use of a group's variable joins the members by their keys.

mod summary;
mod totals;

use std::rc::Rc;

use self::summary::Summary;
use super::{Focus, Planner, Tuple, Tuples, never_null};
use crate::mapping::{ColumnId, Layout, RelationId};
use crate::plan::{Expr, Joined, Source};
use crate::sql::{DatePart, Operator, Subquery};
use crate::xpath::{self, CURRENT_DOCUMENT, Grouping, Kind};
use crate::{Error, Result};

/// The group that a tuple stands for.
pub struct Group<'a> {
    name: String,
    /// The focus from which its clauses started.
    start: Focus<'a>,
    /// Each key, and the column that holds it in the first tuple.
    keys: Vec<(Expr, Option<KeyColumn>)>,
    /// Calls of aggregate functions, each with its value.
    totals: Vec<(xpath::Expr, Expr)>,
}

struct KeyColumn {
    place: (RelationId, ColumnId),
    stored: Expr,
}

impl<'a> Planner<'a> {
    /// The first tuple of each group. The aggregates in `flwor`, which has the `group by`, are computed on the way.
    pub(super) fn groups(
        &self,
        grouping: &Grouping,
        flwor: Option<&xpath::Expr>,
        outer: Tuples<'a>,
    ) -> Result<Tuples<'a>> {
        let (state, is_top, outer_width) = (self.navigator.state, outer.is_top(), outer.width());
        let mut tuples = self.clauses(&grouping.clauses, flwor, outer)?;
        if tuples.all.is_empty() {
            return Ok(tuples);
        }
        let of_each = |key| tuples.all.iter().map(|tuple| self.key(key, tuple)).collect();
        let summary = Summary {
            nodes: (0..tuples.width()).map(|index| tuples.node_keys(index)).collect(),
            outer_width,
            keys: grouping.keys.iter().map(of_each).collect::<Result<_>>()?,
            totals: self.totals(grouping, flwor, &tuples, outer_width)?,
        };
        let (plan, alias) = (summary.plan(state, &tuples), state.new_alias());
        let mut blocks = 0;
        plan.each_block(&mut |_| blocks += 1);
        let source = if plan.is_correlated() {
            state.count_blocks(blocks * tuples.all.len())?;
            Source::subquery(alias, "xml_group", plan)
        } else {
            state.count_blocks(blocks)?;
            Source::cte(alias, &state.add_cte("group", plan))
        };
        let is_only = tuples.all.len() == 1;
        for (number, tuple) in tuples.all.iter_mut().enumerate() {
            let key = |(index, key)| Ok((Summary::key(alias, index), self.key_column(key, tuple)?));
            let group = Group {
                name: grouping.name.clone(),
                start: if is_top { Focus::TOP } else { tuple.focus.clone() },
                keys: grouping.keys.iter().enumerate().map(key).collect::<Result<_>>()?,
                totals: summary.totals(alias),
            };
            tuple.groups.push(Rc::new(group));
            let has_id = |joined: &Joined| {
                let row = state.row_of(joined.source.alias);
                joined.on.is_empty()
                    && row.is_some_and(|row| summary.nodes.iter().any(|keys| keys[number] == row.id()))
            };
            let (by_id, others): (Vec<_>, Vec<_>) =
                std::mem::take(&mut tuple.rows.sources).into_iter().partition(has_id);
            // If the ids tell all the rows of the first tuple, its conditions need not be tested again. In the node
            // table an id is not the whole key.
            let is_node_row = |joined: &Joined| {
                state.row_of(joined.source.alias).is_some_and(|row| row.relation == Layout::NODES)
            };
            if is_only && others.is_empty() && !by_id.iter().any(is_node_row) {
                tuple.rows.conditions.clear();
            }
            // An engine knows nothing of the number of groups, and might read them all again for each row.
            let by_id = by_id.into_iter().map(|joined| joined.source.ordered());
            tuple.rows.sources = [source.clone().inner()].into_iter().chain(by_id).chain(others).collect();
            tuple.rows.conditions.extend(summary.is_first(alias, number));
        }
        Ok(tuples)
    }

    /// Joins each tuple to the members of its group.
    pub(super) fn members(
        &self,
        grouping: &Grouping,
        flwor: Option<&xpath::Expr>,
        tuples: Tuples<'a>,
    ) -> Result<Tuples<'a>> {
        let mut all = Tuples { all: Vec::new(), ..tuples };
        for tuple in tuples.all {
            let planner = self.in_tuple(&tuple);
            let group = planner.groups.iter().rfind(|group| group.name == grouping.name);
            let group = group.ok_or_else(|| Error::bug("a group's variable is used outside the group"))?;
            let (mut start, mut planner) = (Tuple { focus: group.start.clone(), ..tuple }, self.clone());
            // At the top of a query each member has its own current document.
            let is_top = group.start.node.is_none();
            if is_top {
                planner.variables =
                    self.variables.iter().filter(|(name, _)| name != CURRENT_DOCUMENT).cloned().collect();
                start
                    .bound
                    .iter_mut()
                    .filter(|(name, _)| name == CURRENT_DOCUMENT)
                    .for_each(|(name, _)| name.clear());
            }
            let members = planner.clauses(
                &grouping.clauses,
                flwor,
                Tuples { all: vec![start], has_duplicates: false },
            )?;
            all.has_duplicates |= members.has_duplicates;
            for mut member in members.all {
                for (key, (value, column)) in grouping.keys.iter().zip(&group.keys) {
                    let has_key = planner.has_key(key, &member, value, column.as_ref())?;
                    member.rows.conditions.extend(self.counted(has_key)?.conjuncts());
                }
                if is_top && self.navigator.state.crosses_documents {
                    member
                        .bound
                        .extend(member.focus.node.clone().map(|node| (CURRENT_DOCUMENT.into(), node)));
                }
                all.all.push(member);
            }
        }
        Ok(all)
    }

    /// The value of `call`, if it is an aggregate that a `GROUP BY` has computed.
    pub(super) fn group_total(&self, call: &xpath::Expr) -> Option<Expr> {
        let mut totals = self.groups.iter().rev().flat_map(|group| &group.totals);
        // Of a minimum or maximum, a divisor needs the sign of a zero.
        let is_exact = !self.is_divisor
            || !matches!(call, xpath::Expr::Call(xpath::Function::Min | xpath::Function::Max, _));
        totals.find(|(known, _)| is_exact && known == call).map(|(_, value)| value.clone())
    }

    /// The condition that `sequence` has an item, if a `GROUP BY` has counted them.
    pub(super) fn group_has_items(&self, sequence: &xpath::Expr) -> Option<Expr> {
        let exists = || xpath::Expr::Call(xpath::Function::Exists, vec![sequence.clone()]);
        if self.groups.is_empty() { None } else { self.group_total(&exists()) }
    }

    /// NULL is the key of nothing, and of NaN.
    fn key(&self, key: &xpath::Expr, tuple: &Tuple<'a>) -> Result<Expr> {
        let (planner, focus) = (self.in_tuple(tuple), &tuple.focus);
        if let Some(date_type) = key.date_type() {
            return planner.date_part(date_type, DatePart::Instant, key, focus);
        }
        Ok(match self.kind(key) {
            Kind::Nodes | Kind::Text if key.may_be_nothing() => planner.text(key, focus)?,
            Kind::Nodes | Kind::Text => never_null(planner.text(key, focus)?),
            // Only some designs have more digits than a double, and all must give the same groups.
            _ => planner.number(key, focus)?.to_double(),
        })
    }

    /// The column that has the key's node if there is one, and is otherwise NULL.
    fn key_column(&self, key: &xpath::Expr, tuple: &Tuple<'a>) -> Result<Option<KeyColumn>> {
        if self.kind(key) != Kind::Nodes {
            return Ok(None);
        }
        let branches = self.navigator.branches(self.in_tuple(tuple).nodes(key, &tuple.focus)?);
        let [branch] = &branches[..] else { return Ok(None) };
        let is_whole =
            !branch.has_joins() && branch.clone().without_presence_test().rows.conditions.is_empty();
        let column = branch.node.value_column().filter(|_| is_whole);
        Ok(column
            .map(|(row, column)| KeyColumn { place: (row.relation, column), stored: row.column(column) }))
    }

    /// The condition that the key of `member` is `value`. A part of it is redundant, and lets an index or a hash join
    /// find the members.
    fn has_key(
        &self,
        key: &xpath::Expr,
        member: &Tuple<'a>,
        value: &Expr,
        column: Option<&KeyColumn>,
    ) -> Result<Expr> {
        let own = self.key(key, member)?;
        let filler = match self.kind(key) {
            _ if key.date_type().is_some() => Expr::Integer(0),
            Kind::Text | Kind::Boolean if !key.may_be_nothing() => return Ok(own.equals(value.clone())),
            Kind::Nodes | Kind::Text => Expr::text(""),
            _ => Expr::Integer(0),
        };
        let same =
            |left: Expr, right: &Expr| Expr::Compare(Operator::Same, Box::new(left), Box::new(right.clone()));
        let by_index = match (self.key_column(key, member)?, column) {
            (Some(mine), Some(first)) if mine.place == first.place && mine.stored != own => {
                same(mine.stored, &first.stored)
            }
            _ => Expr::TRUE,
        };
        let by_hash = match self.navigator.layout.capabilities().has_hash_joins {
            true => {
                Expr::coalesce([own.clone(), filler.clone()]).equals(Expr::coalesce([value.clone(), filler]))
            }
            false => Expr::TRUE,
        };
        Ok(Expr::all([by_index, by_hash, same(own, value)]))
    }
}
