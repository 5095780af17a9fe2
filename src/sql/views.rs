//! Views that store nothing, and the statements that create, replace and drop them.

use std::sync::Arc;

use super::ddl::ColumnDefinition;
use super::{Dialect, Expr, Function, Query, Select, comment, quote};

#[derive(Debug, Clone, PartialEq)]
pub struct View {
    pub name: Arc<str>,
    /// A description of its rows, which becomes a comment.
    pub about: String,
    pub columns: Vec<ColumnDefinition>,
    pub query: Query,
}

impl View {
    /// The statements that create it and its comments.
    pub fn create(&self, dialect: &dyn Dialect) -> Vec<String> {
        let create = format!("{}CREATE {}", comment(&self.about), self.definition(&self.query, dialect));
        [create].into_iter().chain(dialect.view_comments(&self.name, &self.about, &self.columns)).collect()
    }

    /// The statements that put it in the place of a view that has the first `known` of its columns. Whatever reads that
    /// view goes on working.
    pub fn replace(&self, known: usize, dialect: &dyn Dialect) -> Vec<String> {
        let mut statements = dialect.replace_view(&self.name, &self.definition(&self.query, dialect));
        statements.extend(dialect.view_comments(
            &self.name,
            "",
            self.columns.get(known..).unwrap_or_default(),
        ));
        statements
    }

    /// The statements that leave it its columns but no rows, so that its tables are free to change.
    pub fn detach(&self, dialect: &dyn Dialect) -> Vec<String> {
        let null =
            |column: &ColumnDefinition| Expr::Call(Function::Cast(column.column_type), vec![Expr::Null]);
        let select = Select::of(self.columns.iter().map(null), Vec::new(), vec![Expr::FALSE]);
        let query = select.headed(self.columns.iter().map(|column| &*column.name)).into();
        dialect.replace_view(&self.name, &self.definition(&query, dialect))
    }

    /// It succeeds even if the view is gone.
    pub fn drop(&self) -> String {
        format!("DROP VIEW IF EXISTS {}", quote(&self.name))
    }

    fn definition(&self, query: &Query, dialect: &dyn Dialect) -> String {
        format!("VIEW {} AS\n{}", quote(&self.name), query.print(dialect).text)
    }
}
