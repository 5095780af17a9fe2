//! Access paths: the ways to find the rows of one table, and what each costs per outer row.

use std::sync::Arc;

use super::nested_loops::Pricer;
use crate::cost::cardinality::{Condition, Loop, cardinality, includes, restricting};
use crate::engine::{AccessMethod, Operators};
use crate::sql::ddl::Index;

#[derive(Clone, Default)]
pub struct AccessPath<'q> {
    /// The cost of finding the first row of each probe.
    pub seeking: f64,
    /// The cost of reading all the rows that it visits.
    pub reading: f64,
    /// The cost that is paid once per statement, such as building an automatic index.
    pub once: f64,
    /// The conditions that the access path itself enforces.
    pub served: Vec<&'q Condition>,
    /// Whether the rows come in the order of their ids.
    pub is_ordered: bool,
    /// The indexes that it uses, by their position in [`Pricer::indexes`].
    pub indexes: Vec<usize>,
}

/// A table to be read at one position in the join order, with the conditions that are available there.
#[derive(Clone, Copy)]
struct TableRead<'r, 'q> {
    scan: &'q Loop,
    conditions: &'r [&'q Condition],
    /// The conditions that can make a partial index usable.
    stated: &'r [&'q Condition],
    /// Whether an index with all the needed columns can save fetching the row.
    can_cover: bool,
}

impl Pricer<'_> {
    /// The access path in the engine's plan if `planned` is given, and otherwise the cheapest one.
    pub fn access<'q>(
        &self,
        scan: &'q Loop,
        conditions: &[&'q Condition],
        planned: Option<&[AccessMethod]>,
    ) -> AccessPath<'q> {
        let Some(table) = &scan.table else {
            if planned == Some(&[AccessMethod::Automatic]) {
                let served = conditions.iter().copied().filter(|condition| !condition.is_local).collect();
                return automatic(self.operators, scan, served);
            }
            return AccessPath { reading: scan.rows * self.operators.visit(0.0), ..AccessPath::default() };
        };
        let indexes = || self.by_table.get(table).into_iter().flatten().copied();
        let ways = |reading: TableRead<'_, 'q>| -> Vec<AccessPath<'q>> {
            let through_index = |way: &AccessMethod| match way {
                AccessMethod::Table { constrained } => self.through_index(reading, None, *constrained),
                AccessMethod::Index { name, constrained } => self.through_index(
                    reading,
                    Some(indexes().find(|&n| self.indexes[n].name == *name)?),
                    *constrained,
                ),
                AccessMethod::Automatic => {
                    let is_equality = |condition: &&Condition| {
                        condition
                            .term
                            .as_ref()
                            .is_some_and(|term| term.probes.is_some() && term.expression.is_none())
                    };
                    Some(automatic(
                        self.operators,
                        scan,
                        reading.conditions.iter().copied().filter(is_equality).collect(),
                    ))
                }
            };
            match planned {
                Some(planned) => planned.iter().filter_map(through_index).collect(),
                None => [None]
                    .into_iter()
                    .chain(indexes().map(Some))
                    .filter_map(|index| self.through_index(reading, index, usize::MAX))
                    .collect(),
            }
        };
        let reading = TableRead { scan, conditions, stated: conditions, can_cover: true };
        let mut options = if planned.is_none_or(|ways| ways.len() == 1) { ways(reading) } else { Vec::new() };
        let splits = planned.is_none_or(|ways| ways.len() > 1);
        for &either in conditions.iter().filter(|condition| splits && !condition.alternatives.is_empty()) {
            let mut all =
                AccessPath { seeking: self.operators.select, served: vec![either], ..AccessPath::default() };
            let is_served = either.alternatives.iter().all(|alternative| {
                let conditions: Vec<_> = alternative.iter().chain(conditions.iter().copied()).collect();
                let serves_alternative =
                    |way: &AccessPath<'_>| alternative.iter().any(|part| includes(&way.served, part));
                let stated = restricting(
                    self.statistics.layout.capabilities(),
                    &conditions[..alternative.len()],
                    &conditions,
                );
                let options = ways(TableRead { scan, conditions: &conditions, stated, can_cover: false });
                let Some(way) = cheapest(options.into_iter().filter(serves_alternative)) else {
                    return false;
                };
                // Each row is recorded, so that no other alternative returns it again.
                let remembering = self.operators.spool * cardinality(scan, &way.served);
                (all.seeking, all.reading) =
                    (all.seeking + way.seeking, all.reading + way.reading + remembering);
                all.indexes.extend(way.indexes);
                true
            });
            options.extend(is_served.then_some(all));
        }
        // The plan may use a term that the model does not know, such as a skip-scan.
        cheapest(options.into_iter()).or_else(|| self.through_index(reading, None, 0)).unwrap_or_default()
    }

    /// The access path through an index or, without `number`, the table's B-tree. It searches on at most `most`
    /// columns. `None` if the index is of no use.
    fn through_index<'q>(
        &self,
        reading: TableRead<'_, 'q>,
        number: Option<usize>,
        most: usize,
    ) -> Option<AccessPath<'q>> {
        let (TableRead { scan, conditions, stated, can_cover }, index) =
            (reading, number.map(|number| &self.indexes[number]));
        let (columns, only) = index.map_or((&[][..], &[][..]), |index| (&index.columns[..], &index.only[..]));
        let column = |path: usize| columns.get(path).map_or("xml_id", |name| &**name);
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
                || only.iter().any(|only| scan.is_settled_by(only, name))
        };
        let covers = index.is_none() || (can_cover && scan.needed.iter().all(has));
        if !is_sought && !covers && only.is_empty() && most == usize::MAX {
            return None;
        }
        // Where a table is its own B-tree, the engine looks a row up there, and not in an index that begins with its id.
        let repeats_key = index.is_some() && only.is_empty() && column(0) == "xml_id" && fixed > 0;
        if repeats_key && most == usize::MAX && self.operators.heap_fetch.is_none() {
            return None;
        }
        let (entries, width) =
            index.map_or((scan.rows, scan.width), |index| self.statistics.index_size(index));
        let visited = cardinality(scan, &used).min(entries);
        // Conditions on the index's columns are tested before the row is fetched.
        let is_in_entry = |condition: &&Condition| {
            condition.evaluation.blocks.is_empty()
                && condition.term.as_ref().is_some_and(|term| has(&term.column))
        };
        let early =
            conditions.iter().copied().filter(is_in_entry).filter(|condition| !includes(&used, condition));
        let lookups = if covers {
            0.0
        } else {
            cardinality(scan, &used.iter().copied().chain(early).collect::<Vec<_>>()).min(visited)
        };
        // Where tables are heaps, the primary key is an index like any other.
        let by_primary_key = self.operators.heap_fetch.filter(|_| index.is_none() && is_sought);
        let heap_fetches = visited * by_primary_key.unwrap_or(0.0);
        Some(AccessPath {
            seeking: if is_sought {
                probes * self.operators.seek(entries)
            } else {
                self.operators.visit(0.0)
            },
            reading: visited * self.operators.visit(width)
                + lookups * (self.operators.locate_row(scan.rows) + self.operators.visit(scan.width))
                + heap_fetches,
            once: 0.0,
            is_ordered: index.is_none() || (probes <= 1.0 && column(fixed) == "xml_id"),
            served: used,
            indexes: number.into_iter().collect(),
        })
    }
}

/// The access path through a temporary index, which the engine builds on the columns of the `served` equalities.
fn automatic<'q>(prices: &Operators, scan: &Loop, served: Vec<&'q Condition>) -> AccessPath<'q> {
    AccessPath {
        seeking: prices.seek(scan.rows),
        reading: cardinality(scan, &served) * prices.visit(0.0),
        once: prices.temporary
            + scan.rows
                * (prices.visit(scan.width) + prices.spool + prices.sort_level * (scan.rows + 1.0).log2()),
        served,
        ..AccessPath::default()
    }
}

/// Unordered access paths are charged extra, because ordered rows may save a sort.
fn cheapest<'q>(options: impl Iterator<Item = AccessPath<'q>>) -> Option<AccessPath<'q>> {
    let cost =
        |access: &AccessPath<'_>| access.seeking + access.reading * if access.is_ordered { 1.0 } else { 1.5 };
    options.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}
