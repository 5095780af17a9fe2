//! Makes, drops and renews a design's indexes, views and tables of paths.

use super::{Design, NamedQuery};
use crate::engine::Database;
use crate::sql::ddl::{Index, IndexKind, Table};
use crate::sql::{Batch, alter, derived_tables};
use crate::translate::{Translation, translate};
use crate::{Error, Result};

/// A view or a table of paths.
#[derive(PartialEq)]
pub(super) struct DerivedTable {
    pub create: String,
    /// `None` if it has no rows.
    pub fill: Option<String>,
}

impl Design {
    /// For tables that have no rows yet. `None` if the design lacks its table.
    pub(super) fn create_index(&self, index: &Index) -> Option<String> {
        match (&index.kind, self.derived_table(index)) {
            (_, Some(DerivedTable { create, fill })) => {
                Some([create].into_iter().chain(fill).collect::<Vec<_>>().join(";\n"))
            }
            (IndexKind::View { .. }, None) => Some(self.drop_index(index)),
            (IndexKind::Listing { .. }, None) => None,
            _ => Some(index.create(self.layout.dialect(), &self.layout.definition_of(&index.table)?)),
        }
    }

    /// The same for tables that may have rows.
    pub(super) fn create_index_on_rows(&self, index: &Index) -> Result<String> {
        let statement = match self.layout.definition_of(&index.table).filter(|_| index.is_ordered()) {
            Some(table) => self.layout.dialect().create_index_by_rows(index, &table),
            None => None,
        };
        let statement = statement.or_else(|| self.create_index(index));
        statement.ok_or_else(|| Error::input(format!("the design has no table for its index {}", index.name)))
    }

    /// `None` for a true index, and for a view that must go.
    pub(super) fn derived_table(&self, index: &Index) -> Option<DerivedTable> {
        let (name, dialect) = (&index.name, self.layout.dialect());
        match &index.kind {
            IndexKind::View { query, .. } => self.source_of_view(query).map(|source| DerivedTable {
                create: source.create_view(name, dialect),
                fill: Some(source.fill_view(name, dialect)),
            }),
            IndexKind::Listing { .. } => self.layout.versions().find_map(|layout| {
                let (listing, mut rows) =
                    (layout.listings.iter().find(|own| own.name == *name)?, Batch::default());
                listing.rows(layout, &mut rows);
                let table = listing.definition();
                Some(DerivedTable {
                    create: table.create(dialect),
                    fill: derived_tables::fill(&table, &rows, dialect),
                })
            }),
            _ => None,
        }
    }

    /// Undoes [`Self::create_index`], unless the user has.
    pub(super) fn drop_index(&self, index: &Index) -> String {
        index.drop(self.layout.dialect())
    }

    /// Call it once documents have come or gone. It makes what is missing, and renews the views.
    pub(super) fn keep_up(&self, database: &mut dyn Database, tables: &[Table]) -> Result<()> {
        let (views, others): (Vec<&Index>, Vec<&Index>) =
            self.indexes.iter().partition(|index| matches!(index.kind, IndexKind::View { .. }));
        let mut missing = Vec::new();
        for index in others {
            missing.extend((!database.has(&index.name)?).then_some(index));
        }
        let clustered = missing.iter().filter(|index| index.kind == IndexKind::Clustering);
        let clustered: Vec<_> = clustered.map(|index| index.table.clone()).collect();
        if let Some(lock) = self.layout.engine.migrator().lock_out_readers(&clustered, &[]) {
            database.execute(&lock)?;
        }
        for index in missing {
            database.execute(&self.create_index_on_rows(index)?)?;
        }
        // The views' statements need the indexes and the statistics.
        database.analyze(tables)?;
        for view in views {
            let script = match self.derived_table(view).and_then(|table| table.fill) {
                Some(fill) if database.has(&view.name)? => {
                    format!("{};\n{fill}", alter::delete_all(&view.name))
                }
                _ => self.create_index_on_rows(view)?,
            };
            database.execute(&script).map_err(|error| error.context(format!("renewing {}", view.name)))?;
        }
        Ok(())
    }

    /// The view that holds the answer of a query of the workload.
    pub(super) fn view_of(&self, query: &NamedQuery) -> Option<&Index> {
        self.indexes
            .iter()
            .find(|index| matches!(&index.kind, IndexKind::View { query: own, .. } if **own == *query.name))
    }

    /// `None` if widening has left the query's answer to be rebuilt, so that the view must go.
    fn source_of_view(&self, name: &str) -> Option<Translation> {
        let query = self.queries.iter().find(|query| query.name == name)?;
        let request = query.request(&self.namespaces).ok()?;
        translate(&self.layout, &request, &query.forms).ok().filter(Translation::can_be_kept)
    }
}
