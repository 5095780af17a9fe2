//! The ways to find the rows of one table, and what each costs for one outer row.

use std::sync::Arc;

use super::conditions::{Condition, rows_meeting};
use super::constants::{BRANCH, SORT_LEVEL, SPOOL, TEMPORARY, seek, visit};
use super::price::{Bound, Pricer};
use super::statistics::TableStatistics;
use crate::engine::Way;
use crate::sql::Expr;

#[derive(Clone, Default)]
pub(super) struct Access<'q> {
    /// For the first row of each probe.
    pub seeking: f64,
    /// For all the rows that it visits.
    pub reading: f64,
    /// For the whole statement.
    pub once: f64,
    /// The conditions that it serves.
    pub served: Vec<&'q Expr>,
    /// Rows come in the order of their ids.
    pub is_ordered: bool,
    /// By their place among the pricer's.
    pub indexes: Vec<usize>,
}

/// A table in a select, at one place in the order of the loops.
#[derive(Clone, Copy)]
pub(super) struct Reading<'r, 'q> {
    pub bound: &'r Bound<'r>,
    pub table: &'r TableStatistics,
    pub conditions: &'r [&'r Condition<'q>],
    /// The columns that the select uses. `None` where the row is fetched whatever the index holds.
    pub needed: Option<&'r [Arc<str>]>,
}

impl Pricer<'_> {
    /// The cheapest way, or the one that the engine's plan has.
    pub fn access<'q>(&self, reading: &Reading<'_, 'q>, planned: Option<&[Way]>) -> Access<'q> {
        let indexes = || {
            (0..self.indexes.len()).filter(|&number| self.indexes[number].table == reading.table.table.name)
        };
        let ways = |reading: Reading<'_, 'q>| -> Vec<Access<'q>> {
            let along = |way: &Way| match way {
                Way::Table { constrained } => self.along(&reading, None, *constrained),
                Way::Index { name, constrained } => self.along(
                    &reading,
                    Some(indexes().find(|&n| self.indexes[n].name == *name)?),
                    *constrained,
                ),
                Way::Automatic => Some(automatic(&reading)),
            };
            match planned {
                Some(planned) => planned.iter().filter_map(along).collect(),
                None => [None]
                    .into_iter()
                    .chain(indexes().map(Some))
                    .filter_map(|index| self.along(&reading, index, usize::MAX))
                    .collect(),
            }
        };
        let mut options =
            if planned.is_none_or(|ways| ways.len() == 1) { ways(*reading) } else { Vec::new() };
        let splits = planned.is_none_or(|ways| ways.len() > 1);
        for either in
            reading.conditions.iter().filter(|condition| splits && !condition.alternatives.is_empty())
        {
            let mut all = Access { seeking: BRANCH, served: vec![either.expr], ..Access::default() };
            let is_served = either.alternatives.iter().all(|alternative| {
                let conditions: Vec<_> =
                    alternative.iter().chain(reading.conditions.iter().copied()).collect();
                let is_own = |way: &Access<'_>| {
                    alternative
                        .iter()
                        .any(|own| way.served.iter().any(|served| std::ptr::eq(*served, own.expr)))
                };
                let Some(way) = cheapest(
                    ways(Reading { conditions: &conditions, needed: None, ..*reading })
                        .into_iter()
                        .filter(is_own),
                ) else {
                    return false;
                };
                let found = rows_meeting(reading.bound, &alternative.iter().collect::<Vec<_>>());
                // Each row is remembered, so that no other alternative gives it again.
                (all.seeking, all.reading) =
                    (all.seeking + way.seeking, all.reading + way.reading + found * SPOOL);
                all.indexes.extend(way.indexes);
                true
            });
            options.extend(is_served.then_some(all));
        }
        // The plan uses a term that the model does not know, such as a skip-scan.
        cheapest(options.into_iter()).or_else(|| self.along(reading, None, 0)).unwrap_or_default()
    }

    /// Through an index or the table's own B-tree, using at most `most` columns. `None` if it lacks rows.
    fn along<'q>(&self, reading: &Reading<'_, 'q>, number: Option<usize>, most: usize) -> Option<Access<'q>> {
        let (table, conditions, index) =
            (reading.table, reading.conditions, number.map(|number| &self.indexes[number]));
        let id: Arc<str> = "xml_id".into();
        let columns: Vec<&Arc<str>> = index.iter().flat_map(|index| &index.columns).chain([&id]).collect();
        let mut used: Vec<&Condition<'q>> = Vec::new();
        for restriction in index.iter().flat_map(|index| &index.only) {
            let stated = conditions.iter().find(|condition| condition.implies(restriction))?;
            used.extend(
                stated
                    .term
                    .as_ref()
                    .is_none_or(|term| term.literal.as_ref() == Some(restriction))
                    .then_some(stated),
            );
        }
        let (mut probes, mut fixed, mut is_sought) = (1.0, 0, false);
        for column in columns.iter().take(most) {
            let on_column = conditions
                .iter()
                .copied()
                .filter(|condition| condition.term.as_ref().is_some_and(|term| term.column == **column));
            let points =
                on_column.clone().filter_map(|condition| Some((condition.term.as_ref()?.probes?, condition)));
            let Some((count, point)) = points.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                is_sought |= on_column.clone().next().is_some();
                used.extend(on_column);
                break;
            };
            (probes, fixed, is_sought) = (probes * count, fixed + 1, true);
            used.push(point);
        }
        let (entries, width) =
            number.map_or((table.rows, table.width), |number| self.index_size(number, table));
        let visited = rows_meeting(reading.bound, &used).min(entries);
        let has = |name: &Arc<str>| {
            columns.contains(&name) || index.iter().flat_map(|i| &i.only).any(|only| only.column() == name)
        };
        let lookups = if index.is_none() || reading.needed.is_some_and(|needed| needed.iter().all(has)) {
            0.0
        } else {
            // What the entry can decide is decided before the row is fetched.
            let is_in_entry = |condition: &&Condition<'q>| {
                !condition.expr.has_subquery()
                    && condition.term.as_ref().is_some_and(|term| has(&term.column))
            };
            let early = conditions
                .iter()
                .copied()
                .filter(is_in_entry)
                .filter(|c| !used.iter().any(|u| std::ptr::eq(u.expr, c.expr)));
            rows_meeting(reading.bound, &early.chain(used.iter().copied()).collect::<Vec<_>>()).min(visited)
        };
        Some(Access {
            seeking: if is_sought { probes * seek(entries) } else { visit(0.0) },
            reading: visited * visit(width) + lookups * (seek(table.rows) + visit(table.width)),
            once: 0.0,
            served: used.iter().map(|condition| condition.expr).collect(),
            is_ordered: index.is_none()
                || (probes <= 1.0 && columns.get(fixed).is_none_or(|next| **next == id)),
            indexes: number.into_iter().collect(),
        })
    }
}

/// Through an index that the engine builds first, on the columns that equalities name.
fn automatic<'q>(reading: &Reading<'_, 'q>) -> Access<'q> {
    let used: Vec<_> = reading
        .conditions
        .iter()
        .copied()
        .filter(|c| c.term.as_ref().is_some_and(|term| term.probes.is_some()))
        .collect();
    let rows = reading.table.rows;
    Access {
        seeking: seek(rows),
        reading: rows_meeting(reading.bound, &used) * visit(0.0),
        once: TEMPORARY + rows * (visit(reading.table.width) + SPOOL + SORT_LEVEL * (rows + 1.0).log2()),
        served: used.iter().map(|condition| condition.expr).collect(),
        ..Access::default()
    }
}

/// Rows in order may save a sort, which decides between equals.
fn cheapest<'q>(options: impl Iterator<Item = Access<'q>>) -> Option<Access<'q>> {
    let cost =
        |access: &Access<'_>| access.seeking + access.reading * if access.is_ordered { 1.0 } else { 1.5 };
    options.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}
