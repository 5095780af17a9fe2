//! Makes, drops and renews a design's indexes, views and tables of paths.

use super::{Design, NamedQuery};
use crate::engine::Database;
use crate::sql::ddl::{Index, IndexKind, Table};
use crate::sql::{Batch, alter, kept};
use crate::translate::{Translation, translate};
use crate::{Error, Result};

impl Design {
    /// `None` if the design lacks its table.
    pub(super) fn create_index(&self, index: &Index) -> Option<String> {
        let dialect = self.layout.dialect;
        match &index.kind {
            IndexKind::View { query, .. } => Some(match self.source_of_view(query) {
                Some(source) => format!(
                    "{};\n{}",
                    source.create_view(&index.name, dialect),
                    source.fill_view(&index.name, dialect)
                ),
                None => self.drop_index(index),
            }),
            IndexKind::Listing { .. } => self.layout.versions().find_map(|layout| {
                let (listing, mut rows) =
                    (layout.listings.iter().find(|own| own.name == index.name)?, Batch::default());
                listing.rows(layout, &mut rows);
                Some(kept::create_filled(&listing.definition(), &rows, dialect))
            }),
            _ => Some(index.create(dialect, &self.layout.definition_of(&index.table)?)),
        }
    }

    /// Undoes [`Self::create_index`], unless the user has.
    pub(super) fn drop_index(&self, index: &Index) -> String {
        index.drop(self.layout.dialect)
    }

    /// Call it once documents have come or gone. It makes what is missing, and renews the views.
    pub(super) fn keep_up(&self, database: &mut dyn Database, tables: &[Table]) -> Result<()> {
        let create = |index: &Index| {
            self.create_index(index)
                .ok_or_else(|| Error::input(format!("the design has no table for its index {}", index.name)))
        };
        let (views, others): (Vec<&Index>, Vec<&Index>) =
            self.indexes.iter().partition(|index| matches!(index.kind, IndexKind::View { .. }));
        for index in others {
            if !database.has(&index.name)? {
                if index.kind == IndexKind::Trigram {
                    database.expect_trigrams()?;
                }
                database.execute(&create(index)?)?;
            }
        }
        // The views' statements need the indexes and the statistics.
        database.analyze(tables)?;
        for view in views {
            let source = if let IndexKind::View { query, .. } = &view.kind {
                self.source_of_view(query)
            } else {
                None
            };
            let script = match source {
                Some(source) if database.has(&view.name)? => {
                    format!(
                        "{};\n{}",
                        alter::delete_all(&view.name),
                        source.fill_view(&view.name, self.layout.dialect)
                    )
                }
                _ => create(view)?,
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
