//! Indexes, and the other structures that are made from the rows once those are loaded.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::ddl::{Table, names};
use super::print::Printer;
use super::{
    Alias, Column, ColumnType, Dialect, Expr, Function, Numerals, Query, Select, postgres, quote, trigrams,
};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Index {
    pub table: Arc<str>,
    pub columns: Vec<Arc<str>>,
    /// The conditions of a partial index.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub only: Vec<Restriction>,
    /// Empty while the index is only a candidate.
    pub name: Arc<str>,
    #[serde(default, skip_serializing_if = "IndexKind::is_plain")]
    pub kind: IndexKind,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum IndexKind {
    #[default]
    Plain,
    /// Its first key is this SQL, a function of its first column.
    Expression(Arc<str>),
    /// PostgreSQL puts the table's rows in its order when it is made.
    Clustering,
    /// For `contains()` on its one column.
    Trigram,
    /// A table with the answer of a query of the workload. `meaning` changes when the query does.
    View { query: Arc<str>, meaning: Arc<str> },
    /// A table that describes the layout. `meaning` changes when its rows do.
    Listing { meaning: Arc<str> },
}

/// A condition on one column that a partial index can state.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Restriction {
    NotNull(Arc<str>),
    Text(Arc<str>, Arc<str>),
    Integer(Arc<str>, i64),
}

impl Index {
    pub fn on(table: &Arc<str>, columns: Vec<Arc<str>>) -> Self {
        Self { table: table.clone(), columns, only: Vec::new(), name: Arc::default(), kind: IndexKind::Plain }
    }

    /// `table` is the one that it is on.
    pub fn create(&self, dialect: Dialect, table: &Table) -> String {
        let (name, target) = (quote(&self.name), self.target(dialect, table));
        match self.kind {
            IndexKind::Trigram => trigrams::create(self, dialect),
            IndexKind::Clustering => {
                format!("CREATE INDEX {name} ON {target};\nCLUSTER {} USING {name}", quote(&self.table))
            }
            _ => format!("CREATE INDEX {name} ON {target}"),
        }
    }

    /// The same where the table may have rows already, which can decide how the engine indexes text.
    pub fn create_on_rows(&self, dialect: Dialect, table: &Table) -> String {
        match self.depends_on_rows(dialect, table) {
            true => postgres::create_text_index(self, table),
            false => self.create(dialect, table),
        }
    }

    /// Whether a load may have to replace it, for a value that it cannot take.
    pub fn depends_on_rows(&self, dialect: Dialect, table: &Table) -> bool {
        self.kind == IndexKind::Plain && !self.is_b_tree(dialect, table)
    }

    /// It is no fault if the user has dropped it.
    pub fn drop(&self, dialect: Dialect) -> String {
        match self.kind {
            IndexKind::Trigram if dialect == Dialect::Sqlite => trigrams::drop_on_sqlite(self),
            IndexKind::View { .. } | IndexKind::Listing { .. } => {
                format!("DROP TABLE IF EXISTS {}", quote(&self.name))
            }
            _ => format!("DROP INDEX IF EXISTS {}", quote(&self.name)),
        }
    }

    /// Whether its entries are in the order of its columns, so that a planner may choose it by itself.
    pub fn is_ordered(&self) -> bool {
        matches!(self.kind, IndexKind::Plain | IndexKind::Expression(_) | IndexKind::Clustering)
    }

    pub fn expression(&self) -> Option<&Arc<str>> {
        if let IndexKind::Expression(sql) = &self.kind { Some(sql) } else { None }
    }

    /// Whether its key is the number of a text as designs of formats 1 and 2 compute it. No later statement has that.
    pub fn has_plain_numerals(&self) -> bool {
        let marks = ["NOT GLOB '*[+eE]*'", "width_bucket(left('0' || ltrim("];
        self.expression().is_some_and(|sql| marks.iter().any(|mark| sql.contains(mark)))
    }

    /// Whether its entries have the values of a column.
    pub fn holds(&self, column: &Arc<str>) -> bool {
        self.columns.iter().skip(usize::from(self.expression().is_some())).any(|own| own == column)
    }

    /// Its keys as SQL.
    pub(super) fn keys(&self, columns: &[Arc<str>]) -> String {
        match (self.expression(), columns) {
            (Some(sql), [_]) => format!("({sql})"),
            (Some(sql), [_, rest @ ..]) => format!("({sql}), {}", names(rest.iter())),
            _ => names(columns.iter()),
        }
    }

    /// What follows `ON`.
    pub fn target(&self, dialect: Dialect, table: &Table) -> String {
        match &self.kind {
            IndexKind::View { query, .. } => return format!("the answer of the query {query}"),
            IndexKind::Listing { .. } => return "the paths of the design".into(),
            IndexKind::Trigram => {
                return format!("{} (trigrams of {})", quote(&self.table), self.keys(&self.columns));
            }
            _ if dialect == Dialect::Postgres => return postgres::index_target(self, table),
            _ => {}
        }
        let mut text = format!("{} ({})", quote(&self.table), self.keys(&self.columns));
        if !self.only.is_empty() {
            let conditions: Vec<Expr> = self.only.iter().map(|only| only.condition(Alias(0))).collect();
            text += &format!(" WHERE {}", Printer::new(dialect).conditions(conditions.iter()));
        }
        text
    }

    /// Its columns, less those whose values could be too long for an entry. Text can only be the first.
    pub fn storable_columns(&self, dialect: Dialect, table: &Table) -> Vec<Arc<str>> {
        let fits = |(place, name): &(usize, &Arc<str>)| match table.type_of(name) {
            Some(ColumnType::Text) => dialect == Dialect::Sqlite || *place == 0,
            Some(ColumnType::Json) => dialect == Dialect::Sqlite,
            _ => true,
        };
        self.columns.iter().enumerate().filter(fits).map(|(_, name)| name.clone()).collect()
    }

    pub fn is_b_tree(&self, dialect: Dialect, table: &Table) -> bool {
        dialect == Dialect::Sqlite
            || self.expression().is_some()
            || self.columns.first().and_then(|name| table.type_of(name)) != Some(ColumnType::Text)
    }
}

impl IndexKind {
    fn is_plain(&self) -> bool {
        *self == Self::Plain
    }
}

impl Expr {
    /// The SQL by which an index could hold this function of one column of text, if it can.
    pub fn as_index_key(&self, dialect: Dialect) -> Option<Arc<str>> {
        fn is_fixed(expr: &Expr) -> bool {
            !matches!(expr, Expr::Parameter { .. } | Expr::Call(Function::Inflate, _))
                && expr.subquery().is_none()
                && expr.operands().into_iter().all(is_fixed)
        }
        // Versions of SQLite differ in the last bit of a long numeral, and would find each other's index corrupt.
        fn converts_numbers(expr: &Expr) -> bool {
            use Function::{ToExactNumber, ToNumber, ToText};
            matches!(
                expr,
                Expr::Call(ToNumber(Numerals::Untyped | Numerals::Declared) | ToExactNumber(_) | ToText, _)
            ) || expr.operands().into_iter().any(converts_numbers)
        }
        // A B-tree of PostgreSQL refuses long text.
        let is_number = match self {
            Self::Call(Function::Coalesce, values) => matches!(values[0], Self::Call(Function::Length, _)),
            other => matches!(other, Self::Call(Function::ToNumber(_), _)),
        };
        if !is_fixed(self) || !(if dialect == Dialect::Sqlite { !converts_numbers(self) } else { is_number })
        {
            return None;
        }
        let mut query = Query::from(Select::of([self.clone()], Vec::new(), Vec::new()));
        if dialect == Dialect::Postgres {
            query = postgres::typed(&query);
        }
        let sql = Printer::new(dialect).expr(&query.selects[0].columns[0].0);
        (!sql.contains("SELECT")).then(|| sql.into())
    }
}

impl Restriction {
    pub fn column(&self) -> &Arc<str> {
        match self {
            Self::NotNull(column) | Self::Text(column, _) | Self::Integer(column, _) => column,
        }
    }

    pub fn condition(&self, alias: Alias) -> Expr {
        let column = Expr::Column(Column { alias, name: self.column().clone(), column_type: None });
        match self {
            Self::NotNull(_) => column.not_null(),
            Self::Text(_, text) => column.equals(Expr::Text(text.clone())),
            Self::Integer(_, number) => column.equals(Expr::Integer(*number)),
        }
    }
}
