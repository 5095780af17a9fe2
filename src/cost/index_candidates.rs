//! Candidate indexes for a statement: on its conditions, on its join keys, and covering indexes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::cardinality::{Condition, Loop, Term, cardinality, includes, restricting};
use super::{Statement, Statistics};
use crate::sql::ddl::{Index, IndexKind, Restriction};

/// A wider index is a copy of its table, and slows every write.
const MAX_COLUMNS: usize = 8;
/// Below this many rows, a scan is as quick as an index search.
const MIN_ROWS: f64 = 8.0;
/// An index is made partial, without the NULLs, if at least this share of its first column is NULL.
const SPARSE: f64 = 0.5;
/// A condition with a higher selectivity than this gets no index.
const SELECTIVE: f64 = 0.95;
/// Values of more bytes than this, on average, are not copied into an index merely to test them for NULL.
const LONG_VALUE: f64 = 24.0;
/// At most this many different reads of one table get candidates. A statement for `@*` reads its table once for each
/// attribute. Nobody would index them all, and pricing every read with every index takes cubic time.
const MAX_READS: usize = 24;

/// The unnamed indexes that could speed up `statement`.
pub fn index_candidates(statistics: &Statistics, statement: &Statement) -> BTreeSet<Index> {
    let statistics = statistics.version(statement.version);
    // For each table, the candidates of each read, with its importance. Reads with equal candidates count as one.
    let mut reads: BTreeMap<&Arc<str>, BTreeMap<Vec<Index>, f64>> = BTreeMap::new();
    for scan in statement.analysis.loops() {
        let Some(table) = scan.table.as_ref().filter(|_| scan.rows >= MIN_ROWS) else { continue };
        // A covering index shortens every row that is read, and a selective one also skips rows.
        let importance = 2.0 * scan.rows - scan.filtered_rows().unwrap_or(scan.rows);
        let mut add = |indexes: Vec<Index>| {
            if !indexes.is_empty() {
                *reads.entry(table).or_default().entry(indexes).or_default() += importance;
            }
        };
        let all: Vec<&Condition> = scan.conditions.iter().collect();
        let builder = CandidateBuilder { statistics, scan, table, needed: &scan.needed };
        add(builder.indexes(&all, &all));
        // The row is fetched for each alternative of an `OR`, so no index covers one.
        for alternative in scan.conditions.iter().flat_map(|condition| &condition.alternatives) {
            let parts: Vec<&Condition> = alternative.iter().collect();
            add(CandidateBuilder { needed: &[], ..builder }.indexes(&parts, &[&parts[..], &all[..]].concat()));
        }
    }
    let mut found: BTreeSet<Index> = reads.into_values().flat_map(most_important).collect();
    found.retain(|index| statement.can_use(index));
    found.into_iter().filter_map(|index| storable(statistics, index)).collect()
}

/// One index in place of two that [overlap](Index::overlaps): `first`, followed by the other columns of `second`. A
/// restriction that only one of them has becomes a column after the key.
pub fn merged_index(statistics: &Statistics, first: &Index, second: &Index) -> Option<Index> {
    if !first.overlaps(second) || first.kind != IndexKind::Plain {
        return None;
    }
    let is_common = |only: &&Restriction| first.only.contains(only) && second.only.contains(only);
    let lifted = first.only.iter().chain(&second.only).filter(|only| !is_common(only));
    let id = first.columns.iter().skip(1).position(|name| **name == *"xml_id");
    let (key, payload) = first.columns.split_at(id.map_or(first.columns.len(), |id| id + 1));
    let others = second.columns.iter().filter(|name| ***name != *"xml_id");
    let mut columns: Vec<Arc<str>> = Vec::new();
    for only in lifted.clone() {
        // The column would be there only to be tested for NULL.
        if !matches!(only, Restriction::Text(..) | Restriction::Integer(..)) && !key.contains(only.column()) {
            return None;
        }
    }
    for name in key.iter().chain(lifted.map(Restriction::column)).chain(payload).chain(others) {
        columns.extend((!columns.contains(name)).then(|| name.clone()));
    }
    let merged =
        Index { columns, only: first.only.iter().filter(is_common).cloned().collect(), ..first.clone() };
    let statistics = statistics.with_table(&merged.table);
    storable(statistics, merged.clone())
        .filter(|index| *index == merged && index.columns.len() <= MAX_COLUMNS)
}

/// The index without the columns that the engine cannot put into it.
fn storable(statistics: &Statistics, index: Index) -> Option<Index> {
    let layout = &statistics.layout;
    if layout.capabilities().b_trees_take_long_values {
        return Some(index);
    }
    let table = statistics.table(&index.table)?;
    let columns =
        layout.dialect().indexable_columns(&index, &layout.definition(table.relation, &table.table));
    (!columns.is_empty()).then_some(Index { columns, ..index })
}

/// The candidates of the [`MAX_READS`] most important reads of one table.
fn most_important(reads: BTreeMap<Vec<Index>, f64>) -> impl Iterator<Item = Index> {
    let mut reads = Vec::from_iter(reads);
    reads.sort_by(|a, b| b.1.total_cmp(&a.1));
    reads.into_iter().take(MAX_READS).flat_map(|(indexes, _)| indexes)
}

struct CandidateBuilder<'a> {
    statistics: &'a Statistics,
    scan: &'a Loop,
    table: &'a Arc<str>,
    needed: &'a [Arc<str>],
}

impl CandidateBuilder<'_> {
    /// Indexes that begin with a column of the `leading` conditions, and continue with columns of `all`.
    fn indexes(&self, leading: &[&Condition], all: &[&Condition]) -> Vec<Index> {
        let terms = all.iter().filter_map(|&c| {
            Some((c, c.term.as_ref().filter(|term| *term.column != *"xml_id")?, cardinality(self.scan, &[c])))
        });
        let terms = terms.filter(|(_, _, rows)| *rows < self.scan.rows * SELECTIVE);
        let (computed, mut terms): (Vec<_>, Vec<_>) =
            terms.partition(|(_, term, _)| term.expression.is_some());
        terms.sort_by(|a, b| a.2.total_cmp(&b.2));
        let stated = restricting(self.statistics.layout.capabilities(), leading, all);
        let literals = terms.iter().filter(|(condition, ..)| includes(stated, condition));
        let literals = literals.filter_map(|(_, term, _)| term.literal.clone());
        let literals: Vec<Restriction> =
            literals.filter(|only| !matches!(only, Restriction::Null(_))).collect();
        let null_tests: Vec<Restriction> = stated.iter().filter_map(|c| self.null_test(c)).collect();
        terms.retain(|(_, term, _)| !self.is_dead_weight(&term.column));
        // Single-table equalities can be used in any join order.
        let points =
            terms.iter().filter(|(condition, term, _)| term.probes == Some(1.0) && condition.is_local);
        let points: Vec<Arc<str>> = points.map(|(_, term, _)| term.column.clone()).collect();
        let range =
            terms.iter().find(|(_, term, _)| term.probes.is_none()).map(|(_, term, _)| term.column.clone());

        // The candidate keys, each with whether equalities fix all its columns.
        let mut keys: BTreeSet<(Vec<Arc<str>>, bool)> = BTreeSet::from([(Vec::new(), true)]);
        for (_, term, _) in terms.iter().filter(|(condition, ..)| includes(leading, condition)) {
            let first = [term.column.clone()];
            keys.insert((first.to_vec(), term.probes.is_some()));
            if term.probes.is_some() {
                keys.insert(([&first[..], &points[..]].concat(), true));
                keys.extend(range.clone().map(|range| ([&first[..], &points[..], &[range]].concat(), false)));
            }
        }
        let on_expression = |(_, term, _): &(&Condition, &Term, f64)| {
            let kind = IndexKind::Expression(term.expression.clone()?);
            Some(Index { kind, ..self.index(vec![term.column.clone()], &literals)? })
        };
        let mut indexes: Vec<Index> = computed.iter().filter_map(on_expression).collect();
        for (key, is_exact) in keys {
            let sparse = key.first().map(|first| Restriction::NotNull(first.clone()));
            let sparse: Vec<Restriction> = sparse
                .filter(|only| all.iter().any(|c| c.implies.contains(only)) && self.is_sparse(only))
                .into_iter()
                .collect();
            let constant = [&literals[..], &sparse[..]].concat();
            let with_null_tests = (!null_tests.is_empty()).then(|| [&constant[..], &null_tests[..]].concat());
            for only in [sparse, constant].into_iter().chain(with_null_tests) {
                // After an exact key, the id keeps the entries in document order.
                let rest = self.needed.iter().filter(|name| ***name != *"xml_id").cloned();
                let covering =
                    key.iter().cloned().chain(is_exact.then(|| "xml_id".into())).chain(rest).collect();
                indexes.extend(self.index(key.clone(), &only));
                indexes.extend(self.index(covering, &only).filter(|_| !self.needed.is_empty()));
            }
        }
        indexes
    }

    /// The restriction for a condition that is a test for NULL, if it rules out rows or saves copying long values.
    fn null_test(&self, condition: &Condition) -> Option<Restriction> {
        let only = match (&condition.implies[..], &condition.term) {
            ([only @ Restriction::NotNull(_)], None) => only,
            // Designs of formats 1 and 2 cannot state this restriction.
            ([only @ Restriction::Null(_)], _) if self.statistics.layout.exact_values => only,
            _ => return None,
        };
        let is_selective = cardinality(self.scan, &[condition]) < self.scan.rows * SELECTIVE;
        (is_selective || self.is_dead_weight(only.column())).then(|| only.clone())
    }

    /// Whether the column has long values, which the statement only tests for NULL.
    fn is_dead_weight(&self, column: &Arc<str>) -> bool {
        self.scan.null_tested.contains(column) && self.statistics.value_width(self.table, column) > LONG_VALUE
    }

    /// An index on the `wanted` columns. It leaves out repeated columns, those for which `only` gives all that the
    /// statement asks, and a final `xml_id`, which every entry has anyway. `None` if it would hold dead weight.
    fn index(&self, wanted: Vec<Arc<str>>, only: &[Restriction]) -> Option<Index> {
        let is_settled = |name: &Arc<str>| only.iter().any(|only| self.scan.is_settled_by(only, name));
        let mut columns: Vec<Arc<str>> = Vec::new();
        for name in wanted.into_iter().filter(|name| !is_settled(name)) {
            if columns.len() > MAX_COLUMNS || self.is_dead_weight(&name) {
                return None;
            }
            columns.extend((!columns.contains(&name)).then_some(name));
        }
        if columns.len() > 1 {
            columns.pop_if(|last| **last == *"xml_id");
        }
        let only = only.iter().cloned().collect::<BTreeSet<_>>().into_iter().collect();
        (1..=MAX_COLUMNS).contains(&columns.len()).then(|| Index { only, ..Index::on(self.table, columns) })
    }

    fn is_sparse(&self, not_null: &Restriction) -> bool {
        let non_null = Index { only: vec![not_null.clone()], ..Index::on(self.table, Vec::new()) };
        !not_null.column().starts_with("xml_")
            && self.statistics.index_size(&non_null).0 < self.scan.rows * (1.0 - SPARSE)
    }
}
