//! The answer of a query without parameters, kept as a table.

use std::sync::Arc;

use crate::mapping::Namer;
use crate::sql::{Alias, ColumnType, Dialect, Expr, Select, Source, derived_tables};
use crate::translate::{Answer, Translation, ValueKind};

impl Translation {
    /// Whether a view can hold its answer. It cannot hold rows that have yet to be rebuilt, since those depend on the design.
    pub fn can_be_materialised(&self) -> bool {
        !self.unpacks && !matches!(self.answer, Answer::Nodes(_) | Answer::Written(_))
    }

    pub fn create_view(&self, name: &str, dialect: &dyn Dialect) -> String {
        derived_tables::create_view(name, &self.view_columns(), dialect)
    }

    pub fn fill_view(&self, name: &str, dialect: &dyn Dialect) -> String {
        derived_tables::fill_view(name, &self.view_columns(), &self.query, dialect)
    }

    /// The same answer, read from the view.
    pub fn through_view(self, name: &Arc<str>) -> Self {
        let (alias, columns) = (Alias(0), self.view_columns());
        let cells = columns.iter().map(|(name, _)| Expr::field(alias, name));
        let select = Select::of(cells, vec![Source::table(alias, name)], Vec::new())
            .headed(self.headings())
            .ordered_by(Expr::field(alias, "xml_id"), false);
        Self { query: select.into(), sites: Vec::new(), ..self }
    }

    fn headings(&self) -> impl Iterator<Item = &str> {
        self.query.selects[0].columns.iter().map(|(_, heading)| &**heading)
    }

    fn view_columns(&self) -> Vec<(Arc<str>, ColumnType)> {
        let kinds = match &self.answer {
            Answer::Number => vec![ValueKind::Number],
            Answer::List(kind) => vec![*kind],
            Answer::Table(columns) => columns.iter().map(|(_, kind)| *kind).collect(),
            Answer::Nodes(_) | Answer::Written(_) => Vec::new(),
        };
        let column_type = |kind| match kind {
            ValueKind::Text | ValueKind::Xml => ColumnType::Text,
            ValueKind::Number => ColumnType::Decimal(None),
            ValueKind::Boolean => ColumnType::Boolean,
        };
        let mut namer = Namer::default();
        self.headings()
            .zip(kinds)
            .map(|(heading, kind)| (namer.name([vec![heading]]), column_type(kind)))
            .collect()
    }
}
