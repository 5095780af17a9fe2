//! Which indexes, materialised views and path tables a migration drops, creates or refills.

use std::sync::Arc;

use crate::sql::ddl::{Index, IndexKind};
use crate::store::structures::DerivedTableSql;
use crate::store::{Design, MaterialisedView, Structure};

#[derive(Default)]
pub(super) struct StructureChanges {
    pub dropped_indexes: Vec<Index>,
    pub created_indexes: Vec<Index>,
    /// These three are views and path tables.
    pub dropped_tables: Vec<Arc<str>>,
    pub created_tables: Vec<(Arc<str>, DerivedTableSql)>,
    /// They keep their name and columns, and so their readers, owner and grants.
    pub refilled_tables: Vec<(Arc<str>, DerivedTableSql)>,
    pub created_keyed_views: Vec<MaterialisedView>,
    /// The indexes of the keyed views among `dropped_tables`.
    pub dropped_view_indexes: Vec<Index>,
}

impl StructureChanges {
    /// With `same_fingerprint`, another translation of a view's query gives the same rows, so the view stays. An index
    /// that `must_rebuild` is dropped and created even if both designs have it.
    pub fn new(
        old: &Design,
        new: &Design,
        same_fingerprint: bool,
        must_rebuild: impl Fn(&Index) -> bool,
    ) -> Self {
        let reads_numbers_alike = old.layout.exact_values == new.layout.exact_values
            && old.layout.numeric_names() == new.layout.numeric_names();
        let stays = |structure: Structure<'_>| {
            [old, new].iter().all(|design| design.physical.structures().any(|other| other == structure))
                && match structure {
                    // Its rows do not depend on the tables.
                    Structure::View(MaterialisedView { keyed: Some(_), .. }) => reads_numbers_alike,
                    _ => same_fingerprint || old.create_sql(structure) == new.create_sql(structure),
                }
        };
        let changed_indexes = |design: &Design| {
            let changes = |index: &&Index| must_rebuild(index) || !stays(Structure::Index(index));
            design.physical.indexes.iter().filter(changes).cloned().collect()
        };
        let mut changes = Self {
            dropped_indexes: changed_indexes(old),
            created_indexes: changed_indexes(new),
            ..Self::default()
        };
        if new.element_views.is_some() {
            let (before, after) = (old.element_view_indexes(), new.element_view_indexes());
            let changes_in =
                |index: &&Index| must_rebuild(index) || !(before.contains(index) && after.contains(index));
            changes.dropped_indexes.extend(before.iter().filter(changes_in).cloned());
            changes.created_indexes.extend(after.iter().filter(changes_in).cloned());
        }
        let mut dropped: Vec<_> = old.physical.derived_tables().filter(|&table| !stays(table)).collect();
        for table in new.physical.derived_tables().filter(|&table| !stays(table)) {
            if let Structure::View(view @ MaterialisedView { keyed: Some(_), .. }) = table {
                changes.created_keyed_views.push(view.clone());
            }
            // A view that widening has made impossible is not created again.
            let Some(sql) = new.derived_table_sql(table) else { continue };
            let is_defined_alike = |&before: &Structure<'_>| {
                before.name() == table.name()
                    && old.derived_table_sql(before).is_some_and(|old| old.create == sql.create)
            };
            match dropped.iter().position(is_defined_alike) {
                Some(position) => {
                    changes.refilled_tables.push((dropped.remove(position).name().clone(), sql))
                }
                None => changes.created_tables.push((table.name().clone(), sql)),
            }
        }
        for table in dropped {
            match table {
                Structure::View(view) => {
                    changes.dropped_tables.extend(view.table_names().cloned());
                    changes.dropped_view_indexes.extend(view.index().cloned());
                }
                other => changes.dropped_tables.push(other.name().clone()),
            }
        }
        changes
    }

    pub fn drops_anything(&self) -> bool {
        !(self.dropped_indexes.is_empty() && self.dropped_tables.is_empty())
    }

    /// The tables that are dropped, lose an index or are clustered. Queries go on while any other index is built.
    pub fn locked_tables(&self) -> impl Iterator<Item = Arc<str>> {
        let clustering = self.created_indexes.iter().filter(|index| index.kind == IndexKind::Clustering);
        self.dropped_indexes
            .iter()
            .chain(clustering)
            .map(|index| &index.table)
            .chain(&self.dropped_tables)
            .cloned()
    }
}

/// The tables that a load may lock, to replace an index that cannot take one of its values.
pub(super) fn locked_by_loads(design: &Design) -> impl Iterator<Item = Arc<str>> {
    let may_be_replaced = |index: &&Index| {
        let table = design.layout.definition_of(&index.table);
        table.is_some_and(|table| design.layout.dialect().create_index_by_rows(index, &table).is_some())
    };
    let of_views = design.physical.views.iter().filter_map(MaterialisedView::index);
    design.physical.indexes.iter().filter(may_be_replaced).chain(of_views).map(|index| index.table.clone())
}
