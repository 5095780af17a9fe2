//! Definitions of indexes, and the statements that create and drop them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::ddl::{Table, names};
use super::print::Printer;
use super::{Alias, Column, Dialect, Expr, Function, Query, Select, quote};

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
    /// Its first key is this SQL expression on its first column.
    Expression(Arc<str>),
    /// The table's rows are put in its order when it is made.
    Clustering,
    /// For `contains()` on its one column.
    Trigram,
}

/// A condition on one column that a partial index can state.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Restriction {
    NotNull(Arc<str>),
    Null(Arc<str>),
    Text(Arc<str>, Arc<str>),
    Integer(Arc<str>, i64),
}

impl Index {
    pub fn on(table: &Arc<str>, columns: Vec<Arc<str>>) -> Self {
        Self { table: table.clone(), columns, only: Vec::new(), name: Arc::default(), kind: IndexKind::Plain }
    }

    /// The statements that create it on `table`.
    pub fn create(&self, dialect: &dyn Dialect, table: &Table) -> String {
        let (name, target) = (quote(&self.name), self.target(dialect, table));
        match self.kind {
            IndexKind::Trigram => dialect.create_trigram_index(self),
            IndexKind::Clustering => {
                format!("CREATE INDEX {name} ON {target};\nCLUSTER {} USING {name}", quote(&self.table))
            }
            _ => format!("CREATE INDEX {name} ON {target}"),
        }
    }

    /// The statements that drop it. They succeed even if the user has dropped it already.
    pub fn drop(&self, dialect: &dyn Dialect) -> String {
        match self.kind {
            IndexKind::Trigram => dialect.drop_trigram_index(self),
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

    /// Whether it covers a column.
    pub fn holds(&self, column: &Arc<str>) -> bool {
        self.columns.iter().skip(usize::from(self.expression().is_some())).any(|key| key == column)
    }

    /// Whether this index can serve every search that a different one serves, which makes that one redundant:
    ///
    /// 1. It has all the other's rows. A further restriction of the other is `IS NOT NULL` on its first column, or
    ///    fixes one of the first columns of this one.
    /// 2. After those, its columns begin with the other's key, which ends at `xml_id` if it has that.
    /// 3. It has the other's remaining columns too, in any order.
    pub fn subsumes(&self, other: &Self) -> bool {
        let is_comparable = self.table == other.table
            && self.is_ordered()
            && other.is_ordered()
            && self.expression() == other.expression();
        if !is_comparable || self == other || !self.only.iter().all(|only| other.only.contains(only)) {
            return false;
        }
        let is_fixed = |name: &&Arc<str>| other.only.iter().any(|only| only.fixes(name));
        let (fixed, rest) = self.columns.split_at(self.columns.iter().take_while(is_fixed).count());
        let is_served = |only: &Restriction| match only {
            _ if self.only.contains(only) => true,
            Restriction::NotNull(name) => other.columns.first() == Some(name),
            _ => fixed.contains(only.column()),
        };
        let id = other.columns.iter().position(|name| **name == *"xml_id");
        let (key, payload) = other.columns.split_at(id.map_or(other.columns.len(), |id| id + 1));
        other.only.iter().all(is_served)
            && rest.starts_with(key)
            && payload.iter().all(|name| self.holds(name))
    }

    /// Whether a different index is on the same table and begins with the same key.
    pub fn overlaps(&self, other: &Self) -> bool {
        self != other
            && (&self.table, &self.kind, self.columns.first())
                == (&other.table, &other.kind, other.columns.first())
    }

    /// Its keys as SQL.
    pub fn keys(&self, columns: &[Arc<str>]) -> String {
        match (self.expression(), columns) {
            (Some(sql), [_]) => format!("({sql})"),
            (Some(sql), [_, rest @ ..]) => format!("({sql}), {}", names(rest.iter())),
            _ => names(columns.iter()),
        }
    }

    /// What follows `ON`.
    pub fn target(&self, dialect: &dyn Dialect, table: &Table) -> String {
        match &self.kind {
            IndexKind::Trigram => {
                format!("{} (trigrams of {})", quote(&self.table), self.keys(&self.columns))
            }
            _ => dialect.index_target(self, table),
        }
    }

    /// The `WHERE` clause of a partial index, with a space before it. It is empty for any other index.
    pub fn where_clause(&self, dialect: &dyn Dialect, condition: impl Fn(&Restriction) -> Expr) -> String {
        if self.only.is_empty() {
            return String::new();
        }
        let conditions: Vec<Expr> = self.only.iter().map(condition).collect();
        format!(" WHERE {}", Printer::new(dialect).conditions(conditions.iter()))
    }
}

impl IndexKind {
    fn is_plain(&self) -> bool {
        *self == Self::Plain
    }
}

impl Expr {
    /// This expression as the key of an index, if the engine can index it.
    pub fn as_index_key(&self, dialect: &dyn Dialect) -> Option<Arc<str>> {
        fn is_fixed(expr: &Expr) -> bool {
            !matches!(expr, Expr::Parameter { .. } | Expr::Call(Function::Inflate, _))
                && expr.subquery().is_none()
                && expr.operands().into_iter().all(is_fixed)
        }
        if !is_fixed(self) || !dialect.can_index(self) {
            return None;
        }
        let query = Query::from(Select::of([self.clone()], Vec::new(), Vec::new()));
        let sql = Printer::new(dialect).expr(&dialect.adapt(&query).selects[0].columns[0].0);
        (!sql.contains("SELECT")).then(|| sql.into())
    }
}

impl Restriction {
    pub fn column(&self) -> &Arc<str> {
        match self {
            Self::NotNull(column) | Self::Null(column) | Self::Text(column, _) | Self::Integer(column, _) => {
                column
            }
        }
    }

    /// Whether it leaves only one value for `column`.
    pub fn fixes(&self, column: &Arc<str>) -> bool {
        self.column() == column && !matches!(self, Self::NotNull(_))
    }

    pub fn condition(&self, alias: Alias) -> Expr {
        let column = Expr::Column(Column { alias, name: self.column().clone(), column_type: None });
        match self {
            Self::NotNull(_) => column.not_null(),
            Self::Null(_) => column.is_null(),
            Self::Text(_, text) => column.equals(Expr::Text(text.clone())),
            Self::Integer(_, number) => column.equals(Expr::Integer(*number)),
        }
    }
}
