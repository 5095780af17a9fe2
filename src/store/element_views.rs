//! The statements that create a design's element views, and the table `xml_columns` that lists their columns.

use std::sync::Arc;

use super::Design;
use crate::engine::Database;
use crate::mapping::{ElementView, ElementViews};
use crate::sql::ddl::{ColumnDefinition, Index, Table};
use crate::sql::{Batch, ColumnType, Datum, Dialect, derived_tables};
use crate::translate::{ElementViewSql, element_views_sql, name_indexes};
use crate::{Error, Result};

impl Design {
    /// This design, with the views that follow from its layout if it records none.
    pub fn with_element_views(self) -> Self {
        let views =
            self.element_views.clone().unwrap_or_else(|| ElementViews::of_layout(&self.layout).into());
        Self { element_views: Some(views), ..self }
    }

    /// The definitions of the element views on this design's tables.
    pub fn element_views_sql(&self) -> ElementViewSql {
        let none = ElementViews::default();
        element_views_sql(
            &self.layout,
            &self.physical.indexes,
            self.element_views.as_deref().unwrap_or(&none),
        )
    }

    /// The indexes that only the element views need.
    pub(super) fn element_view_indexes(&self) -> Vec<Index> {
        if self.element_views.is_some() { name_indexes(&self.layout) } else { Vec::new() }
    }

    /// For `xml_columns` and then for each view, its name and the statements that create it.
    pub(super) fn create_element_views_sql(&self) -> Vec<(Arc<str>, Vec<String>)> {
        let (Some(catalogue), dialect) = (&self.element_views, self.layout.dialect()) else {
            return Vec::new();
        };
        let views =
            self.element_views_sql().views.into_iter().map(|view| (view.name.clone(), view.create(dialect)));
        [(ElementViews::TABLE.into(), create_catalogue(catalogue, dialect))]
            .into_iter()
            .chain(views)
            .collect()
    }

    pub(super) fn create_element_views(&self, database: &mut dyn Database) -> Result<()> {
        self.create_element_views_sql().into_iter().try_for_each(|(name, statements)| {
            check_name_is_free(database, &name)?;
            database
                .execute(&statements.join(";\n"))
                .map_err(|error| error.context(format!("creating {name}")))
        })
    }
}

pub(super) fn check_name_is_free(database: &mut dyn Database, name: &str) -> Result<()> {
    if !database.has(name)? {
        return Ok(());
    }
    Err(Error::input(format!(
        "the database already has something named {name}, which the element views need"
    ))
    .remedy("rename or drop it, and run the command again"))
}

/// The statements that create and fill `xml_columns`.
pub(super) fn create_catalogue(catalogue: &ElementViews, dialect: &dyn Dialect) -> Vec<String> {
    let table = catalogue_table();
    [table.create(dialect)]
        .into_iter()
        .chain(dialect.comments(&table))
        .chain(fill_catalogue(catalogue, dialect))
        .collect()
}

pub(super) fn fill_catalogue(catalogue: &ElementViews, dialect: &dyn Dialect) -> Option<String> {
    let mut rows = Batch::default();
    for ElementView { name, element, columns } in &catalogue.views {
        let namespace =
            if element.namespace.is_empty() { Datum::Null } else { Datum::Text(&element.namespace) };
        let mut add = |column: &str, path: Datum<'_>| {
            rows.push(
                0,
                [Datum::Text(name), namespace, Datum::Text(&element.local), Datum::Text(column), path],
            );
        };
        ElementView::STRUCTURAL.iter().for_each(|(column, ..)| add(column, Datum::Null));
        columns.iter().for_each(|column| add(&column.name, Datum::Text(&column.path())));
    }
    derived_tables::fill(&catalogue_table(), &rows, dialect)
}

fn catalogue_table() -> Table {
    let columns = [
        ("view_name", true, ""),
        ("namespace", false, "Of the view's element, or NULL"),
        ("element", true, "Its local name"),
        ("column_name", true, ""),
        ("path", false, "XPath from the element, or NULL for a column that every view has"),
    ];
    let columns = columns.map(|(name, not_null, about)| ColumnDefinition {
        not_null,
        about: about.into(),
        ..ColumnDefinition::new(name, ColumnType::Text)
    });
    let about = "Every column of every element view.".into();
    Table { name: ElementViews::TABLE.into(), about, columns: columns.into(), key_length: 0 }
}
