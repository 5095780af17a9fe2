//! Decides which tables to cluster on an index, if the engine can.

use super::model::{IndexCost, Outcome};
use crate::sql::ddl::{Index, IndexKind};

/// A query that reads fewer rows touches few pages in any order, so clustering does not help it.
const MANY_ROWS: f64 = 50.0;

/// Clusters a table on a B-tree index if every query on the table uses that index and one of them reads many rows. An
/// index that is already `deployed` is left unchanged.
pub fn cluster(outcome: &mut Outcome, deployed: &[Index]) {
    let Outcome { layout, indexes, queries, .. } = outcome;
    let clustering = indexes.iter().filter(|cost| cost.index.kind == IndexKind::Clustering);
    let mut clustered: Vec<_> = clustering.map(|cost| cost.index.table.clone()).collect();
    for IndexCost { index, users, .. } in indexes.iter_mut().filter(|cost| !cost.is_key) {
        let is_eligible = layout.capabilities().can_cluster
            && index.kind == IndexKind::Plain
            && !deployed.contains(index)
            && index.only.is_empty()
            && layout
                .definition_of(&index.table)
                .is_some_and(|table| layout.dialect().is_b_tree(index, &table));
        let mut readers =
            (0..queries.len()).filter(|&at| queries[at].translation.query.tables().contains(&&*index.table));
        if is_eligible
            && !clustered.contains(&index.table)
            && readers.all(|reader| users.contains(&reader))
            && users.iter().any(|&user| queries[user].rows >= MANY_ROWS)
        {
            clustered.push(index.table.clone());
            index.kind = IndexKind::Clustering;
        }
    }
}
