//! The statements that create and refresh a design's indexes, materialised views and path tables.

use super::keyed_views::Change;
use super::{Design, MaterialisedView, NamedQuery, Structure};
use crate::engine::Database;
use crate::sql::ddl::{Index, IndexKind, Table};
use crate::sql::{Batch, alter, comment, derived_tables};
use crate::translate::{Translation, translate};
use crate::{Error, Result};

/// The statements of a view or a path table.
#[derive(PartialEq)]
pub(super) struct DerivedTableSql {
    pub create: String,
    /// `None` if it has no rows.
    pub fill: Option<String>,
}

impl DerivedTableSql {
    pub fn create_and_fill(&self) -> String {
        self.fill.as_ref().map_or_else(|| self.create.clone(), |fill| format!("{};\n{fill}", self.create))
    }
}

impl Design {
    /// The statements that create it while the tables have no rows. `None` if the design cannot have it.
    pub(super) fn create_sql(&self, structure: Structure<'_>) -> Option<String> {
        match structure {
            Structure::Index(index) => {
                Some(index.create(self.layout.dialect(), &self.layout.definition_of(&index.table)?))
            }
            Structure::View(view) if view.keyed.is_some() => self.keyed_view(view).map(|view| {
                let statements: Vec<String> =
                    view.create_tables().into_iter().chain(view.create_index()).collect();
                comment(
                    "Empty until `advise load` fills it. Add it to a loaded database with `advise migrate`.",
                ) + &statements.join(";\n")
            }),
            derived => self.derived_table_sql(derived).map(|sql| sql.create_and_fill()),
        }
    }

    /// The statements that create an index on a table that may have rows.
    pub(super) fn create_index_on_rows(&self, index: &Index) -> Result<String> {
        let (dialect, table) = (self.layout.dialect(), self.layout.definition_of(&index.table));
        let table = table
            .ok_or_else(|| Error::input(format!("the design has no table for its index {}", index.name)))?;
        Ok(dialect.create_index_by_rows(index, &table).unwrap_or_else(|| index.create(dialect, &table)))
    }

    /// `None` for an index, a keyed view, and a view whose query plain SQL can no longer answer since the design was widened.
    pub(super) fn derived_table_sql(&self, structure: Structure<'_>) -> Option<DerivedTableSql> {
        let (name, dialect) = (structure.name(), self.layout.dialect());
        match structure {
            Structure::Index(_) | Structure::View(MaterialisedView { keyed: Some(_), .. }) => None,
            Structure::View(view) => self.query_of(view).map(|query| DerivedTableSql {
                create: query.create_view(name, dialect),
                fill: Some(query.fill_view(name, dialect)),
            }),
            Structure::PathTable(_) => {
                let (layout, table) = self.layout.all_path_tables().find(|(_, table)| table.name == *name)?;
                let (definition, mut rows) = (table.definition(), Batch::default());
                table.rows(layout, &mut rows);
                Some(DerivedTableSql {
                    create: definition.create(dialect),
                    fill: derived_tables::fill(&definition, &rows, dialect),
                })
            }
        }
    }

    /// Call it after loading or removing documents. It creates the structures that are missing, analyses `tables`, and
    /// refreshes the views.
    pub(super) fn maintain(
        &self,
        database: &mut dyn Database,
        tables: &[Table],
        change: &Change,
    ) -> Result<()> {
        let (mut missing, of_views) = (Vec::new(), self.element_view_indexes());
        for index in self.physical.indexes.iter().chain(&of_views) {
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
        for table in &self.physical.path_tables {
            if !database.has(&table.name)? {
                let create = self.create_sql(Structure::PathTable(table));
                let unknown =
                    || Error::input(format!("the design's layout has no path table {}", table.name));
                database.execute(&create.ok_or_else(unknown)?)?;
            }
        }
        // The views' queries need the indexes and the statistics.
        database.analyze(tables)?;
        self.physical.views.iter().try_for_each(|view| {
            match view.keyed {
                Some(_) => self.maintain_keyed_view(database, view, change),
                None => self.refresh(database, view),
            }
            .map_err(|error| error.context(format!("renewing {}", view.name)))
        })
    }

    /// The view that holds the answer of a query of the workload.
    pub(super) fn view_of(&self, query: &NamedQuery) -> Option<&MaterialisedView> {
        self.physical.views.iter().find(|view| *view.query == *query.name)
    }

    fn refresh(&self, database: &mut dyn Database, view: &MaterialisedView) -> Result<()> {
        let script = match self.derived_table_sql(Structure::View(view)) {
            Some(DerivedTableSql { fill: Some(fill), .. }) if database.has(&view.name)? => {
                format!("{};\n{fill}", alter::delete_all(&view.name))
            }
            Some(sql) => sql.create_and_fill(),
            None => derived_tables::drop(&view.name),
        };
        database.execute(&script)
    }

    fn query_of(&self, view: &MaterialisedView) -> Option<Translation> {
        let query = self.queries.iter().find(|query| *query.name == *view.query)?;
        let request = query.request(&self.namespaces).ok()?;
        translate(&self.layout, &request, &query.forms).ok().filter(Translation::can_be_materialised)
    }
}
