//! Which indexes, views and tables of paths a migration drops, creates or fills anew.

use std::sync::Arc;

use crate::sql::ddl::{Index, IndexKind};
use crate::store::Design;
use crate::store::kept::DerivedTable;

pub(super) struct IndexChanges {
    pub dropped: Vec<Index>,
    pub created: Vec<Index>,
    /// The views and tables of paths that keep their name and columns, and so their readers, owner and grants.
    pub refilled: Vec<(Arc<str>, DerivedTable)>,
}

impl IndexChanges {
    /// `are_alike`: the designs have one fingerprint, so another form of a view's statement gives the same rows.
    /// An index that `must_go` is dropped and created even if both designs have it.
    pub fn new(old: &Design, new: &Design, are_alike: bool, must_go: impl Fn(&Index) -> bool) -> Self {
        let lacking = |a: &Design, b: &Design| -> Vec<Index> {
            let stays = |index: &&Index| {
                b.indexes.contains(index)
                    && (are_alike || a.create_index(index) == b.create_index(index))
                    && !must_go(index)
            };
            a.indexes.iter().filter(|index| !stays(index)).cloned().collect()
        };
        let (mut dropped, mut created) = (lacking(old, new), lacking(new, old));
        let refill = |index: &Index| {
            let before = old.derived_table(dropped.iter().find(|own| own.name == index.name)?)?;
            let after = new.derived_table(index).filter(|after| after.create == before.create)?;
            Some((index.name.clone(), after))
        };
        let refilled: Vec<_> = created.iter().filter_map(refill).collect();
        for indexes in [&mut dropped, &mut created] {
            indexes.retain(|index| refilled.iter().all(|(name, _)| *name != index.name));
        }
        Self { dropped, created, refilled }
    }

    pub fn dropped_tables(&self) -> Vec<Arc<str>> {
        self.dropped.iter().filter(|own| is_table(own)).map(|own| own.name.clone()).collect()
    }

    /// A view that widening has made impossible is not made again.
    pub fn created_tables(&self, new: &Design) -> impl Iterator<Item = Arc<str>> {
        self.created.iter().filter(|own| new.derived_table(own).is_some()).map(|own| own.name.clone())
    }

    /// Those that go, that lose an index or that are clustered. Making any other index lets queries go on.
    pub fn locked_tables(&self) -> impl Iterator<Item = Arc<str>> {
        let clustering = self.created.iter().filter(|own| own.kind == IndexKind::Clustering);
        self.dropped
            .iter()
            .chain(clustering)
            .map(|own| if is_table(own) { &own.name } else { &own.table }.clone())
    }
}

/// The tables that a load may lock, to replace an index that cannot take one of its values.
pub(super) fn locked_by_loads(design: &Design) -> impl Iterator<Item = Arc<str>> {
    let may_be_replaced = |index: &&Index| {
        let table = design.layout.definition_of(&index.table);
        table.is_some_and(|table| design.layout.dialect().create_index_by_rows(index, &table).is_some())
    };
    design.indexes.iter().filter(may_be_replaced).map(|index| index.table.clone())
}

pub(super) fn is_table(index: &Index) -> bool {
    matches!(index.kind, IndexKind::View { .. } | IndexKind::Listing { .. })
}
