//! The indexes that could serve a statement: on its conditions, on its joins, and on all that it reads.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::conditions::{Condition, rows_meeting};
use super::price::{Bound, Pricer, conditions_of, needed_columns};
use super::{Statement, Statistics, TableStatistics};
use crate::sql::ddl::{Index, Restriction};

/// A wider index is a copy of its table, and slows every write.
const MOST_COLUMNS: usize = 10;
/// Below this many rows a scan is as quick as a search.
const FEWEST_ROWS: f64 = 8.0;
/// An index leaves out the NULLs of a column that has at least this share of them.
const SPARSE: f64 = 0.5;

/// They have no names yet.
pub fn index_candidates(statistics: &Statistics, statement: &Statement) -> BTreeSet<Index> {
    let (pricer, mut found) = (Pricer::new(statistics, &[], &statement.parameters, None), BTreeSet::new());
    // Pricing makes every source known.
    pricer.query(&statement.query, None);
    statement.query.each_select(&mut |select| {
        for source in &select.from {
            let Some(bound) = pricer.bound(source.alias) else { continue };
            let Some(table) = bound.table.filter(|table| table.rows >= FEWEST_ROWS) else { continue };
            let conditions: Vec<Condition<'_>> = conditions_of(select, source)
                .filter_map(|expr| pricer.condition(expr, source.alias, &bound))
                .collect();
            let wish =
                Wish { statistics, bound: &bound, table, needed: needed_columns(select, source.alias) };
            let all: Vec<&Condition<'_>> = conditions.iter().collect();
            found.extend(wish.indexes(&all, &all));
            // SQLite fetches the row for each alternative of an `OR`, so no index covers one.
            let wish = Wish { needed: Vec::new(), ..wish };
            for alternative in conditions.iter().flat_map(|condition| &condition.alternatives) {
                let own: Vec<&Condition<'_>> = alternative.iter().collect();
                found.extend(wish.indexes(&own, &[&own[..], &all[..]].concat()));
            }
        }
    });
    found
}

struct Wish<'a> {
    statistics: &'a Statistics,
    bound: &'a Bound<'a>,
    table: &'a TableStatistics,
    needed: Vec<Arc<str>>,
}

impl Wish<'_> {
    /// Indexes that begin with a column of `leading`, and go on with those of `all`.
    fn indexes(&self, leading: &[&Condition<'_>], all: &[&Condition<'_>]) -> Vec<Index> {
        let kept = |condition: &Condition<'_>| rows_meeting(self.bound, &[condition]);
        let mut terms: Vec<_> = all
            .iter()
            .filter_map(|&c| Some((c, c.term.as_ref().filter(|term| *term.column != *"xml_id")?, kept(c))))
            .collect();
        terms.retain(|(_, _, rows)| *rows < self.table.rows * 0.95);
        terms.sort_by(|a, b| a.2.total_cmp(&b.2));
        let literals: Vec<Restriction> =
            terms.iter().filter_map(|(_, term, _)| term.literal.clone()).collect();
        // The other conditions on a joined table are at hand whichever way the join runs.
        let points = terms.iter().filter(|(condition, term, _)| {
            term.probes == Some(1.0) && *term.column != *"xml_parent" && condition.others.is_empty()
        });
        let points: Vec<Arc<str>> = points.map(|(_, term, _)| term.column.clone()).collect();
        let range =
            terms.iter().find(|(_, term, _)| term.probes.is_none()).map(|(_, term, _)| term.column.clone());

        let mut keys: Vec<(Vec<Arc<str>>, bool)> = vec![(Vec::new(), true)];
        for (_, term, _) in terms
            .iter()
            .filter(|(condition, ..)| leading.iter().any(|own| std::ptr::eq(own.expr, condition.expr)))
        {
            let first = vec![term.column.clone()];
            keys.push((first.clone(), term.probes.is_some()));
            if term.probes.is_some() {
                keys.push(([&first[..], &points[..]].concat(), true));
                keys.extend(range.clone().map(|range| ([&first[..], &points[..], &[range]].concat(), false)));
            }
        }
        let mut indexes = Vec::new();
        for (key, is_exact) in keys {
            let sparse = key
                .first()
                .filter(|first| self.is_sparse(first))
                .map(|first| Restriction::NotNull(first.clone()));
            let sparse: Vec<Restriction> = sparse
                .filter(|only| all.iter().any(|condition| condition.implies(only)))
                .into_iter()
                .collect();
            for only in [sparse.clone(), [&literals[..], &sparse[..]].concat()] {
                let is_stated = |name: &Arc<str>| {
                    only.iter().any(|own| own.column() == name && !matches!(own, Restriction::NotNull(_)))
                };
                // After an exact key, the id keeps the entries in document order.
                let order = is_exact.then(|| Arc::from("xml_id"));
                let rest: Vec<Arc<str>> = self
                    .needed
                    .iter()
                    .filter(|name| !key.contains(name) && !is_stated(name) && ***name != *"xml_id")
                    .cloned()
                    .collect();
                let covering = (!rest.is_empty() || (key.is_empty() && !self.needed.is_empty()))
                    .then(|| key.iter().cloned().chain(order).chain(rest).collect());
                for all in [Some(key.clone()), covering].into_iter().flatten() {
                    let mut columns: Vec<Arc<str>> = Vec::new();
                    all.into_iter()
                        .filter(|name| !is_stated(name))
                        .for_each(|name| columns.extend((!columns.contains(&name)).then_some(name)));
                    let mut only = only.clone();
                    only.sort();
                    only.dedup();
                    indexes.extend(
                        (1..=MOST_COLUMNS)
                            .contains(&columns.len())
                            .then(|| Index { only, ..Index::on(&self.table.table.name, columns) }),
                    );
                }
            }
        }
        indexes
    }

    fn is_sparse(&self, column: &Arc<str>) -> bool {
        let filled = Index {
            only: vec![Restriction::NotNull(column.clone())],
            ..Index::on(&self.table.table.name, Vec::new())
        };
        !column.starts_with("xml_")
            && self.statistics.entries(self.table, &filled) < self.table.rows * (1.0 - SPARSE)
    }
}
