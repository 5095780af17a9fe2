//! The indexes that could serve a statement: on its conditions, on its joins, and on all that it reads.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::analysis::Loop;
use super::conditions::{Condition, Term, includes, restricting, rows_meeting};
use super::{Statement, Statistics};
use crate::sql::Dialect;
use crate::sql::ddl::{Index, IndexKind, Restriction};

/// A wider index is a copy of its table, and slows every write.
const MOST_COLUMNS: usize = 8;
/// Below this many rows a scan is as quick as a search.
const FEWEST_ROWS: f64 = 8.0;
/// An index leaves out the NULLs of a column that has at least this share of them.
const SPARSE: f64 = 0.5;
/// A condition that keeps more of the rows than this is no reason for an index.
const SELECTIVE: f64 = 0.95;

/// They have no names yet.
pub fn index_candidates(statistics: &Statistics, statement: &Statement) -> BTreeSet<Index> {
    let (statistics, mut found) = (statistics.version(statement.version), BTreeSet::new());
    for own in statement.analysis.loops() {
        let Some(table) = own.table.as_ref().filter(|_| own.rows >= FEWEST_ROWS) else { continue };
        let all: Vec<&Condition> = own.conditions.iter().collect();
        let wish = Wish { statistics, own, table, needed: &own.needed };
        found.extend(wish.indexes(&all, &all));
        // SQLite fetches the row for each alternative of an `OR`, so no index covers one.
        for alternative in own.conditions.iter().flat_map(|condition| &condition.alternatives) {
            let parts: Vec<&Condition> = alternative.iter().collect();
            found.extend(Wish { needed: &[], ..wish }.indexes(&parts, &[&parts[..], &all[..]].concat()));
        }
    }
    found.retain(|index| statement.can_use(index));
    let layout = &statistics.layout;
    if layout.dialect == Dialect::Sqlite {
        return found;
    }
    let storable = |index: Index| {
        let own = statistics.table(&index.table)?;
        let columns = index.storable_columns(layout.dialect, &layout.definition(own.relation, &own.table));
        (!columns.is_empty()).then_some(Index { columns, ..index })
    };
    found.into_iter().filter_map(storable).collect()
}

struct Wish<'a> {
    statistics: &'a Statistics,
    own: &'a Loop,
    table: &'a Arc<str>,
    needed: &'a [Arc<str>],
}

impl Wish<'_> {
    /// Indexes that begin with a column of `leading`, and go on with those of `all`.
    fn indexes(&self, leading: &[&Condition], all: &[&Condition]) -> Vec<Index> {
        let terms = all.iter().filter_map(|&c| {
            Some((c, c.term.as_ref().filter(|term| *term.column != *"xml_id")?, rows_meeting(self.own, &[c])))
        });
        let terms = terms.filter(|(_, _, rows)| *rows < self.own.rows * SELECTIVE);
        let (computed, mut terms): (Vec<_>, Vec<_>) =
            terms.partition(|(_, term, _)| term.expression.is_some());
        terms.sort_by(|a, b| a.2.total_cmp(&b.2));
        let stated = restricting(self.statistics.layout.dialect, leading, all);
        let literals = terms.iter().filter(|(condition, ..)| includes(stated, condition));
        let literals: Vec<Restriction> = literals.filter_map(|(_, term, _)| term.literal.clone()).collect();
        // The conditions on the table alone are at hand whichever way a join runs.
        let points =
            terms.iter().filter(|(condition, term, _)| term.probes == Some(1.0) && condition.is_local);
        let points: Vec<Arc<str>> = points.map(|(_, term, _)| term.column.clone()).collect();
        let range =
            terms.iter().find(|(_, term, _)| term.probes.is_none()).map(|(_, term, _)| term.column.clone());

        // Each key with whether its conditions fix all of it.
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
            for only in [sparse.clone(), [&literals[..], &sparse[..]].concat()] {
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

    /// Without repeated columns, those that `only` fixes, and an id at the end, which every entry has.
    fn index(&self, wished: Vec<Arc<str>>, only: &[Restriction]) -> Option<Index> {
        let is_fixed = |name: &Arc<str>| {
            only.iter().any(|own| own.column() == name && !matches!(own, Restriction::NotNull(_)))
        };
        let mut columns: Vec<Arc<str>> = Vec::new();
        wished
            .into_iter()
            .filter(|name| !is_fixed(name))
            .for_each(|name| columns.extend((!columns.contains(&name)).then_some(name)));
        if columns.len() > 1 {
            columns.pop_if(|last| **last == *"xml_id");
        }
        let only = only.iter().cloned().collect::<BTreeSet<_>>().into_iter().collect();
        (1..=MOST_COLUMNS).contains(&columns.len()).then(|| Index { only, ..Index::on(self.table, columns) })
    }

    fn is_sparse(&self, not_null: &Restriction) -> bool {
        let filled = Index { only: vec![not_null.clone()], ..Index::on(self.table, Vec::new()) };
        !not_null.column().starts_with("xml_")
            && self.statistics.index_size(&filled).0 < self.own.rows * (1.0 - SPARSE)
    }
}
