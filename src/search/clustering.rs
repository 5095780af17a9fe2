//! Which tables PostgreSQL is to keep in the order of an index.

use super::{IndexCost, Outcome};
use crate::sql::Dialect;
use crate::sql::ddl::{Index, IndexKind};

/// Fewer rows than this lie on few pages however they are ordered.
const MANY_ROWS: f64 = 50.0;

/// Clusters a table by the B-tree through which every query reads it, if one of them reads many rows. An index
/// that is `deployed` stays as it is.
pub(super) fn cluster(outcome: &mut Outcome, deployed: &[Index]) {
    let Outcome { layout, indexes, queries, .. } = outcome;
    let kept = indexes.iter().filter(|own| own.index.kind == IndexKind::Clustering);
    let mut clustered: Vec<_> = kept.map(|own| own.index.table.clone()).collect();
    for IndexCost { index, users, .. } in indexes.iter_mut().filter(|own| !own.is_key) {
        let is_fit = layout.dialect == Dialect::Postgres
            && index.kind == IndexKind::Plain
            && !deployed.contains(index)
            && index.only.is_empty()
            && layout
                .definition_of(&index.table)
                .is_some_and(|table| index.is_b_tree(layout.dialect, &table));
        let mut readers =
            (0..queries.len()).filter(|&at| queries[at].translation.query.tables().contains(&&*index.table));
        if is_fit
            && !clustered.contains(&index.table)
            && readers.all(|reader| users.contains(&reader))
            && users.iter().any(|&user| queries[user].rows >= MANY_ROWS)
        {
            clustered.push(index.table.clone());
            index.kind = IndexKind::Clustering;
        }
    }
}
