//! The ways to find the rows of one table, and what each costs for one outer row.

use std::sync::Arc;

use super::analysis::Loop;
use super::conditions::{Condition, includes, restricting, rows_meeting};
use super::constants::{BRANCH, SORT_LEVEL, SPOOL, TEMPORARY, seek, visit};
use super::price::Pricer;
use crate::engine::Way;
use crate::sql::ddl::Index;

#[derive(Clone, Default)]
pub(super) struct Access<'q> {
    /// For the first row of each probe.
    pub seeking: f64,
    /// For all the rows that it visits.
    pub reading: f64,
    /// For the whole statement.
    pub once: f64,
    /// The conditions that it serves.
    pub served: Vec<&'q Condition>,
    /// Rows come in the order of their ids.
    pub is_ordered: bool,
    /// By their place among the pricer's.
    pub indexes: Vec<usize>,
}

/// A table in a select, at one place in the order of the loops.
#[derive(Clone, Copy)]
struct Reading<'r, 'q> {
    own: &'q Loop,
    conditions: &'r [&'q Condition],
    /// Those of them that a partial index can rely on.
    stated: &'r [&'q Condition],
    /// An index that has all the columns saves fetching the row.
    can_cover: bool,
}

impl Pricer<'_> {
    /// The cheapest way, or the one that the engine's plan has.
    pub fn access<'q>(
        &self,
        own: &'q Loop,
        conditions: &[&'q Condition],
        planned: Option<&[Way]>,
    ) -> Access<'q> {
        let Some(table) = &own.table else {
            return Access { reading: own.rows * visit(0.0), ..Access::default() };
        };
        let indexes = || self.by_table.get(table).into_iter().flatten().copied();
        let ways = |reading: Reading<'_, 'q>| -> Vec<Access<'q>> {
            let along = |way: &Way| match way {
                Way::Table { constrained } => self.along(reading, None, *constrained),
                Way::Index { name, constrained } => self.along(
                    reading,
                    Some(indexes().find(|&n| self.indexes[n].name == *name)?),
                    *constrained,
                ),
                Way::Automatic => Some(automatic(reading)),
            };
            match planned {
                Some(planned) => planned.iter().filter_map(along).collect(),
                None => [None]
                    .into_iter()
                    .chain(indexes().map(Some))
                    .filter_map(|index| self.along(reading, index, usize::MAX))
                    .collect(),
            }
        };
        let reading = Reading { own, conditions, stated: conditions, can_cover: true };
        let mut options = if planned.is_none_or(|ways| ways.len() == 1) { ways(reading) } else { Vec::new() };
        let splits = planned.is_none_or(|ways| ways.len() > 1);
        for &either in conditions.iter().filter(|condition| splits && !condition.alternatives.is_empty()) {
            let mut all = Access { seeking: BRANCH, served: vec![either], ..Access::default() };
            let is_served = either.alternatives.iter().all(|alternative| {
                let conditions: Vec<_> = alternative.iter().chain(conditions.iter().copied()).collect();
                let is_own = |way: &Access<'_>| alternative.iter().any(|part| includes(&way.served, part));
                let stated = restricting(
                    self.statistics.layout.dialect,
                    &conditions[..alternative.len()],
                    &conditions,
                );
                let options = ways(Reading { own, conditions: &conditions, stated, can_cover: false });
                let Some(way) = cheapest(options.into_iter().filter(is_own)) else { return false };
                // Each row is remembered, so that no other alternative gives it again.
                let remembering = SPOOL * rows_meeting(own, &way.served);
                (all.seeking, all.reading) =
                    (all.seeking + way.seeking, all.reading + way.reading + remembering);
                all.indexes.extend(way.indexes);
                true
            });
            options.extend(is_served.then_some(all));
        }
        // The plan may use a term that the model does not know, such as a skip-scan.
        cheapest(options.into_iter()).or_else(|| self.along(reading, None, 0)).unwrap_or_default()
    }

    /// Through an index or the table's own B-tree, using at most `most` columns. `None` if it is of no use.
    fn along<'q>(&self, reading: Reading<'_, 'q>, number: Option<usize>, most: usize) -> Option<Access<'q>> {
        let (Reading { own, conditions, stated, can_cover }, index) =
            (reading, number.map(|number| &self.indexes[number]));
        let (columns, only) = index.map_or((&[][..], &[][..]), |index| (&index.columns[..], &index.only[..]));
        let column = |place: usize| columns.get(place).map_or("xml_id", |name| &**name);
        let mut used: Vec<&'q Condition> = Vec::new();
        for restriction in only {
            let stated = stated.iter().find(|condition| condition.implies.contains(restriction))?;
            used.extend(
                stated
                    .term
                    .as_ref()
                    .is_none_or(|term| term.literal.as_ref() == Some(restriction))
                    .then_some(*stated),
            );
        }
        let (mut probes, mut fixed, mut is_sought) = (1.0, 0, false);
        while fixed < most.min(columns.len() + 1) {
            let on_column = conditions.iter().copied().filter(|condition| {
                let expression = index.and_then(Index::expression).filter(|_| fixed == 0);
                condition.term.as_ref().is_some_and(|term| {
                    *term.column == *column(fixed) && term.expression.as_ref() == expression
                })
            });
            let points =
                on_column.clone().filter_map(|condition| Some((condition.term.as_ref()?.probes?, condition)));
            is_sought |= on_column.clone().next().is_some();
            let Some((count, point)) = points.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                used.extend(on_column);
                break;
            };
            used.extend((!includes(&used, point)).then_some(point));
            (probes, fixed) = (probes * count, fixed + 1);
        }
        let has = |name: &Arc<str>| {
            **name == *"xml_id"
                || index.is_some_and(|index| index.holds(name))
                || only.iter().any(|only| only.column() == name)
        };
        let covers = index.is_none() || (can_cover && own.needed.iter().all(has));
        if !is_sought && !covers && only.is_empty() && most == usize::MAX {
            return None;
        }
        let (entries, width) = index.map_or((own.rows, own.width), |index| self.statistics.index_size(index));
        let visited = rows_meeting(own, &used).min(entries);
        // What the entry can decide is decided before the row is fetched.
        let is_in_entry = |condition: &&Condition| {
            condition.effort.blocks.is_empty()
                && condition.term.as_ref().is_some_and(|term| has(&term.column))
        };
        let early =
            conditions.iter().copied().filter(is_in_entry).filter(|condition| !includes(&used, condition));
        let lookups = if covers {
            0.0
        } else {
            rows_meeting(own, &used.iter().copied().chain(early).collect::<Vec<_>>()).min(visited)
        };
        Some(Access {
            seeking: if is_sought { probes * seek(entries) } else { visit(0.0) },
            reading: visited * visit(width) + lookups * (seek(own.rows) + visit(own.width)),
            once: 0.0,
            is_ordered: index.is_none() || (probes <= 1.0 && column(fixed) == "xml_id"),
            served: used,
            indexes: number.into_iter().collect(),
        })
    }
}

/// Through an index that the engine builds first, on the columns that equalities name.
fn automatic<'q>(Reading { own, conditions, .. }: Reading<'_, 'q>) -> Access<'q> {
    let served: Vec<_> = conditions
        .iter()
        .copied()
        .filter(|c| c.term.as_ref().is_some_and(|term| term.probes.is_some() && term.expression.is_none()))
        .collect();
    Access {
        seeking: seek(own.rows),
        reading: rows_meeting(own, &served) * visit(0.0),
        once: TEMPORARY + own.rows * (visit(own.width) + SPOOL + SORT_LEVEL * (own.rows + 1.0).log2()),
        served,
        ..Access::default()
    }
}

/// Rows in order may save a sort, which decides between equals.
fn cheapest<'q>(options: impl Iterator<Item = Access<'q>>) -> Option<Access<'q>> {
    let cost =
        |access: &Access<'_>| access.seeking + access.reading * if access.is_ordered { 1.0 } else { 1.5 };
    options.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}
