//! Definitions of tables, and the statements that change their rows.

use std::sync::Arc;

pub use super::index::{Index, IndexKind, Restriction};
use super::{ColumnType, Dialect, comment, quote};

/// The table in which a database keeps its own design.
pub const DESIGN_TABLE: &str = "xml_design";

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Table {
    pub name: Arc<str>,
    /// A description of its rows, which becomes a comment.
    pub about: String,
    /// The first `key_length` are the primary key.
    pub columns: Vec<ColumnDefinition>,
    pub key_length: usize,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct ColumnDefinition {
    pub name: Arc<str>,
    pub column_type: ColumnType,
    pub not_null: bool,
    pub unique: bool,
    /// The table whose key it holds.
    pub references: Option<Arc<str>>,
    pub about: String,
}

impl Table {
    pub fn create(&self, dialect: &dyn Dialect) -> String {
        let key = &self.columns[..self.key_length];
        let mut lines: Vec<(String, &str)> = self
            .columns
            .iter()
            .map(|column| (column.define(dialect, key == std::slice::from_ref(column)), &*column.about))
            .collect();
        let mut options = "";
        if key.len() > 1 {
            lines.push((format!("PRIMARY KEY ({})", names(key.iter().map(|column| &column.name))), ""));
            options = dialect.composite_key_options();
        }
        let width =
            lines.iter().map(|(line, _)| line.chars().count()).filter(|&width| width < 48).max().unwrap_or(0)
                + 1;
        let mut text = format!("{}CREATE TABLE {} (\n", comment(&self.about), quote(&self.name));
        for (index, (line, about)) in lines.iter().enumerate() {
            let line = format!("{line}{}", if index + 1 < lines.len() { "," } else { "" });
            text += &if about.is_empty() {
                format!("  {line}\n")
            } else {
                // Further lines of a comment stand under its first.
                let margin = format!("\n{:1$}--", "", width.max(line.chars().count()) + 3);
                format!("  {line:width$} {}", comment(about).replace("\n--", &margin))
            };
        }
        format!("{text}){options}")
    }

    /// The statements that add the foreign keys which [`Self::create`] leaves out, once every table exists.
    pub fn foreign_keys(&self, dialect: &dyn Dialect) -> Vec<String> {
        let add = |column: &ColumnDefinition| {
            let (table, key) = (quote(&self.name), quote(&column.name));
            Some(format!("ALTER TABLE {table} ADD FOREIGN KEY ({key}){}", column.reference()?))
        };
        self.columns.iter().filter(|_| !dialect.declares_foreign_keys_inline()).filter_map(add).collect()
    }

    pub fn type_of(&self, column: &str) -> Option<ColumnType> {
        self.columns.iter().find(|defined| *defined.name == *column).map(|defined| defined.column_type)
    }

    /// Deletes the rows whose first column lies in a range.
    pub fn delete_between(&self, low: i64, high: i64) -> String {
        format!(
            "DELETE FROM {} WHERE {} BETWEEN {low} AND {high}",
            quote(&self.name),
            quote(&self.columns[0].name)
        )
    }
}

impl ColumnDefinition {
    pub fn new(name: &str, column_type: ColumnType) -> Self {
        Self {
            name: name.into(),
            column_type,
            not_null: false,
            unique: false,
            references: None,
            about: String::new(),
        }
    }

    fn define(&self, dialect: &dyn Dialect, is_key: bool) -> String {
        let mut text = format!("{} {}", quote(&self.name), dialect.type_name(self.column_type));
        for (applies, clause) in
            [(is_key, " PRIMARY KEY"), (self.not_null && !is_key, " NOT NULL"), (self.unique, " UNIQUE")]
        {
            text += if applies { clause } else { "" };
        }
        text.extend(self.reference().filter(|_| dialect.declares_foreign_keys_inline()));
        text
    }

    /// The `REFERENCES` clause. It is deferred, because a row is written when its element ends, which is after its
    /// children.
    fn reference(&self) -> Option<String> {
        Some(format!(" REFERENCES {} DEFERRABLE INITIALLY DEFERRED", quote(self.references.as_ref()?)))
    }
}

pub fn analyze(table: &str) -> String {
    format!("ANALYZE {}", quote(table))
}

/// Makes `table` anew as a temporary one, with the rows of the table `like`. Such tables are in `schema`.
pub fn make_temporary(table: &Table, like: &str, schema: &str, dialect: &dyn Dialect) -> String {
    let name = quote(&table.name);
    let create =
        Table { about: String::new(), ..table.clone() }.create(dialect).replacen("TABLE", "TEMP TABLE", 1);
    let columns = names(table.columns.iter().map(|column| &column.name));
    format!(
        "DROP TABLE IF EXISTS {schema}.{name}; {create}; INSERT INTO {name} SELECT {columns} FROM {}",
        quote(like)
    )
}

/// Indexes and analyses a temporary table, once it has its rows.
pub fn finish_temporary(table: &Table, key: &str) -> String {
    let index = quote(&format!("{}_{key}", table.name)).into_owned();
    format!("CREATE INDEX {index} ON {} ({}); {}", quote(&table.name), quote(key), analyze(&table.name))
}

pub fn drop_table(name: &str) -> String {
    format!("DROP TABLE {}", quote(name))
}

pub fn drop_index(name: &str) -> String {
    format!("DROP INDEX {}", quote(name))
}

/// The names, quoted and separated by commas.
pub fn names<'a>(names: impl Iterator<Item = &'a Arc<str>>) -> String {
    names.map(|name| quote(name)).collect::<Vec<_>>().join(", ")
}
